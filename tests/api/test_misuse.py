"""A near miss in an argument is accepted with its plain meaning, or is an InputError."""

import inspect
import io
import warnings
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.formula import CNF, WCNF

import kbc
from tests import logic

RULES = 'var n in 1..3\nvar hue in {red, "sky blue"}\nrack -> n > 1\n"Big Screen" | p(1, a) | ab_x'


def both(text=RULES):
    return [kbc.parse(text), kbc.parse(text).compile()]


@given(logic.samples(), st.dictionaries(st.sampled_from(logic.ATOMS), st.booleans()))
def test_a_mapping_means_its_values(sample, values):
    base = sample.base()
    left = [model for model in sample.models if logic.agrees(values, model)]
    for asked in (base, base.compile()):
        assert asked.count(values) == len(left)
        assert asked.query("a", values) == asked.infer("a", values) == logic.verdict(left, "a")
    assert bool(base.solve(values)) == bool(left) == (not list(base.conflicts(values)))


@pytest.mark.parametrize(
    ("values", "formula"),
    [
        ({"rack": False}, "!rack"),
        ({"rack": np.False_, "n": np.int8(2)}, "!rack & n = 2"),
        ({"rack": 0, "n": 2.0}, "!rack & n = 2"),
        ({"n": "2", "hue": "sky blue"}, 'n = 2 & hue = "sky blue"'),
        ({"n=1": False}, "n != 1"),
        (MappingProxyType({"Big Screen": False, "p(1,a)": False}), '!"Big Screen" & !p(1,a)'),
        ({"rack | n = 3 # either": False}, "!rack & n != 3"),
        (["rack", {"n": 3}], "rack & n = 3"),
        ({}, "true"),
    ],
)
def test_names_as_results_spell_them(values, formula):
    for base in both():
        assert base.count_each(values) == base.count_each(formula)


def test_results_can_be_passed_back():
    for base in both():
        assert [base.count(model) for model in islice(base.models(), 5)] == [1] * 5
        assert base.count(base.backbone("rack & n < 3")) == base.count("rack & n < 3")


@pytest.mark.parametrize(
    ("values", "says"),
    [
        ({"rack": None}, "True or False"),
        ({"rack": "false"}, "True or False"),
        ({"rack": 2}, "True or False"),
        ({"n": 7}, "not a value of n"),
        ({"n": True}, "not a value of n"),
        ({"hue": "blue"}, "not a value of hue"),
        ({"Rack": True}, "did you mean rack"),
        ({"hew": "red"}, "unknown variable"),
        ({1: True}, "a name is a string"),
        ({"rack": False}.items(), "a formula is a string"),
    ],
)
def test_bad_values(values, says):
    with pytest.raises(kbc.InputError, match=says):
        kbc.parse(RULES).count(values)


def test_an_iterator_of_facts_is_read_once():
    for base in both("r: a ~> b"):
        for prefer in ("subset", "cardinality"):
            assert base.infer("b", iter(["a | b"]), prefer=prefer) is kbc.Verdict.ENTAILED
            facts = iter(["a & !b | ab(r)"])
            assert list(base.exceptions(facts, prefer=prefer)) == [{"ab(r)"}]


def test_only_yes_is_true():
    assert [verdict for verdict in kbc.Verdict if verdict] == [kbc.Verdict.ENTAILED]
    base = kbc.parse("a\natoms b")
    assert [bool(base.explain(formula)) for formula in ("a", "!a", "b")] == [True, False, False]
    assert (bool(base.solve()), bool(base.solve("!a"))) == (True, False)
    assert not base.solve("!a", engine="tsat")
    assert kbc.parse("").solve()


def test_near_misses_mean_what_they_say(folder):
    (folder / "a.kb").write_text("a")
    (folder / "b.kb").write_text("b")
    assert kbc.merge(["a.kb", Path("b.kb"), kbc.parse("c")]).base.atoms == ("a", "b", "c")
    named = kbc.from_clauses(np.array([[1, -2]]), ["rain", "Unsigned int"], abnormal=["rain"])
    assert (named.atoms, named.abnormal, named.count()) == (
        ("rain", "Unsigned int"),
        {"rain": 0},
        3,
    )
    assert named.sample(np.int64(5), seed=np.int64(3)) == named.sample(5, seed=3)
    assert named.compile(seed=np.uint8(1), timeout=np.float32(60), jobs=np.int32(1)).complete
    assert named.count(timeout=timedelta(minutes=1)) == named.count(timeout=np.int64(60)) == 3

    formula = WCNF()
    formula.append([np.int64(1), np.int64(2)], weight=2.0)
    assert [rule.weight for rule in kbc.from_pysat(formula).rules] == [2]
    formula.wght = [0.5]
    with pytest.raises(kbc.InputError, match="a weight must be a whole number"):
        kbc.from_pysat(formula)
    with pytest.raises(kbc.InputError, match="0, which is not a literal"):
        kbc.from_pysat(CNF(from_clauses=[[1, 0]]))


