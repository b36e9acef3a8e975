"""The hand-over from the own solver to CaDiCaL changes no answer."""

import random
from itertools import cycle

import pytest
from pysat.solvers import Minisat22

import kbc
from kbc._native import Cnf, Solver
from kbc.budget import UNLIMITED
from kbc.sat import oracle
from tests import logic


@pytest.mark.parametrize("has_children", [True, False])
def test_every_question_handed_over(monkeypatch, has_children):
    monkeypatch.setattr(oracle, "OWN_EFFORT", 0)
    monkeypatch.setattr(oracle, "OWN_EFFORT_PER_CLAUSE", 0)
    if not has_children:
        monkeypatch.setattr("sys.executable", "/no/such/python")
    rng = random.Random(1)
    clauses = logic.random_clauses(rng, 20, 75)
    base, answers = kbc.from_clauses(clauses), set()
    assert base.solve()
    with Minisat22(bootstrap_with=clauses) as peer:
        for a, b, c in logic.random_clauses(rng, 20, 8):
            a, b, c = abs(a), abs(b), abs(c)
            expected = not (peer.solve([-a, -c]) or peer.solve([-b, -c]))
            assert base.entails(f"x{a} & x{b} | x{c}") == expected
            answers.add(expected)
    assert answers == {True, False}


def test_cadical_knows_what_was_added_and_assumed(monkeypatch):
    """The own solver answers every other question, so each must leave nothing stale behind."""
    turns = cycle([None, None, UNLIMITED])

    class GivingUp(Solver):
        def solve(self, assumptions, _, budget):
            effort = next(turns)
            return effort and super().solve(assumptions, effort, budget)

    monkeypatch.setattr(oracle, "Solver", GivingUp)
    rng, budget = random.Random(2), kbc.Budget()
    clauses, answers = [[1, 2]], set()
    solver = oracle.Oracle(Cnf(5, 5, [], [1, 2, 0]), budget)
    for _ in range(9):
        (assumed,) = logic.random_clauses(rng, 5, 1, (2,))
        with Minisat22(bootstrap_with=clauses) as peer:
            expected = peer.solve(assumed)
        assert solver.solve(assumed, budget) == expected
        answers.add(expected)
        if expected:
            model = solver.model()
            assert all(model.intersection(each) for each in [*clauses, *([x] for x in assumed)])
            clauses.append([-x for x in sorted(model, key=abs)[:2]])
            solver.add([*clauses[-1], 0], 5)
            assert not solver.solve_any([sorted(model)], budget)
    assert answers == {True, False}
