"""UVL, FeatureIDE and SXFM: reading, checked by truth tables; writing back; and repairs."""

import json
import pickle
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given

import kbc
from kbc.formats.features.writers import uvl_lines
from kbc.formats.text import from_lines
from tests import corpus, logic

SAMPLES = Path(__file__).parents[1] / "samples"
XML, SXFM = ((SAMPLES / f"menu.{kind}").read_text() for kind in ("featureide", "sxfm"))
UVL = """features
    Menu {abstract}
        mandatory
            "Main course"
                alternative
                    Fish {price 12.5}
                    Tofu
        optional
            Drinks
                or
                    Wine {price 4}
                    Water
constraints
    Wine => Fish // The chef insists.
"""
BOUNDS = {"or": (1, 9), "alternative": (1, 1), "[2..3]": (2, 3), "[0..1]": (0, 1)}


def models(base, names=None):
    return {frozenset(n for n in names or base.atoms if model[n]) for model in base.models()}


def random_model(rng):
    """UVL text over the root r and six features, and its models by the definition."""
    groups, lines = [], ["features"]
    for name in logic.ATOMS:
        if not groups or rng.random() < 0.5:
            parent = rng.choice(["r", *logic.ATOMS[: logic.ATOMS.index(name)]])
            groups.append((parent, rng.choice([*BOUNDS, "optional", "optional", "mandatory"]), []))
        groups[-1][2].append(name)

    def write(name, depth):
        lines.append(" " * depth + name)
        for _, kind, members in (group for group in groups if group[0] == name):
            lines.append(" " * (depth + 1) + kind)
            for member in members:
                write(member, depth + 2)

    def allows(model):
        for parent, kind, members in groups:
            least, most = BOUNDS.get(kind, (len(members) * (kind == "mandatory"), 9))
            chosen = sum(model[member] for member in members)
            if not (least <= chosen <= most if model[parent] else chosen == 0):
                return False
        return all(not model[a] or model[b] == sign for a, b, sign in rules)

    write("r", 1)
    rules = [(*rng.sample(logic.ATOMS, 2), rng.random() < 0.5) for _ in range(rng.randint(0, 3))]
    lines += ["constraints", *(f" {a} => {'!' * (not sign)}{b}" for a, b, sign in rules)]
    rows = ({"r": True, **model} for model in logic.assignments(logic.ATOMS))
    return "\n".join(lines), {frozenset(filter(m.get, m)) for m in rows if allows(m)}


@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
@given(logic.randoms)
def test_a_tree_means_the_same_in_each_format(rng):
    text, expected = random_model(rng)
    base = kbc.parse(text, "uvl")
    as_xml = kbc.parse(base.export("featureide"))
    assert models(base) == models(as_xml) == models(kbc.parse(base.text)) == expected
    assert models(kbc.parse(as_xml.export("uvl"), "uvl")) == expected


@pytest.mark.parametrize("format", ["uvl", "featureide"])
@given(sample=logic.samples() | logic.counting_samples())
def test_any_rules_can_be_written_as_a_feature_model(format, sample):
    written = kbc.parse(sample.base().export(format), format)
    assert sorted(written.concrete()) == list(logic.ATOMS)
    assert models(written, logic.ATOMS) == {frozenset(filter(m.get, m)) for m in sample.models}


@pytest.mark.parametrize("text", [XML, SXFM, UVL], ids=["featureide", "sxfm", "uvl"])
def test_one_menu(text, folder):
    name = "a.uvl" if text is UVL else "a.xml"
    (folder / name).write_text(text)
    for base in (
        kbc.parse(text),
        kbc.load(name),
        pickle.loads(pickle.dumps(kbc.load(name).compile())),
    ):
        assert models(base) == models(kbc.parse(UVL))
        assert (base.count(), base.is_feature_model) == (6, True)
        texts = {rule.name: rule.text for rule in base.rules}
        assert texts["alternative(Main course)"] == "alternative Fish, Tofu"
        assert "Wine" in texts["#6"]
        if text is not SXFM:
            assert ("Menu" in base.concrete(), next(base.optimize(maximize="price")).value) == (
                False,
                16.5,
            )


