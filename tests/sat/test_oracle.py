"""The hand-over from the own solver to CaDiCaL changes no answer."""

import random

import pytest
from pysat.solvers import Minisat22

import kbc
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
