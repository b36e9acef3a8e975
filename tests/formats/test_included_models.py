"""A feature model that .kb text includes."""

import pickle
from pathlib import Path

import pytest

import kbc
from kbc.formats.dependencies import dependencies

MODELS = {
    "m.uvl": "features\n PC {abstract}\n  optional\n   Screen {price 200.5}\n   Mouse {price -20}\n"
    "constraints\n Screen => Mouse\n",
    "m.xml": '<featureModel><struct>\n<and name="PC" abstract="true">\n<feature name="Screen"/>'
    '<feature name="Mouse"/></and></struct></featureModel>',
    "m.sxfm": "<feature_model><feature_tree>\n:r PC (p)\n\t:o Screen (s)\n\t:o Mouse (m)\n"
    "</feature_tree><constraints>\nc1: ~s or m\n</constraints></feature_model>",
    "imports.uvl": "imports\n m as pc\nfeatures\n Desk\n  optional\n   pc.PC\n",
    "typed.uvl": "features\n T\n  optional\n   Integer n\n   Integer k\n"
    "constraints\n n >= 0\n n <= 20\n k >= 0\n k <= 3\n n + k > 3\n",
}
AROUND = 'g: gift -> Screen\ninclude "m.uvl"\nquantity total = price + 5*count(gift)\n'


def load(text, **how):
    for name, model in MODELS.items():
        Path(name).write_text(model)
    Path("a.kb").write_text(text)
    return kbc.load("a.kb", **how)


@pytest.mark.parametrize("name", MODELS)
def test_an_included_model_is_the_model(folder, name):
    base, model = load(f'include "{name}"\ninclude "./{name}"'), kbc.load(name)
    base.compile().save("a.kbc")
    for each in (base, kbc.load("a.kbc"), pickle.loads(pickle.dumps(base))):
        assert each.features() == model.features()
        assert list(each.rules) == list(model.rules)
        assert (each.count(), each.concrete()) == (model.count(), model.concrete())
        assert each.quantities == model.quantities
    found = [[(f.file, f.line, f.message, f.because) for f in b.lint()] for b in (base, model)]
    assert found[0] == found[1]
    assert dependencies("a.kb") == set(base.files[1:]) >= {name}
    assert (folder / "a.kbc").read_bytes()[8] == 3


def test_a_feature_model_is_extended(cli, folder):
    (folder / "m.uvl").write_text("features\n\tPC\n\t\toptional\n\t\t\tScreen\n\t\t\tMouse\n")
    price = "200*count(Screen) + 20*count(Mouse) - 15*count(Screen & Mouse)"
    (folder / "a.kb").write_text(f'include "m.uvl"\nquantity price = {price}\n')
    assert cli("count a.kb --json").json["count"] == "4"
    assert cli("optimize a.kb --maximize price --json").json["value"] == "205"


def test_rules_around_a_model(folder):
    base = load(AROUND + "d: true ~> gift\nvar size in 1..2\nr: PC\n")
    assert base.concrete() == ["Screen", "Mouse", "gift", "size"]
    assert base.entails("gift -> total = 185.5")
    assert [finding.subject for finding in base.lint(select=["redundant"])] == ["r"]


def test_a_sheet_names_features_and_replaces_an_attribute(folder):
    (folder / "p.csv").write_text("group,option,price\nPC,screen,7\n")
    (folder / "l.csv").write_text("group,option,label\nPC,,Computer\nPC,Mouse,A mouse\n")
    with pytest.warns(kbc.InputWarning, match="a.kb:2: .* place of the attribute price of m.uvl"):
        base = load('include "m.uvl"\nquantity price from "p.csv"\nlabels from "l.csv"')
    assert base.labels["names"] == {"PC": {"label": "Computer"}, "Mouse": {"label": "A mouse"}}
    with pytest.warns(kbc.InputWarning, match="without its tree"):
        merged = kbc.merge([base]).base
    assert base.entails("Screen <-> price = 7")
    assert merged.entails("Screen <-> price = 7")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('include "m.xml"', "already includes the feature model m.uvl"),
        ("var Mouse in {a, b}", "already a feature of m.uvl"),
        ("quantity Mouse = 1", "already a feature of m.uvl"),
        ("root(PC): a", "already a rule named"),
    ],
)
def test_clashes(folder, line, message):
    with pytest.raises(kbc.InputError, match=message) as caught:
        load(f'include "m.uvl"\n{line}')
    assert (caught.value.file, caught.value.line) == ("a.kb", 2)


def test_imports_stay_within_the_allowed_folder(folder):
    (folder / "sub").mkdir()
    (folder / "sub/i.uvl").write_text(MODELS["imports.uvl"])
    (folder / "sub/m.uvl").symlink_to(folder / "m.uvl")
    assert load('include "sub/i.uvl"').features()
    with pytest.raises(kbc.InputError, match="outside the folder"):
        load('include "sub/i.uvl"', includes="sub")


def test_revision_leaves_the_model_alone(folder):
    base = load(AROUND)
    revised = base.revise("Screen & !Mouse").base
    assert 'weaken "#5" by ab_R1' in revised.text
    assert revised.features() == base.features()
    with pytest.raises(kbc.InputError, match="not a feature model"):
        base.repair(as_feature_model=True)


@pytest.mark.parametrize("format", ["uvl", "featureide"])
def test_conversion_keeps_the_tree_unless_it_is_weakened(folder, format):
    base = load(AROUND)
    written = kbc.parse(base.export(format), format)
    assert written.features()[:3] == base.features()
    assert written.count() == base.count() == 4
    assert written.entails("gift -> total = 185.5")
    weakened = load(AROUND + "weaken root(PC) by true\n")
    with pytest.warns(kbc.InputWarning) as caught:
        assert kbc.parse(weakened.export(format), format).count() == 5
    assert "the tree of the included model" in str(caught[-1].message)
