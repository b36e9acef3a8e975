"""What SL-resolution does beyond the tests that every proof system passes."""

import pytest
from hypothesis import assume, given

import kbc
from kbc.proofs import sl
from tests import logic
from tests.solving.test_symmetry import symmetric_clauses

pytestmark = logic.needs_igraph


@given(symmetric_clauses(negations=True), symmetric_clauses(negations=True))
def test_symmetric_refutations_pass_the_resolution_checker(some, more):
    base = kbc.from_clauses(some + more, 6)
    assume(not base.is_consistent())
    assert base.verify("false", base.prove("false", system="sl").text)


@pytest.mark.parametrize("form", ["kb", "dimacs"])
def test_symmetric_goals_need_no_search(monkeypatch, form):
    goals, opened = [], sl._Prover._opened
    monkeypatch.setattr(sl._Prover, "_opened", lambda s, x: goals.append(x) or opened(s, x))
    base = kbc.generate("pigeonhole", 6, format=form)
    assert base.verify("false", base.prove("false", system="sl").text)
    with_symmetry = len(goals)
    monkeypatch.setattr(sl, "find_spec", lambda _: None)
    assert base.verify("false", base.prove("false", system="sl").text)
    assert 5 * with_symmetry < len(goals) - with_symmetry