def test_what_featureide_means_by_its_corners():
    def count(inner, rule=""):
        tree = f'<struct><and name="R">{inner}</and></struct>'
        return kbc.parse(
            f"<featureModel>{tree}<constraints>{rule}</constraints></featureModel>"
        ).count()

    assert count('<alt mandatory="true" name="A"><feature name="B"/></alt>') == 1
    assert count('<or name="A"><feature mandatory="false" name="B"/></or>') == 2
    assert count('<or mandatory="true" name="A"><feature mandatory="true" name="B"/></or>') == 1
    assert count('<alt name="A"/>') == 2
    three = "".join(f'<feature name="{name}"/>' for name in "ABC")
    assert count(three, "<rule><atmost1><var>A</var><var>B</var><var>C</var></atmost1></rule>") == 4


def test_featureide_colours_mean_nothing():
    colours = '<colorSchemes><colorscheme cur="true" name="Plain"/></colorSchemes>'
    assert kbc.parse(XML.replace("<struct>", f"{colours}<struct>")).count() == 6


def test_splot_repeats_names():
    base = kbc.parse(SXFM.replace("Water(", "Wine (dry)(").replace("Tofu(", "Fish("))
    assert {"Fish (fish)", "Fish (tofu)", "Wine (dry)"} < set(base.atoms)
    assert base.entails('Wine -> "Fish (fish)"')


@pytest.mark.parametrize(
    "clause",
    [
        "(~wine) OR fish",
        "~(wine) or (fish)",
        "((~wine)or(fish))",
        "~wine <!-- or tofu --> or fish <!-- c2: ~fish\n c3: water -->",
    ],
)
def test_splot_brackets_and_comments(clause):
    text = SXFM.replace("~wine or fish", clause).replace(": Tofu", "<!-- vegan -->: Tofu")
    assert models(kbc.parse(text.replace(":o ", ":O "))) == models(kbc.parse(SXFM))


def test_splot_names_without_identifiers():
    tree = ":r Home\n\t:m Front door\n\t\t:o Sensor\n\t:o Window\n\t\t:o Sensor\n\t\t:o Sensor\n"
    text = f"<feature_model>\n<feature_tree>\n{tree}</feature_tree>\n<constraints>\n"
    base = kbc.parse(text + "c: ~Front_door or Window\n</constraints></feature_model>")
    assert {"Sensor (Front door)", "Sensor (Window)", "Sensor (Window) 2"} < set(base.atoms)
    assert base.count() == 8


def dearest(text):
    return next(kbc.parse(text).optimize(maximize="price")).value


def test_a_recursive_attribute_hands_its_type_down():
    text = """<extendedFeatureModel><struct><and name="R"><and name="A">
        <attribute name="price" recursive="true" type="double" unit="€" value="10"/>
        <and name="B"><attribute name="price"/>
          <feature name="C"><attribute name="price" value="1.0E2"/></feature>
        </and></and>
        <feature name="D"/></and></struct></extendedFeatureModel>"""
    assert dearest(text) == 110
    outside = '<feature name="D"><attribute name="price" value="n/a"/></feature>'
    with pytest.warns(kbc.InputWarning) as caught:
        assert dearest(text.replace('<feature name="D"/>', outside)) == 110
    assert "has no type here" in str(caught[0].message)


def test_an_attribute_with_a_unit():
    text = UVL.replace("price 4", "price {unit 'EUR', value 4}") + "    Wine.price.value <= 4"
    assert dearest(text) == dearest(kbc.parse(text).export("featureide")) == 16.5


@pytest.mark.parametrize(
    ("text", "total", "says"),
    [
        (UVL.replace("price 4", "price '4'"), 16.5, ":11: the price of Wine is text"),
        (UVL.replace("price 4", "price 'ask'"), 12.5, "price of Wine is not a number"),
        (UVL.replace("price 4", "price 4 EUR"), 12.5, "price of Wine is not a number"),
        (UVL.replace("price 4", "price"), 12.5, "price of Wine is not a number"),
        (UVL.replace("price 4", "price 3, price 5"), 17.5, "more than once"),
        (
            UVL.replace("4}", "{value 4, unit 'USD'}}").replace("12.5", "{value 12.5, unit 'EUR'}"),
            16.5,
            "is in USD, and that of Fish in EUR",
        ),
        (XML.replace('type="long"', 'type="string"'), 16.5, "price of Wine is text"),
    ],
)
def test_no_amount_is_lost_in_silence(text, total, says):
    with pytest.warns(kbc.InputWarning, match=says):
        assert dearest(text) == total


