"""The hand-over from the own solver to local search and CaDiCaL changes no answer."""

import gc
import os
import random
from itertools import cycle

import pytest
from pysat.solvers import Minisat22

import kbc
from kbc._native import Cnf, Solver
from kbc.budget import UNLIMITED
from kbc.errors import EffortSpent
from kbc.runtime import isolation
from kbc.sat import oracle
from tests import logic


@pytest.mark.parametrize("taker", ["CaDiCaL", "no child", "triage", "local search"])
def test_every_question_handed_over(monkeypatch, taker):
    monkeypatch.setattr("kbc.efforts.OWN_EFFORT", 0)
    monkeypatch.setattr("kbc.efforts.OWN_EFFORT_PER_CLAUSE", 0)
    if taker in ("CaDiCaL", "no child"):
        monkeypatch.setattr("kbc.sat.racing.Racing.run", lambda *_: None)
    if taker == "local search":
        monkeypatch.setattr("kbc._native.Groups.triage", lambda own, _: ([], [], [(own, [])]))
    if taker == "no child":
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
    solver = oracle.Oracle(Cnf(5, 5, [], [1, 2, 0]))
    for _ in range(9):
        (assumed,) = logic.random_clauses(rng, 5, 1, (2,))
        with Minisat22(bootstrap_with=clauses) as peer:
            expected = peer.solve(assumed)
        assert solver.solve(assumed, budget) == expected
        answers.add(expected)
        if not expected:
            with Minisat22(bootstrap_with=clauses) as peer:
                assert solver.core() <= set(assumed)
                assert not peer.solve(solver.core())
        else:
            model = solver.model()
            assert all(model.intersection(each) for each in [*clauses, *([x] for x in assumed)])
            clauses.append([-x for x in sorted(model, key=abs)[:2]])
            solver.add([*clauses[-1], 0], 5)
            assert not solver.solve_any([sorted(model)], budget)
    assert answers == {True, False}


@pytest.fixture
def handing_over(monkeypatch):
    monkeypatch.setattr("kbc.efforts.OWN_EFFORT", 0)
    monkeypatch.setattr("kbc.efforts.OWN_EFFORT_PER_CLAUSE", 0)
    monkeypatch.setattr("kbc.sat.racing.Racing.run", lambda *_: None)
    gc.collect()
    clauses = [[*clause, -200] for clause in logic.pigeonhole(13)]
    return lambda: oracle.Oracle(Cnf(200, 200, [], [x for c in clauses for x in (*c, 0)]))


def test_one_child_serves_until_a_time_limit_or_the_end(handing_over):
    solver, budget, others = handing_over(), kbc.Budget(), set(isolation.running)
    assert solver.solve([1], budget)
    (child,) = isolation.running - others
    with pytest.raises(EffortSpent):
        solver.solve([200], budget, 100_000)
    solver.add([-1, 0], 200)
    assert (solver.solve([2, 1], budget), solver.core()) == (False, {1})
    assert isolation.running - others == {child}
    with pytest.raises(kbc.Timeout):
        solver.solve([200], kbc.Budget(0.2))
    assert isolation.running == others
    assert solver.solve([2], budget)
    assert -1 in solver.model()
    (child,) = isolation.running - others
    del solver
    gc.collect()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_leaves_its_parents_child_alone(handing_over):
    solver, budget = handing_over(), kbc.Budget()
    assert solver.solve([1], budget)
    children = set(isolation.running)
    if (forked := os.fork()) == 0:
        try:
            solver.add([-1, 0], 200)
            os._exit(int(not solver.solve([2], budget)))
        finally:
            os._exit(2)
    assert os.waitpid(forked, 0)[1] == 0
    assert (solver.solve([1, 2], budget), isolation.running) == (True, children)
