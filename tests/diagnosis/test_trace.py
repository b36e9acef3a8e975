"""The trace of a local search, and what is built on it."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.trace import RuleTrace
from tests import logic
from tests.benchmarks import sets
from tests.diagnosis.tables import numbers, quarrels


@given(quarrels())
def test_a_conflict_found_through_the_trace(quarrel):
    problem = quarrel.base()._diagnoser(None, 0, kbc.Budget()).problem
    assert one_conflict(problem, kbc.Budget(), guided=True) in (quarrel.conflicts() or [None])


@pytest.mark.parametrize("weights", [True, False])
def test_the_trace_finds_a_hidden_contradiction(weights):
    clauses = logic.random_clauses(random.Random(0), 200, 500)
    base = kbc.from_clauses(sets.dubois(3, first=201) + clauses)
    trace = base.trace(weights=weights)
    assert set(list(trace.scores)[:24]) == set(trace.suspects) == set(base.rules[:24])
    assert sum(trace.literals.values()) == 3 * sum(trace.scores.values())
    assert trace == base.trace(weights=weights) != base.trace(weights=weights, seed=1)


def test_pigeons_beside_queens():
    pigeons = logic.pigeonhole(7)
    queens = sets.clauses_of(kbc.generate("queens", 8, format="dimacs"))
    base = kbc.from_clauses(pigeons + [[x + 56 if x > 0 else x - 56 for x in c] for c in queens])
    guilty = set(base.rules[:204])
    assert set(base.trace().suspects) == guilty
    assert base.repair(policy="full-meet", kernel="trace").weakened == guilty


@given(st.lists(st.integers(5000, 9000), min_size=1), st.lists(st.integers(0, 20)))
def test_the_cut_is_at_the_gap(high, low):
    scores = dict(enumerate(sorted(high + low, reverse=True)))
    assert RuleTrace(scores, {}, 1, found_model=False).suspects() == list(range(len(high)))


@given(quarrels())
def test_what_the_trace_weakens_holds_a_fix_and_a_conflict(quarrel):
    if any(quarrel.fixes()):
        weakened = numbers(quarrel.base().repair(policy="full-meet", kernel="trace").weakened)
        assert any(fix <= weakened for fix in quarrel.fixes())
        assert any(conflict <= weakened for conflict in quarrel.conflicts())


def test_a_steady_ranking_ends_the_search():
    base = kbc.parse("a\n!a\nb")
    assert base.trace().flips < base.trace(flips=80_000).flips / 2


def test_a_contradiction_in_a_hard_base_is_found_by_default():
    """The solver alone would not end."""
    clauses, core = sets.hidden_contradiction(sets.dubois(20), 2000, 3.9)
    conflict = next(kbc.from_clauses(clauses).conflicts())
    assert sorted(clauses[int(rule.name[1:]) - 1] for rule in conflict) == sorted(core)
