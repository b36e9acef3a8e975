"""XCSP variables that have too many values to list."""

import warnings

import pytest

import kbc

pytestmark = pytest.mark.usefixtures("folder")

M = 1_000_000
VARIABLES = f'<var id="x"> 0..{M} </var><var id="y"> -5 1..{M} </var><var id="s"> 0..2 </var>'


def xcsp(constraints, rest=""):
    body = f"<variables>{VARIABLES}</variables><constraints>{constraints}</constraints>{rest}"
    return kbc.parse(f'<instance format="XCSP3" type="CSP">{body}</instance>', "xcsp")


def as_kb(base):
    with warnings.catch_warnings(action="ignore"):
        base.save("a.kb")
    return kbc.load("a.kb")


def table(scope, tag, tuples):
    return f"<extension><list>{scope}</list><{tag}>{tuples}</{tag}></extension>"


@pytest.mark.parametrize(
    ("constraint", "over", "count"),
    [
        ("<intension>gt(x,5)</intension>", "x", M - 5),
        ("<intension>le(dist(x,y),1)</intension>", "xy", 3 * M - 1),
        ("<allDifferent>x y</allDifferent>", "xy", (M + 1) ** 2 - M),
        ("<sum><list>x s</list><coeffs>1 2</coeffs><condition>(eq,9)</condition></sum>", "xs", 3),
        (table("x", "supports", "3 200000..9000000"), "x", M - 200000 + 2),
        (table("y", "conflicts", "-9..7"), "y", M - 7),
        (table("x", "supports", ""), "x", 0),
        (table("s", "supports", f"1..{M}"), "s", 2),
        (table("x s", "supports", "(7,*)(*,1)(-1,0)(8,9)"), "xs", M + 3),
        (table("x s", "conflicts", "(7,*)"), "xs", 3 * M),
    ],
)
def test_constraints(constraint, over, count):
    base = xcsp(constraint)
    assert base.count(over=list(over)) == as_kb(base).count(over=list(over)) == count


@pytest.mark.parametrize("product", ["mul(x,y)", "sqr(x)", "mul(x,s)"])
def test_a_product_is_refused(product):
    with pytest.raises(kbc.InputError, match="not linear"):
        xcsp(f"<intension>gt({product},5)</intension>")


def test_an_objective():
    goal = "<objectives><minimize>add(mul(2,x),s,mul(9,lt(y,0)),10)</minimize></objectives>"
    base = xcsp("<intension>gt(x,500000)</intension>", goal)
    base.compile().save("a.kbc")
    for each in (base, as_kb(base), kbc.load("a.kbc")):
        assert next(iter(each.optimize("objective"))).quantities["objective"] == M + 12
    with pytest.warns(kbc.InputWarning, match="objective is ignored"):
        xcsp("", "<objectives><minimize>mul(x,y)</minimize></objectives>")


def test_version_2():
    text = f"""<instance><domains><domain name="D" nbValues="{M}">1..{M}</domain></domains>
    <variables><variable name="a" domain="D"/><variable name="b" domain="D"/></variables>
    <constraints><constraint scope="a b" reference="global:allDifferent"/></constraints>
    </instance>"""
    assert kbc.parse(text, "xcsp").count() == M * (M - 1)
