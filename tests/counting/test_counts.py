"""Counts, against truth tables."""

import marshal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.circuits.parts import Parts
from tests.logic import ATOMS, as_formula, formulas, holds, samples, text
from tests.querying.test_queries import ALL_CLAUSES


@pytest.mark.parametrize("form", [None, "bdd", "hyper", "ddnnf"])
@given(samples(), formulas(), st.none() | st.lists(st.sampled_from(ATOMS)))
def test_counts(form, sample, facts, over):
    base = sample.base().compile(form) if form else sample.base()
    assert base.count() == len(sample.models)
    shown = [atom for atom in ATOMS if over is None or atom in over]
    rows = {tuple(m[atom] for atom in shown) for m in sample.models if holds(facts, m)}
    assert base.count(text(facts), over=over) == len(rows)
    each = {atom: sum(row[place] for row in rows) for place, atom in enumerate(shown)}
    assert base.count_each(text(facts), over=over) == each


@given(samples(), st.sampled_from(ALL_CLAUSES))
def test_count_assuming(sample, cube):
    negated = as_formula([-literal for literal in cube])
    expected = sum(not holds(negated, model) for model in sample.models)
    assert sample.base().compile("bdd").count_assuming(cube) == expected


def test_a_huge_count_is_exact():
    fast = kbc.from_clauses([list(range(1, 201))], atoms=20_000).compile("bdd")
    assert fast.count() == (2**200 - 1) << 19_800


def test_the_counts_are_a_plain_dict():
    assert marshal.loads(marshal.dumps(kbc.parse("a | b").count_each())) == {"a": 2, "b": 2}


def test_one_circuit_serves_questions_under_the_same_facts(monkeypatch):
    compiled, reduce = [], Parts.__init__
    monkeypatch.setattr(Parts, "__init__", lambda *given: compiled.append(1) or reduce(*given))
    base = kbc.parse("a | b | c")
    assert base.count("!c") == 3
    assert base.count_each("!c") == {"a": 2, "b": 2, "c": 0}
    assert len(compiled) == 1
    assert (base.count("c"), base.count("c", over=["a"]), base.count("!c")) == (4, 2, 3)