def test_the_order_of_a_sum():
    both = "features\n R\n  optional\n   a {b 1}\n   b {a 2}\nconstraints\n sum(a, b) == 0"
    assert kbc.parse(both).entails("!b")
    swapped = kbc.parse(UVL.replace("Wine => Fish", "sum( Drinks , price) < 3 | Fish"))
    text = from_lines(uvl_lines(swapped._context.loaded.tree.model, kbc.Budget()))
    assert "sum( price, Drinks) < 3 | Fish" in text


def test_xml_connectives_are_written_in_pairs():
    text = kbc.parse(" | ".join(f"a{n} & b & c" for n in range(1000))).export("featureide")
    (level,) = ElementTree.fromstring(text).iter("rule")
    levels = 0
    while level := [child for element in level for child in element]:
        assert {len(element) for element in level} <= {0, 2}
        levels += 1
    assert levels == 12


@pytest.mark.parametrize(
    ("declared", "codec", "name"),
    [
        ("ISO-8859-2", "iso-8859-2", "Łódź"),
        ("Shift_JIS", "shift_jis", "魚"),
        ("ISO-8859-1", "cp1252", "Thé à 5 €"),
        ("ISO-8859-2", "utf-16", "Łódź"),
        ("UTF-16", "utf-8", "Łódź"),
    ],
)
def test_a_declared_encoding(cli, folder, declared, codec, name):
    text = XML.replace("UTF-8", declared).replace("Tofu", name)
    (folder / "a.xml").write_bytes(text.encode(codec))
    cli("convert a.xml --to featureide -o b.xml")
    kbc.parse(text).save("c.xml")
    assert cli(f"""repair a.xml --given 'Wine & "{name}"' --in-place""").status == 0
    assert name in (folder / "a.xml").read_bytes().decode(codec)
    assert all(name in kbc.load(f"{each}.xml").atoms for each in "abc")


@pytest.mark.parametrize(
    ("declared", "codec", "name"), [("ISO-8859-1", "utf-8", "ThÃ©"), ("UTF-8", "cp1252", "Thé")]
)
def test_bytes_that_do_not_fit_the_declaration(folder, declared, codec, name):
    text = XML.replace("UTF-8", declared).replace("Tofu", "Thé")
    (folder / "a.xml").write_bytes(text.encode(codec))
    with pytest.warns(kbc.InputWarning, match=f"the {declared} that it declares"):
        assert name in kbc.load("a.xml").atoms


@corpus.each("orders/pc-richmond.xml")
def test_prices_as_featureide_now_saves_them(path):
    head, rest = path.read_text("utf-8").split("<alt", 1)
    bare = head + "<alt" + re.sub(r' recursive="true" type="double" unit="€"', "", rest)
    totals = [next(kbc.parse(t).optimize(maximize="Price")).value for t in (bare, path.read_text())]
    assert list(map(str, totals)) == ["15282.7"] * 2


@pytest.mark.parametrize(
    ("line", "plainly"),
    [
        ("sum(price) < 16.5", "!(Fish & Wine)"),
        ("sum(Drinks, price) == 0", "!Wine"),
        ("sum(price, Drinks) == 0", "!Wine"),
        ("Water => Fish.price + Wine.price >= 13", "Water -> Wine"),
        ("!(sum(price) / 3 > 4.1) | Water", "Fish -> Water"),
        ("-Fish.price * 2 + (1 - 3) != -2", "Fish"),
        ("Fish.price * Wine.price == 50", "Wine"),
    ],
)
def test_comparisons_of_attributes(line, plainly):
    base, expected = kbc.parse(f"{UVL}    {line}"), kbc.parse(UVL).count(plainly)
    assert base.entails(plainly)
    assert (
        base.count()
        == kbc.parse(base.text).count()
        == kbc.parse(base.export("featureide")).count()
        == expected
    )


