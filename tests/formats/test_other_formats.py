"""GCNF, WCNF, OPB, UVL, graphs and XCSP, and the formulas of other libraries."""

import warnings
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.formats.registry import FORMATS
from tests import corpus, logic
from tests.corpus import each

UVL = """namespace Bike
features
    Bike {abstract, price 3}
        mandatory
            "Frame size"
                alternative
                    Small
                    Large
        [1..2]
            Bell // or not
            Lamp
            Rack
constraints
    Rack => Large & !Bell
"""
XCSP3 = """<instance format="XCSP3" type="CSP">
  <variables> <array id="x" size="[3]"> 0..3 </array> <var id="y"> -1 2 </var> </variables>
  <constraints>
    <allDifferent> x[] </allDifferent>
    <extension> <list> x[0] y </list> <conflicts> (0,*)(1,2) </conflicts> </extension>
    <extension><list>x[1..2]</list><supports>(0,1)(0,2)(1,3)(3,0)(2,3)(9,9)</supports></extension>
    <group> <intension> or(ne(dist(%0,%1),1),lt(add(%0,y),2)) </intension>
      <args> x[0] x[1] </args> </group>
  </constraints>
</instance>"""
XCSP2 = """<instance><presentation format="XCSP 2.1"/>
<domains><domain name="D">1..3</domain></domains>
<variables><variable name="a" domain="D"/><variable name="b" domain="D"/></variables>
<relations><relation name="R" semantics="conflicts">1 2|3 3</relation></relations>
<predicates><predicate name="P"><parameters>int X int Y</parameters>
<expression><functional>le(X,Y)</functional></expression></predicate></predicates>
<constraints><constraint name="r" scope="a b" reference="R"/>
<constraint name="p" scope="a b" reference="P"><parameters>a b</parameters></constraint>
</constraints></instance>"""


def xcsp3_count():
    return sum(
        len({a, b, c}) == 3
        and a != 0
        and (a, y) != (1, 2)
        and (b, c) in [(0, 1), (0, 2), (1, 3), (3, 0), (2, 3)]
        and (abs(a - b) != 1 or a + y < 2)
        for a, b, c, y in product(*[range(4)] * 3, (-1, 2))
    )


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("p gcnf 3 3 2\n{0} 1 2 0\n{2} -2 0\n{2} 1\n-2 0", 2),
        ("p wcnf 3 2 9\n9 1 2 0\n2 -1 0", 2),
        ("c new\nh 1 2 0\n2 -1 0", 1),
        ("* #variable= 4 #constraint= 2\n+2 x1 -1 x2 +1 ~x3 >= 1 ;\n1 x1 +1 x2\n= 1;", 4),
        (UVL, 8),
        (XCSP3, xcsp3_count()),
        (XCSP2, 4),
        ("p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 1 3", 6),
    ],
)
def test_known_by_content_and_kept_as_kb(text, count):
    base = kbc.parse(text, colours=3 if "p edge" in text else None)
    again = kbc.parse(base.text, "kb")
    assert base.count() == again.count() == count
    assert (again.atoms, again.variables) == (base.atoms, base.variables)
    assert [(r.name, r.hard, r.weight) for r in again.rules] == [
        (r.name, r.hard, r.weight) for r in base.rules
    ]
    first = kbc.parse(f'atoms a\n"{base.atoms[0]}"').rules[0].text
    assert base.revise(f"!{first} & atmost(0, {first})").base.query(first) == "refuted"


@pytest.mark.parametrize(
    ("format", "text", "line", "says"),
    [
        ("gcnf", "p gcnf 2 1 1\n1 2 0", 2, "unexpected '1'"),
        ("wcnf", "3 1 2\n2 -1 0", 1, "terminating 0"),
        ("wcnf", "p wcnf 1 1\n1 2 0", 2, "above 1"),
        ("opb", "\n+1 x1 x2 >= ;", 2, "product"),
        ("opb", "+1 x1 >= 1\n+1 x2 >= 1;", 2, "expected ;"),
        ("uvl", UVL + "    avg(price) < 3", 15, "avg"),
        ("uvl", UVL + "    Horn", 15, "no feature"),
        ("xcsp", XCSP3.replace("allDifferent", "circuit"), 4, "<circuit>"),
        ("xcsp", XCSP3.replace("add(", "div("), 8, "'div'"),
        ("xcsp", XCSP3.replace("add(", "mul("), 8, "not linear"),
        ("xcsp", '<!DOCTYPE a [<!ENTITY b "c">]><a/>', 1, "DOCTYPE"),
        ("xcsp", "<instance>\n<a></b>", 2, "not XML"),
        ("col", "p edge 2 1\ne 1 3", 2, "1 to 2"),
    ],
)
def test_refusals_name_the_construct_and_its_line(format, text, line, says):
    with pytest.raises(kbc.InputError, match=says) as caught:
        kbc.parse(text, format, colours=2 if format == "col" else None)
    assert caught.value.line == line


