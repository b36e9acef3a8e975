"""The best fix within a time limit, against truth tables. Time runs out at set points."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.diagnosis.fixes import best_fix
from kbc.sat.bracket import Bracket
from tests import logic
from tests.diagnosis.tables import numbers, quarrels, random_rule

OVERLOADED = logic.random_clauses(random.Random(0), 150, 1000)


def problem_of(base):
    return base._diagnoser(None, 0, kbc.Budget()).problem


@pytest.fixture
def no_exact_search(monkeypatch):
    monkeypatch.setattr("kbc.revision.anytime._SHARE_FOR_THE_EXACT", 0)


def close_early(bracket, budget, effort=None):
    """Stands for a time limit that local search has used up."""
    raise kbc.Timeout


@pytest.fixture
def cut_short(no_exact_search, monkeypatch):
    monkeypatch.setattr(Bracket, "close", close_early)


@given(quarrels(weights=(None, 1, 1, 2, 5, 10**30)))
def test_the_bounds_meet_at_a_cheapest_fix(quarrel):
    found, fixes = best_fix(problem_of(quarrel.base()), kbc.Budget()), quarrel.fixes()
    if not fixes:
        assert found is None
        return
    assert found.rules in fixes
    assert found.is_minimal
    assert quarrel.cost(found.rules) == found.bound == min(map(quarrel.cost, fixes))


@given(quarrels(), st.integers(1, 3000))
def test_a_search_of_any_length_keeps_the_hard_rules_and_is_made_minimal(quarrel, effort):
    problem = problem_of(quarrel.base())
    bracket = Bracket(problem.groups, problem.weights)
    bracket.search(effort, kbc.Budget())
    if bracket.best:
        assert any(fix <= set(bracket.best.broken) for fix in quarrel.fixes())
        assert bracket.minimise(kbc.Budget())
        assert frozenset(bracket.best.broken) in quarrel.fixes()
        assert bracket.best.cost == quarrel.cost(bracket.best.broken)


@given(quarrels(), logic.randoms, st.booleans())
def test_a_revision_is_minimal_and_says_what_is_proved(quarrel, rng, is_cut):
    formula, base = random_rule(rng), quarrel.base()
    fixes = quarrel.fixes(formula)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("kbc.revision.anytime._SHARE_FOR_THE_EXACT", 0)
        if not fixes:
            with pytest.raises(kbc.Refused):
                base.revise(logic.text(formula), policy="minimal", anytime=True)
            return
        if is_cut:
            patch.setattr(Bracket, "close", close_early)
        step = base.revise(logic.text(formula), policy="minimal", anytime=True)
    assert numbers(step.weakened) in fixes
    assert step.bound <= min(map(quarrel.cost, fixes)) <= step.cost
    assert (step.cost, step.minimal) == (quarrel.cost(numbers(step.weakened)), True)
    assert step.exact == (step.bound == step.cost)
    assert step.exact or is_cut
    assert step.base.is_consistent()
    assert step.base.entails(logic.text(formula))


@given(quarrels())
def test_an_easy_base_gets_the_same_repair(quarrel):
    if quarrel.fixes():
        base = quarrel.base()
        assert base.repair(anytime=True).base.text == base.repair().base.text


@pytest.mark.usefixtures("cut_short")
def test_every_change_takes_the_best_so_far():
    base = kbc.from_clauses(OVERLOADED)
    halves = kbc.from_clauses(OVERLOADED[:500]), kbc.from_clauses(OVERLOADED[500:])
    guarded = kbc.from_clauses([[-151, *clause] for clause in OVERLOADED])
    steps = [
        base.repair(anytime=True),
        guarded.revise("x151", policy="minimal", anytime=True),
        kbc.merge(halves, anytime=True),
        guarded.contract("!x151", anytime=True),
    ]
    for step in steps:
        assert step.bound < step.cost == len(step.weakened) < 30
        assert not step.exact
        assert step.base.is_consistent()
    assert steps[-1].base.query("x151") is kbc.Verdict.OPEN


@pytest.mark.usefixtures("cut_short")
def test_the_command_writes_the_best_so_far(cli, folder):
    (folder / "a.cnf").write_text(logic.dimacs(OVERLOADED))
    outcome = cli("repair a.cnf --anytime -o b.kb --json")
    assert outcome.status == 0
    assert outcome.json["bound"] < outcome.json["cost"] == len(outcome.json["weakened"])
    assert kbc.load("b.kb").is_consistent()
    assert "best fix so far" in cli("repair a.cnf --anytime").out


def test_a_time_out_without_the_flag_writes_nothing_and_names_it(cli, folder):
    (folder / "a.cnf").write_text(logic.dimacs(OVERLOADED))
    outcome = cli("repair a.cnf -o b.kb --timeout 0.5")
    assert outcome.status == 3
    assert "--anytime" in outcome.err
    assert not (folder / "b.kb").exists()


def test_it_is_for_the_policy_minimal():
    with pytest.raises(kbc.InputError, match="minimal"):
        kbc.parse("a").revise("!a", anytime=True, policy="full-meet")


def test_diagnose_and_optimize_show_the_best_so_far(cli, folder):
    (folder / "a.cnf").write_text(logic.dimacs(OVERLOADED))
    found = cli("diagnose a.cnf --fixes 1 --smallest --timeout 2 --json").json
    assert 0 < found["bound"] < found["cost"] == len(found["best_fix"])
    kept = [c for n, c in enumerate(OVERLOADED, 1) if f"#{n}" not in found["best_fix"]]
    assert kbc.from_clauses(kept).is_consistent()
    best = next(kbc.from_clauses(OVERLOADED).optimize(timeout=1))
    assert best.bound < best.value < 60
