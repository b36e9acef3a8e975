"""The three parts of MaxSAT (cores, the bracket, the circuit), against brute force and RC2."""

import json
import random
from itertools import combinations, islice, product
from unittest import mock

import pytest
from hypothesis import given
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import kbc
from kbc._native import ALWAYS, Cnf, Groups, MaxSat
from kbc.budget import UNLIMITED
from kbc.errors import EffortSpent
from tests import corpus, logic

# Sums of the last two carry from one word into the next, and their differences borrow.
WEIGHTS = [(1,), (1, 2, 3), range(1, 1000), (1, 2**64 - 1, 2**64, 2**128 - 1, 3 * 2**128)]


def problem(rng, variables, weights):
    """Hard clauses, many of them exclusions, and weighted rules of one or two clauses."""
    atoms = range(1, variables + 1)
    density = rng.choice([0, 1, 4]) / variables
    hard = [[-a, -b] for a, b in combinations(atoms, 2) if rng.random() < density]
    hard += logic.random_clauses(rng, variables, rng.randint(0, 2 * variables), (2, 3, 3, 3))
    rules = [[[atom]] for atom in atoms if rng.random() < 0.8]
    for _ in range(rng.randint(0, variables)):
        rules.append(logic.random_clauses(rng, variables, rng.choice([1, 1, 2]), (1, 2)))
    return hard, rules, [rng.choice(weights) for _ in rules]


def solver_of(variables, hard, rules, weights):
    flat = [x for clause in hard + [c for rule in rules for c in rule] for x in (*clause, 0)]
    owners = [ALWAYS] * len(hard) + [n for n, rule in enumerate(rules) for _ in rule]
    groups = Groups(Cnf(variables, variables, [], flat), owners)
    return MaxSat(groups, [weights[rule] for rule in groups.rules])


def satisfies(model, clauses):
    return all(any(model[abs(x) - 1] == x for x in clause) for clause in clauses)


def cost_of(model, rules, weights):
    return sum(w for rule, w in zip(rules, weights, strict=True) if not satisfies(model, rule))


def models_of(variables, hard):
    rows = product(*((-atom, atom) for atom in range(1, variables + 1)))
    return [model for model in rows if satisfies(model, hard)]


@given(logic.randoms)
def test_every_pause_has_true_bounds(rng):
    hard, rules, weights = problem(rng, 7, rng.choice(WEIGHTS))
    costs = [cost_of(model, rules, weights) for model in models_of(7, hard)]
    solver, effort = solver_of(7, hard, rules, weights), 0
    while (answer := solver.run(effort, kbc.Budget())) is None:
        effort += 10
        if costs:
            assert (
                solver.bound <= min(costs) <= (max(costs) if solver.cost is None else solver.cost)
            )
            solver.know_of(rng.choice(costs))
    assert answer == bool(costs)
    if costs:
        assert satisfies(solver.model(), hard)
        assert cost_of(solver.model(), rules, weights) == solver.cost == solver.bound == min(costs)


@given(logic.randoms)
def test_added_clauses_lead_past_what_was_hardened(rng):
    hard, rules, weights = problem(rng, 5, rng.choice(WEIGHTS))
    solver, listed = solver_of(5, hard, rules, weights), []
    while solver.run(UNLIMITED, kbc.Budget()):
        listed.append(solver.cost)
        solver.add([-literal for literal in solver.model()[:5]])
    assert listed == sorted(cost_of(model, rules, weights) for model in models_of(5, hard))


@pytest.mark.parametrize("seed", range(30))
def test_against_rc2_where_cores_build_on_cores(seed):
    rng = random.Random(seed)
    hard, rules, weights = problem(rng, 30, rng.choice([(1,), (1, 2, 3), range(5, 12)]))
    formula = WCNF()
    formula.extend(hard)
    for selector, (rule, weight) in enumerate(zip(rules, weights, strict=True), 31):
        formula.extend([[*clause, -selector] for clause in rule])
        formula.append([selector], weight=weight)
    solver = solver_of(30, hard, rules, weights)
    with RC2(formula, adapt=True, exhaust=True, minz=True) as peer:
        expected = peer.compute() and peer.cost
    assert (solver.cost if solver.run(UNLIMITED, kbc.Budget()) else None) == expected


def test_choices_among_many_take_little_effort():
    """Without the detection of at-most-one sets, each choice would be a pigeonhole formula."""
    choices = [range(first, first + 40) for first in range(1, 400, 40)]
    hard = [[-a, -b] for choice in choices for a, b in combinations(choice, 2)]
    solver = solver_of(400, hard, [[[atom]] for atom in range(1, 401)], [1] * 400)
    assert solver.run(500_000, kbc.Budget())
    assert solver.cost == 390


def wcnf(hard, rules, weights):
    lines = [("h", clause) for clause in hard]
    lines += [(weight, rule[0]) for rule, weight in zip(rules, weights, strict=True)]
    return "".join(f"{head} {' '.join(map(str, clause))} 0\n" for head, clause in lines)


@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
@given(logic.randoms)
def test_the_circuit_of_the_hard_rules(rng):
    hard, rules, weights = problem(rng, 6, rng.choice(WEIGHTS[:3]))
    rules, weights = [[[6]], *(rule[:1] for rule in rules)], [1, *weights]
    costs = sorted(cost_of(model, rules, weights) for model in models_of(6, hard))
    base = kbc.parse(wcnf(hard, rules, weights), format="wcnf")
    with mock.patch("kbc.sat.bracket.Bracket.close", side_effect=EffortSpent):
        assert [best.value for best in islice(base.optimize(), 3)] == costs[:3]
        fixes = [sum(rule.weight for rule in fix) for fix in base.fixes(smallest=True)]
    assert fixes == sorted(sum(rule.weight for rule in fix) for fix in base.fixes())
    assert fixes[:1] == costs[:1]


def test_weights_that_no_circuit_takes_are_left_to_the_cores(monkeypatch):
    for name in ("FIRST_TURN", "CIRCUIT_FOR_A_FIX", "MAXSAT_TURN", "MAXSAT_TURN_PER_LITERAL"):
        monkeypatch.setattr(f"kbc.efforts.{name}", 0)
    base = kbc.parse(f"[hard] a xor b\n[weight {10**30 + 1}] a\n[weight {10**30}] b")
    assert [best.value for best in base.optimize()] == [10**30, 10**30 + 1]


def test_of_two_rules_that_weigh_the_same_the_earlier_is_kept():
    repaired = kbc.parse("first: a -> b\nsecond: a\n[hard] !b").repair()
    assert [rule.name for rule in repaired.weakened] == ["second"]


@corpus.each("standard/maxsat/[acdflpr]*")
def test_published_optima(path):
    answers = json.loads((path.parents[1] / "answers.json").read_text())
    assert next(kbc.load(path).optimize()).value == answers[f"maxsat/{path.name}"]["cost"]
