"""Public DMN files, checked against reference answers that were computed for each table alone."""

import warnings
from xml.etree import ElementTree

import kbc
from tests import corpus
from tests.formats.dmn_texts import read_text

FILES = ("decisions/**/*.dmn", "decisions/**/*.dmn11.xml")


def kind_of(element):
    return element.tag.rpartition("}")[2]


def tables_alone(path):
    """Each table's name and element, and a model of only it, the types and the inputs."""
    root = ElementTree.parse(path).getroot()
    shared = [each for each in root if kind_of(each) in ("itemDefinition", "inputData")]
    for owner in root:
        for table in (each for each in owner.iter() if kind_of(each) == "decisionTable"):
            for column in (each for each in table.iter() if kind_of(each) == "inputExpression"):
                for text in (each for each in column if each.text == "true"):
                    text.text = "truth"  # The answers take even a constant column for an input.
            alone = ElementTree.Element(root.tag)
            alone.extend(shared)
            tag = root.tag.replace("definitions", "decision")
            ElementTree.SubElement(alone, tag, name="alone").append(table)
            yield owner.get("name"), table, ElementTree.tostring(alone, "unicode")


@corpus.each(*FILES)
def test_a_file_loads_and_each_table_has_its_answers(path):
    with warnings.catch_warnings(action="ignore", category=kbc.InputWarning):
        assert kbc.load(path).is_consistent()
    expected, found = {}, {}
    answers = corpus.answers(path).get("tables", {})
    for name, table, text in tables_alone(path):
        if name not in answers:
            continue
        base, _ = read_text(text)
        findings = list(base.lint(select=["gap", "overlap", "masked", "never-applies"]))
        rows = {
            kind: sorted(list(f.rows) for f in findings if f.kind == kind)
            for kind in ("overlap", "masked", "never-applies")
        }
        found[name] = {
            "gap": any(each.kind == "gap" for each in findings),
            "default": any(rule.name == "alone(otherwise)" for rule in base.rules),
            "overlaps": rows["overlap"],
            "masked": sorted(n for each in rows["masked"] + rows["never-applies"] for n in each),
        }
        answer = answers[name]
        collects = table.get("hitPolicy") in ("COLLECT", "RULE ORDER", "OUTPUT ORDER")
        expected[name] = answer | {"gap": answer["gap"] and not (answer["default"] or collects)}
        if collects and not answer["default"]:  # Such a table has a last rule in any case.
            del found[name]["default"], expected[name]["default"]
    assert found == expected
    assert found.keys() == answers.keys()


@corpus.each("decisions/tck/level3/0004-lending.dmn")
def test_the_lending_example_has_a_gap_across_its_tables(path):
    with warnings.catch_warnings(action="ignore", category=kbc.InputWarning):
        base = kbc.load(path)
    gaps = {each.subject: each for each in base.lint(select=["gap"])}
    gap = gaps["Pre-bureauRiskCategoryTable"]
    assert base.entails('ApplicationRiskScore = 130 & !"ApplicantData.ExistingCustomer"', gap.where)
    assert 26 <= gap.example["ApplicantData.Age"] <= 35
    assert not gap.approximate