def test_what_is_masked_is_no_literal():
    rows = np.ma.array([[1, 2], [1, 2]], mask=[[False, False], [False, True]])
    fast = kbc.parse("a | b").compile()
    assert fast.entails_clauses(rows).tolist() == [True, False]
    assert kbc.from_clauses(rows).count() == 2
    with pytest.raises(kbc.InputError):
        fast.entails_clause(rows[1])


@pytest.mark.parametrize("text", ["a | b", "p cnf 2 1\nc p show 1 0\n1 2 0"])
def test_what_is_no_clause(text):
    fast = kbc.parse(text).compile()
    for call in (fast.entails_clause, fast.count_assuming, lambda c: kbc.from_clauses([c])):
        for clause in ({1: False}, MappingProxyType({1: False}), b"\x01", None, np.array(1)):
            with pytest.raises(kbc.InputError):
                call(clause)


ODD = [
    *(None, True, 0, -1, 2, 2.0, 0.5, float("nan"), 10**30, Decimal(2), Fraction(1, 2), 1j),
    *(np.int64(2), np.float32(2), np.True_, np.array(2), np.array([1, 2]), np.ma.masked),
    *(np.ma.array([[1, 2]], mask=[[0, 1]]), np.str_("a"), np.array(["a"])),
    *("", "a", "\0", b"a", Path("a"), io.StringIO("a"), object(), len),
    *([], ["a"], [None], [[1.5]], [["a"]], ("a", 1), {"a"}, {"a": []}, {1: 2}),
]
USUAL = {
    "formula": "a",
    "size": 1,
    "over": "a",
    "path": "out",
    "name": "a",
    "marker": "ab_R1",
    "atom": "ab_new",
    "proof": "kbc proof 1 resolution",
    "rows": [[1]],
    "literals": [1],
    "values": [0],
    "text": "a",
    "clauses": [[1]],
    "family": "queens",
    "bases": ["out"],
    "expression": None,
    "new": kbc.parse("a"),
    "findings": [],
    "records": [{"a": True}],
}


def public_calls():
    base = kbc.parse("a | b unless ab_R1\nab_x | a")
    for owner in (kbc, base, base.compile(), base.to_csp("literal")):
        names = set(dir(owner)) - (set(dir(base)) if isinstance(owner, kbc.CompiledBase) else set())
        for name in sorted(names | ({"save"} & set(dir(owner)))):
            call = None if name.startswith("_") else getattr(owner, name)
            if inspect.isfunction(call) or inspect.ismethod(call) or call is kbc.Budget:
                yield pytest.param(call, id=f"{type(owner).__name__}.{name}")


with warnings.catch_warnings(action="ignore"):
    CALLS = list(public_calls())


@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
@pytest.mark.parametrize("call", CALLS)
def test_no_argument_gives_a_raw_error(folder, call):
    parameters = inspect.signature(call).parameters.values()
    named = [each for each in parameters if "VAR" not in each.kind.name]
    usual = {each.name: USUAL[each.name] for each in named if each.default is each.empty}
    attempts = [((), usual | {each.name: odd}) for each in named for odd in ODD]
    if call is kbc.generate:
        attempts += [(("random", odd), {}) for odd in ODD]
        attempts += [
            (("random", 4), {key: odd}) for key in ("width", "bias", "seed") for odd in ODD
        ]
    raw = []
    for arguments, options in attempts:
        (folder / "out").write_text("" if "save" in call.__name__ else "a")
        try:
            result = call(*arguments, **options)
            if isinstance(result, Iterator):
                list(islice(result, 2))
        except kbc.Error:
            pass
        except Exception as error:
            raw.append(f"{arguments} {options}: {error!r}")
    assert raw == []
