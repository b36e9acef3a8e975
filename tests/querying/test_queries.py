"""Every way to ask, against truth tables. With the index on, a broken form would go unnoticed."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests import logic
from tests.logic import ATOMS, FORMS, formulas, holds, samples, text, verdict

ALL_CLAUSES = [
    [sign * atom for atom, sign in enumerate(signs, 1) if sign]
    for signs in product((0, 1, -1), repeat=len(ATOMS))
]
questions = st.lists(st.tuples(formulas(), formulas(leaves=3)), min_size=1, max_size=4)


def check_formulas(base, sample, asked):
    for claim, facts in asked:
        remaining = [model for model in sample.models if holds(facts, model)]
        assert base.query(text(claim)) == verdict(sample.models, claim)
        assert base.query(text(claim), given=text(facts)) == verdict(remaining, claim)
        assert base.entails(text(claim), [text(facts)]) == all(holds(claim, m) for m in remaining)


def check_clauses(fast, sample):
    models = [{n if m[atom] else -n for n, atom in enumerate(ATOMS, 1)} for m in sample.models]
    expected = [all(not model.isdisjoint(clause) for model in models) for clause in ALL_CLAUSES]
    padded = np.array([c + [0] * (len(ATOMS) - len(c)) for c in ALL_CLAUSES], np.int32)
    assert [fast.entails_clause(clause) for clause in ALL_CLAUSES] == expected
    assert fast.entails_clauses(ALL_CLAUSES).tolist() == expected
    assert fast.entails_clauses(padded).tolist() == expected


@given(samples(), questions)
def test_plain_base(sample, asked):
    check_formulas(sample.base(), sample, asked)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("index", [False, True])
@given(samples(), questions)
def test_compiled_base(form, index, sample, asked):
    fast = pickle.loads(pickle.dumps(sample.base().compile(form, index=index)))
    assert (fast.form, fast.complete) == (form, True)
    check_clauses(fast, sample)
    check_formulas(fast, sample, asked)


@pytest.mark.parametrize("form", FORMS)
@given(samples(), st.integers(0, 8), st.booleans())
def test_stopping_at_any_moment_keeps_answers_exact(form, sample, polls, index):
    left = iter(range(polls))
    budget = kbc.Budget(progress=lambda *_: next(left, None) is None and budget.cancel())
    fast = sample.base().compile(form, timeout=budget, index=index)
    check_clauses(pickle.loads(pickle.dumps(fast)), sample)
    assert fast.count() == len(sample.models)


@pytest.mark.parametrize("form", FORMS)
def test_a_query_with_too_many_cubes(form):
    pairs = " | ".join(f"(a{i} & b{i})" for i in range(14))
    names = ", ".join(f"a{i}, b{i}" for i in range(14))
    fast = kbc.parse(f"atoms {names}\nx -> a3 & b3\nx | y").compile(form)
    assert fast.query(pairs) == "open"
    assert fast.query(pairs, given="!y") == "entailed"
    assert fast.count(f"({pairs}) & !x") == 4**14 - 3**14


@pytest.mark.parametrize("clause", [[0], [3], [-3], [2**40], [2**70], ["a"], [1.0], [True], 1])
def test_bad_literals_are_refused(clause):
    fast = kbc.parse("a | b").compile()
    with pytest.raises(kbc.InputError, match=r"is not a (literal|clause)"):
        fast.entails_clause(clause)


@pytest.mark.parametrize(
    "rows",
    [
        np.array([[1, 3]], np.int32),
        np.array([[-(2**31)]], np.int32),
        np.array([[2**32 + 1]]),
        np.array([1, 2]),
        np.array([[1.0]]),
        [[1], [5]],
        [1, 2],
    ],
)
def test_bad_batches_are_refused(rows):
    with pytest.raises(kbc.InputError):
        kbc.parse("a | b").compile().entails_clauses(rows)


def test_any_integer_container_will_do():
    fast = kbc.parse("a | b").compile()
    a, not_b = fast.literal("a"), fast.literal("!b")
    for clause in [(a, -not_b), {1, 2}, iter([1, 2]), np.array([1, 2]), [1] * 100 + [2]]:
        assert fast.entails_clause(clause)
    columns = np.array([[1, 1], [2, 0]], np.int64).T
    assert fast.entails_clauses(columns).tolist() == [True, False]
    assert fast.entails_clauses([]).tolist() == []


def test_an_unknown_atom_suggests_near_names():
    base = kbc.parse('Diesel | "Big Screen"')
    for query, near in [("a | diesel", "Diesel"), ("BigScreen", '"Big Screen"')]:
        with pytest.raises(kbc.InputError) as caught:
            base.query(query.replace("a | ", "true | "))
        assert near in caught.value.hint


def test_running_out_of_time_is_unknown_and_harmless():
    base = kbc.from_clauses([[*clause, 200] for clause in logic.pigeonhole(12)])
    assert base.query("x200", timeout=0.05) is kbc.Verdict.UNKNOWN
    with pytest.raises(kbc.Timeout):
        base.entails("x200", timeout=0)
    with pytest.raises(kbc.Timeout):
        base.count(timeout=0.05)
    assert base.query("x1", given="x200") is kbc.Verdict.OPEN


@pytest.mark.parametrize(
    "options",
    [
        {"form": "zdd"},
        {"form": "bdd", "minimize": True},
        {"form": "prime", "classes": ["horn"]},
        {"classes": ["affine"]},
        {"classes": []},
        {"timeout": -1},
        {"timeout": float("nan")},
    ],
)
def test_bad_options(options):
    with pytest.raises(kbc.InputError):
        kbc.parse("a").compile(**options)
