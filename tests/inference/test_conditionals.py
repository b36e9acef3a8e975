"""(B|A) as a query, in InfOCF's sense."""

import pytest

import kbc
from tests import corpus
from tests.corpus import each

BIRDS = "signature\nb,f,p,has-wings\nconditionals\nk{\n(f|b),\n(b|p),\n(!f|p),\n(has-wings|b)\n}\n"


@pytest.mark.parametrize(
    ("query", "verdict"),
    [
        ("(f|b)", "entailed"),
        (" ( f | b , p ) ", "refuted"),
        ("(f|b & p)", "refuted"),
        ("(not f|b and p)", "entailed"),
        ('("has-wings"|p)', "entailed"),
        ("(has-wings|p)", "entailed"),
        ("((f;p),b|(b;p))", "entailed"),
        ("(!p|Top)", "entailed"),
        ("(!p|true)", "entailed"),
        ("(f|Bottom)", "inconsistent"),
        ("(f|!p)", "open"),
        # These are not exactly (B|A), and so are formulas.
        ("f|!p", "entailed"),
        ("(f||!p)", "entailed"),
        ("(f|!p|b)", "entailed"),
        ("(f)|(!p)", "entailed"),
    ],
)
def test_queries(query, verdict):
    base = kbc.parse(BIRDS)
    for asked in (base, base.compile()):
        assert asked.infer(query) == asked.explain_inference(query).verdict == verdict


def test_facts_add_to_the_premise():
    assert kbc.parse(BIRDS).infer("(f|b)", given="p") is kbc.Verdict.REFUTED


def test_elsewhere_it_is_a_disjunction():
    assert kbc.parse("a\natoms b").query("(b|a)") is kbc.Verdict.ENTAILED
    with pytest.warns(kbc.InputWarning, match="only a query can be a conditional"):
        assert kbc.parse(BIRDS).count("(f|b)", over=["f", "b"]) == 3


def test_an_unknown_atom_has_its_place():
    with pytest.raises(kbc.InputError, match=":1:6: 'q' is not in the signature"):
        kbc.parse(BIRDS).infer("(f|b,q)")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("q.clq", "(f|b),(f|b,p), // two on a line\n(f|\n  !p)\n"),
        ("q.clq", "signature b,f,p conditionals q{ (f|b),(f|b,p),\n(f|!p) }"),
        ("q.txt", "(f|b)\n(f|b,p),\nf"),
    ],
)
def test_batches(cli, folder, name, text):
    (folder / "a.cl").write_text(BIRDS)
    (folder / name).write_text(text)
    lines = cli(f"infer a.cl --batch {name}").lines
    assert [line["verdict"] for line in lines] == ["entailed", "refuted", "open"]


def test_a_batch_of_conditionals_on_rules(cli, folder):
    (folder / "a.kb").write_text("d: b ~> f")
    (folder / "q.clq").write_text("(f|b),\n(f|nobody),\n(!f|b),\n(f b)")
    outcome = cli("infer a.kb --batch q.clq")
    assert [line.get("verdict", line["line"]) for line in outcome.lines] == [
        "entailed",
        2,
        "refuted",
        4,
    ]
    assert outcome.status == 2


def test_a_strict_conditional_is_never_broken():
    base = kbc.parse("signature b,f,p conditionals k{ (f|b), (!f|p), (Bottom|p,!b) }")
    assert [base.infer(q) for q in ("(b|p)", "(f|p)", "(f|p,!b)")] == [
        "entailed",
        "refuted",
        "inconsistent",
    ]


def test_only_the_soft_rules_that_matter_are_named():
    text = "b: bird ~> flies\np: penguin ~> !flies\nkind: penguin -> bird\nother: a -> c\npenguin"
    with pytest.warns(kbc.InputWarning, match=r"if these were \[hard\]: kind$"):
        assert kbc.parse(text).infer("flies", specificity=True) is kbc.Verdict.OPEN
    assert kbc.parse(text.replace("kind", "[hard] kind")).infer("!flies", specificity=True)


@each("infocf/**/*Saeugetiere*.cl", "infocf/**/*Wirbeltiere*.cl", having="queries")
def test_infocfs_own_queries(path):
    base = kbc.load(path)
    for query in corpus.answers(path)["queries"]:
        assert bool(base.infer(query["query"], prefer=query["prefer"])) == query["entailed"]
