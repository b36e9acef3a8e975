"""UVL's Integer, Real and String features."""

import warnings
from pathlib import Path

import pytest

import kbc

pytestmark = pytest.mark.usefixtures("folder")

TREE = """features
    Shop
        mandatory
            Integer Width
            Integer Height
        optional
            Integer Shelves {price 5}
            Real Tilt
            String City
            Glass {price 20}
constraints
"""
BOUNDS = "Width >= 100 & Width <= 2000\n!(Height < 100 | Height > 2000)\n"
FEW = "Shelves => Shelves > 0 & 4 > Shelves\n"
WHOLE = (
    f"{BOUNDS}{FEW}Height <= 3 * Width\nHeight / 500 + 1 >= Shelves\n"
    "Tilt == 0 | Tilt == 0.5 & Glass\nCity => City == 'Bad Ems'\n"
)


def uvl(constraints):
    return kbc.parse(TREE + "".join(f"    {line}\n" for line in constraints.splitlines()), "uvl")


def test_a_name_is_the_value_where_it_is_compared():
    base = uvl("Shelves\nTilt > 0.25\nCity != ''\nWidth == -3")
    assert base.query("selected(Shelves) & selected(Tilt) & selected(City) & Width < 0")
    assert not base.query("Shelves != 0")
    assert uvl("!Tilt & !City").query("Tilt = 0 & City != Ulm")


def test_bounded_integers_are_related():
    pairs = [(h, 2001 - max(100, -(-h // 3))) for h in range(100, 2001)]
    sizes = sum(widths * (1 + min(3, h // 500 + 1)) for h, widths in pairs)
    assert uvl(WHOLE).count() == sizes * 5 * 2
    assert uvl(FEW + "Shelves * Glass.price > 40").query("Shelves = 3 & Glass & price = 25")


def test_bounds_may_contradict_each_other():
    assert not uvl(BOUNDS + "Width < 5\nWidth < Height").is_consistent()


@pytest.mark.parametrize(
    ("constraint", "says"),
    [
        ("Width < Height", "Width has no lower bound"),
        ("Width > 0 & Width < Glass.price", "no upper bound"),
        ("(Glass => Width > 0 & Width < 9) & Width < Glass.price", "no lower bound"),
        ("Tilt > 0 & Tilt < 1 & Tilt < Glass.price", "Tilt is Real"),
        ("Width * Height < 9", "not linear"),
        ("Width * Width < 9", "not linear"),
        ("9 / Width < 9", "dividing"),
        ("len(City) < 9", "len"),
        ("City < 'a'", "does not apply to a string"),
        ("City == City", "string constraints"),
        ("Width == 'a'", "string constraints"),
        ("City == 'Width'", "name of a typed feature"),
        ("'a'", "a string stands"),
    ],
)
def test_the_rest_is_refused(constraint, says):
    with pytest.raises(kbc.InputError, match=says) as raised:
        uvl(constraint)
    assert raised.value.line == 12


@pytest.mark.parametrize("names", [("Integer A", "A"), ("A", "Real A"), ("Real A", "String A")])
def test_a_name_is_used_once(names):
    with pytest.raises(kbc.InputError, match="already a feature 'A'"):
        kbc.parse("features\n R\n  optional\n   {}\n   {}".format(*names), "uvl")


def test_other_formats_keep_the_meaning():
    base = uvl(WHOLE)
    base.save("a.kb")
    base.compile().save("a.kbc")
    assert kbc.load("a.kb").count() == kbc.load("a.kbc").count() == base.count()
    assert kbc.load("a.kbc").count(given="Width = 555") == base.count(given="Width = 555")
    with pytest.raises(kbc.InputError, match="Integer feature 'Width'"):
        base.save("a.xml")


def test_an_imported_model_is_written_out():
    Path("part.uvl").write_text(TREE + "".join(f" {line}\n" for line in WHOLE.splitlines()))
    Path("a.uvl").write_text("imports\n part\nfeatures\n Integer R\n  mandatory\n   part.Shop\n")
    base = kbc.load("a.uvl")
    with warnings.catch_warnings(action="ignore"):
        base.save("b.uvl")
    assert kbc.load("b.uvl").count(given="R = 1") == uvl(WHOLE).count()


def test_a_repair_is_uvl():
    repaired = uvl("Width > 5\nWidth < 3\nHeight > 2").repair(as_feature_model=True).base
    assert repaired.is_feature_model
    assert repaired.query("Height > 2")


@pytest.mark.parametrize(
    "belief",
    [
        "Height <= 3*Width",
        "City != Ulm",
        "Tilt < 0.75",
        "!selected(Tilt) | !(1 <= 3*Tilt < 2) | Glass",
    ],
)
def test_a_contraction_is_uvl(belief):
    base = uvl(WHOLE.replace("2000", "400"))
    result = base.contract(belief, as_feature_model=True).base
    result.save("b.uvl")
    result = kbc.load("b.uvl")
    assert not result.query(belief)
    assert result.count(given=belief) == base.count()