@pytest.mark.parametrize("format", sorted(set(FORMATS) - {"kb", "wcnf"}))
def test_an_empty_file_is_no_base(format):
    with pytest.raises(kbc.InputError, match=r"no |expected"):
        kbc.parse("", format, colours=2 if format == "col" else None)


@given(logic.samples(), st.sampled_from(["dimacs", "gcnf", "wcnf", "opb"]))
def test_write_then_read(sample, format):
    base = sample.base()
    again = kbc.parse(base.export(format), format)
    assert again.atoms[:6] == base.atoms
    assert sorted(map(str, again.models(over=base.atoms))) == sorted(map(str, sample.models))
    if format == "gcnf":
        assert {frozenset(r.name for r in c) for c in again.conflicts()} == {
            frozenset(r.name for r in c) for c in base.conflicts()
        }


def test_wcnf_keeps_what_a_rule_costs():
    base = kbc.parse("[hard] a ^ b\n[weight 5] a & c\n[weight 2] b\n[weight 2] !c")
    cheapest = next(kbc.parse(base.export("wcnf")).fixes(smallest=True))
    assert [rule.weight for rule in cheapest] == [2, 2]


@given(logic.samples())
def test_pysat(sample):
    assert kbc.from_pysat(sample.base().to_pysat()).count() == len(sample.models)


def test_pysat_weights_and_cardinalities():
    from pysat.formula import WCNFPlus

    formula = WCNFPlus()
    formula.append([[1, 2, -3], 1], is_atmost=True)
    formula.append([1], weight=4)
    base = kbc.from_pysat(formula)
    assert [(rule.hard, rule.weight) for rule in base.rules] == [(True, 1), (False, 4)]
    assert list(base.models()) == [{"x1": True, "x2": False, "x3": True}]


@logic.needs_pyeda
@given(logic.samples())
def test_pyeda(sample):
    again = kbc.parse(f"atoms a, b, c, d, e, f\n{kbc.from_pyeda(sample.base().to_pyeda()).text}")
    assert sorted(map(str, again.models())) == sorted(map(str, sample.models))


def load(path):
    with warnings.catch_warnings(action="ignore", category=kbc.InputWarning):
        return kbc.load(path, colours=4 if path.suffix == ".col" else None)


@each(
    "**/*.gcnf",
    "**/*.wcnf",
    "opb/*",
    "uvl/language/*",
    "col/myciel*",
    "col/queen5*",
    "xcsp3/[QZq]*.xml",
)
def test_real_files_load_or_name_what_is_unsupported(path):
    try:
        assert load(path).rules
    except kbc.InputError as error:
        refusal = error
    else:
        return
    assert refusal.line
    assert "not supported" in refusal.message
    assert path.suffix == ".uvl"


@each("uvl/*.uvl")
def test_uvl_counts(path):
    export = corpus.ROOT / "feature-models/fmb" / f"{path.stem}.dimacs"
    assert str(load(path).count()) == (corpus.answers(path) or corpus.answers(export))["count"]


@each("renault/*.xml")
def test_a_car_model_compiles(path):
    base = load(path)
    compiled = base.compile("ddnnf")
    (model,) = compiled.sample(1)
    assert compiled.complete
    assert model.keys() == base.variables.keys()
    assert base.query("true", [f"{name} = {value}" for name, value in model.items()]) == "entailed"


@each("col/myciel3.col")
def test_a_chromatic_number(path):
    assert [kbc.load(path, colours=k).is_consistent() for k in (3, 4)] == [False, True]
