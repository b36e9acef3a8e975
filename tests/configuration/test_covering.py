"""Samples that hold every possible combination, against truth tables."""

from itertools import combinations

import pytest
from hypothesis import given

import kbc
from kbc._native import Cnf
from kbc.configuration.covering import check_coverage, check_rows
from tests import logic
from tests.configuration.products import ATOMS, product


def held(models, names, strength):
    groups = list(combinations(names, min(strength, len(names))))
    return {tuple((name, model[name]) for name in group) for model in models for group in groups}


@pytest.mark.parametrize("strength", [1, 2, 3])
@given(rng=logic.randoms)
def test_against_truth_tables(strength, rng):
    made = product(rng)
    facts, left = made.choices(rng, 1)
    names = rng.choice([[*ATOMS, "size"], rng.sample([*ATOMS, "size"], rng.randint(1, 4))])
    names = names[:4] if strength == 3 else names
    base = kbc.parse(made.text)
    found = rng.choice([base, base.compile()]).covering(strength, names, given=facts)
    assert found.complete
    assert all(model in left for model in found)
    assert held(found, names, strength) == held(left, names, strength)


@pytest.mark.parametrize(("atoms", "strength", "rows"), [(10, 2, 6), (35, 2, 8), (4, 3, 8)])
def test_the_known_smallest_covering_arrays(atoms, strength, rows):
    assert len(kbc.from_clauses([], atoms).covering(strength)) == rows


def test_more_rows_than_a_word_has_bits():
    found = kbc.parse("var x, y in 1..9\natoms a, b\nx != y").covering()
    assert len({(model["x"], model["y"]) for model in found}) == len(found) == 72


def test_the_check_can_fail():
    cnf, budget, values = Cnf(3, 3, [], [1, 2, 0]), kbc.Budget(), [1, -1, 2, -2, 3, -3]
    rows = [{1, 2, 3}, {1, -2, -3}, {-1, 2, -3}, {-1, 2, 3}, {1, -2, 3}]
    check_rows(cnf, rows)
    check_coverage(cnf, rows, values, 2, budget)
    for some, strength in ((rows[1:], 2), (rows, 3), ([], 1), (rows[:1], 1)):
        with pytest.raises(kbc.Error, match="misses"):
            check_coverage(cnf, some, values, strength, budget)
    with pytest.raises(kbc.Error, match="breaks a rule"):
        check_rows(cnf, [{-1, -2, 3}])


def test_limits(cli, folder):
    with pytest.raises(kbc.LimitError, match="too many combinations"):
        kbc.from_clauses([], 3000).covering(3)
    stopped = kbc.from_clauses([], 300).covering(timeout=0)
    assert (stopped.complete, stopped.timed_out) == (False, True)
    (folder / "a.kb").write_text("a -> b\natoms c")
    found = cli("models a.kb --cover 2 --over a,b --json").json
    assert (len(found["models"]), found["complete"]) == (3, True)
    assert cli("models a.kb --cover 2 --sample 1").status == 2