def test_constraints_in_attributes_and_a_cardinality_of_one():
    text = UVL.replace(
        "Tofu", "Tofu cardinality [1..1] {constraints [Tofu => Water, !(Tofu & Wine)]}"
    )
    assert kbc.parse(text).count() == 5
    assert (
        kbc.parse(text.replace("Water\n", "Water {constraint Water => Tofu, x 1}\n")).count() == 3
    )


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        (UVL + "    avg(price) < 3", 15, "avg(...) is not supported"),
        (UVL + "    Fish == 'x'", 15, "string constraints"),
        (UVL + "    Fish > 1", 15, "arithmetic on features"),
        (UVL + "    Tofu.price > 1", 15, "no numeric attribute"),
        (UVL + "    sum(prize) > 1", 15, "no feature here has"),
        (UVL + "    Fish.price / Wine.price > 1", 15, "dividing"),
        (UVL + "    sum(price)", 15, "a number stands"),
        (UVL.replace("Tofu", "Tofu cardinality [1..3]"), 7, "clones"),
        (UVL.replace("Tofu", "Tofu {more {constraint Fish}}"), 7, "not an attribute"),
        (XML.replace("<var>Fish", "<var>Fsh"), 20, "no feature 'Fsh'"),
        (XML.replace("imp>", "xor>"), 20, "<xor> in <rule>"),
        (XML.replace("<var>Fish</var>", ""), 20, "cannot have 1 operands"),
        (XML.replace('"Water"', '"Wine"'), 13, "already a feature"),
        (XML.replace('"12.5"', '"12,5"'), 8, "not a number"),
        (XML.replace('abstract="true"', 'abstract="ja"'), 5, "true or false"),
        (XML.replace("<struct>", "<imports/><struct>"), 4, "<imports>"),
        (XML.replace("</struct>", '<feature name="B"/></struct>'), 16, "already a root"),
        (SXFM.replace("or fish", "or Fish"), 15, "identifier 'Fish'"),
        (SXFM.replace(": Tofu", ":o Tofu"), 8, "expected `:`"),
        (SXFM.replace(" [1,*]", ""), 10, "no bounds"),
        (SXFM.replace("(water)", "(wine)"), 15, "several features have"),
        (SXFM.replace("~wine or fish", "~(wine or fish)"), 15, "more than one"),
        (SXFM.replace("~wine or fish", "(~wine or fish"), 15, "do not match"),
        (SXFM.replace("~wine or fish", "~wine) or (fish"), 15, "do not match"),
        (UVL.replace("12.5", "12,50"), 6, "a comma has split"),
        (UVL.replace("12.5", "1,299.50"), 6, "a comma has split"),
        (UVL.replace("12.5", "{value 12,50}"), 6, "a comma has split"),
        (UVL + "    sum(price, Drnks) > 1", 15, "no feature 'Drnks'"),
        (UVL + "    sum(Drinks, prize) > 1", 15, "attribute 'prize'"),
        (SXFM.replace("</constraints>", ""), 14, "never closed"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refused_at_its_line(text, line, says):
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse(text)
    assert (caught.value.line, says in caught.value.message) == (line, True), caught.value


def test_imports(folder):
    (folder / "parts").mkdir()
    (folder / "parts/menu.uvl").write_text(UVL)
    top = "imports\n parts.menu as lunch\n parts.menu\nfeatures\n Day\n  mandatory\n   lunch.Menu\n"
    top += "  optional\n   parts.menu.Menu\nconstraints\n parts.menu.Wine => lunch.Fish.price == 0"
    (folder / "day.uvl").write_text(top)
    base = kbc.load("day.uvl")
    assert (base.count(), base.files) == (6 * 5 + 2 * 2, ("day.uvl", "parts/menu.uvl"))
    (rule,) = base.explain('"lunch.Fish"', '"lunch.Wine"').because
    assert (rule.file, rule.line) == ("parts/menu.uvl", 14)
    base.compile().save("day.kbc")
    with pytest.warns(kbc.InputWarning, match=r"no full stop.*'lunch\.Menu' and 13 more"):
        base.save("flat.uvl")
    with pytest.raises(kbc.InputError, match="not allowed"):
        kbc.load("day.uvl", includes=False)
    for text, says in (
        (top.replace("lunch.Menu", "lunch.Fish"), "not the root"),
        ("imports\n day\n", "itself"),
    ):
        (folder / "day.uvl").write_text(text)
        with pytest.raises(kbc.InputError, match=says):
            kbc.load("day.uvl")
    shutil.rmtree("parts")
    assert (
        kbc.load("day.kbc", includes=False).base.count()
        == kbc.load("flat.uvl").count()
        == base.count()
    )


@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
@pytest.mark.parametrize("format", ["uvl", "featureide"])
@given(rng=logic.randoms)
def test_a_contraction_changes_only_its_situation(format, rng):
    text, before = random_model(rng)
    base = kbc.parse(kbc.parse(text, "uvl").export(format), format)
    on, off = rng.sample(logic.ATOMS, 2)
    try:
        after = base.contract(f"{on} -> {off}", as_feature_model=True).base
    except kbc.Refused:
        assert base.entails(f"{on} -> {off}")
        return
    gained = models(after) - before
    assert after.is_feature_model
    assert before <= models(after)
    assert all(on in model and off not in model for model in gained)
    assert not after.entails(f"{on} -> {off}")


@pytest.mark.parametrize(
    ("name", "text", "edit"),
    [
        ("a.uvl", UVL, ("Wine => Fish //", "(Wine => Fish) | (Wine & Tofu) //")),
        (
            "a.xml",
            XML,
            (
                "<imp><var>Wine</var><var>Fish</var></imp>",
                "<disj><imp><var>Wine</var><var>Fish</var></imp><conj><var>Wine</var><var>Tofu</var></conj></disj>",
            ),
        ),
    ],
    ids=["uvl", "featureide"],
)
def test_a_constraint_is_edited_in_place(cli, folder, name, text, edit):
    text = text.replace("\n", "\r\n")
    (folder / name).write_bytes(text.encode("utf-16"))
    assert cli(f"repair {name} --given 'Wine & Tofu' --in-place").status == 0
    assert (folder / name).read_bytes() == text.replace(*edit).encode("utf-16")


def test_a_repair_comments_a_constraint_out(cli, folder):
    (folder / "a.uvl").write_text(UVL + "    !Menu")
    assert cli("repair a.uvl -o b.uvl --json").json["dropped"] == ["#7"]
    assert (folder / "b.uvl").read_text() == UVL + "//     !Menu"
    void = XML.replace("<imp><var>Wine</var><var>Fish</var></imp>", "<not><var>Menu</var></not>")
    (folder / "a.xml").write_text(void)
    assert cli("repair a.xml -o b.xml").status == 0
    assert (kbc.load("b.xml").count(), "insists" in (folder / "b.xml").read_text()) == (8, True)


def test_changes_to_the_tree(cli, folder):
    (folder / "a.uvl").write_text(UVL)
    line = "contract a.uvl '!(Fish & Tofu)'"
    assert (cli(f"{line} --in-place").status, (folder / "a.uvl").read_text()) == (2, UVL)
    assert "written out anew" in cli(f"{line} -o b.xml").err
    assert kbc.load("b.xml").count() == 10
    for formula in ("Menu", "Wine -> Drinks"):
        refused = cli(f"contract a.uvl '{formula}' -o c.uvl")
        assert (refused.status, "cannot express" in refused.out) == (1, True)
    assert not (folder / "c.uvl").exists()
    assert cli("contract a.uvl 'Wine -> Drinks' -o c.kb").status == 0
    assert "is .kb text" in cli("contract c.kb Menu -o d.uvl").err


def test_concrete(cli, folder):
    (folder / "a.uvl").write_text("features\n R\n  optional\n   G {abstract}\n    optional\n     P")
    (folder / "b.uvl").write_text("features\n R\n  optional\n   P")
    cli("compile a.uvl -o a.kbc")
    cli("convert a.uvl --concrete -o a.cnf")
    for line in ("a.uvl --concrete", "a.kbc --concrete", "a.uvl --over G,P --concrete", "a.cnf"):
        assert cli(f"count {line}").out == "2\n"
    assert cli("models a.uvl --concrete").out == "R\nR, P\n"
    assert (cli("diff a.uvl b.uvl").status, cli("diff a.uvl b.uvl --concrete").status) == (1, 0)
    assert "only a feature model" in cli("count a.cnf --concrete").err
    assert "give --to featureide" in cli("convert a.uvl -o a.xml").err


@corpus.each("standard/featureide/*.xml.xz", too_slow=("2017",))
def test_featureide_files_count_as_published(path):
    published = json.loads((path.parents[1] / "answers.json").read_text())[
        f"featureide/{path.name}"
    ]
    twin = kbc.load(path.with_name(path.name.replace(".xml", ".uvl")))
    assert kbc.load(path).count() == int(published["count"])
    # The export to UVL made the only member of a choice optional, so some twins have more models.
    assert twin.count() == int(published.get("twin_count", published["count"]))


@corpus.each("standard/splot/*")
def test_splot_files(path):
    base = kbc.load(path)
    assert base.count() == kbc.parse(base.export("uvl")).count() > 0
