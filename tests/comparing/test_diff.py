"""Differences in meaning, against truth tables."""

import random
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.comparing import comparing
from tests.logic import ATOMS, Sample, assignments, holds, random_formula

RELATIONS = {(0, 0): "equivalent", (1, 0): "stricter", (0, 1): "looser", (1, 1): "different"}


@given(st.integers(0, 2**32), st.booleans())
def test_against_truth_tables(seed, is_projected):
    rng = random.Random(seed)
    for _ in range(4):
        shared = [random_formula(rng, ATOMS[:4], 2) for _ in range(rng.randint(0, 2))]
        sides = []
        for atoms in (rng.choice([ATOMS[:5], ATOMS]), rng.choice([ATOMS, (*ATOMS[3::-1], "f")])):
            own = [random_formula(rng, atoms, 2) for _ in range(rng.randint(0, 2))]
            sides.append(Sample((*shared, *own), atoms))
        with patch.object(comparing, "_FEW_CLAUSES", rng.choice([0, 500])):
            check(*sides, rng.sample(ATOMS[:5], 3) if is_projected else None)


def check(old, new, over):
    found = old.base().diff(new.base(), over)
    compared = over or sorted({*old.atoms, *new.atoms})

    def rows(side, numbers=None):
        rules = side.rules if numbers is None else [side.rules[n] for n in numbers]
        models = (m for m in assignments(side.atoms) if all(holds(rule, m) for rule in rules))
        return {frozenset(atom for atom in compared if model.get(atom)) for model in models}

    before, after = rows(old), rows(new)
    assert found.relation == RELATIONS[bool(before - after), bool(after - before)]
    for difference, only, other in (
        (found.lost, before - after, new),
        (found.gained, after - before, old),
    ):
        assert difference.count == len(only)
        if only:
            example = frozenset(atom for atom, value in difference.example.items() if value)
            numbers = {int(rule.name[1:]) - 1 for rule in difference.because}
            assert example in only - rows(other, numbers)
            assert all(example in rows(other, numbers - {n}) for n in numbers)
    assert set(found.atoms_added) == set(compared) - set(old.atoms)
    assert set(found.atoms_removed) == set(compared) - set(new.atoms)
    if before and after:
        dead = set().union(*before) - set().union(*after) - set(found.atoms_removed)
        forced = frozenset.intersection(*after) - frozenset.intersection(*before)
        assert (set(found.now_dead), set(found.now_forced)) == (dead, forced)


def test_variables_formats_and_markers():
    old = kbc.parse("var size in {s, m}\nsize = s -> light")
    new = kbc.parse(
        "var size in {l, m, s}\n!light unless ab_R1\n!light -> size != s\nlight | !light"
    )
    found = old.diff(new.compile())
    assert (found.relation, found.lost.count, found.gained.count) == ("different", 2, 1)
    assert found.gained.example == {"size": "l", "light": False}
    assert (found.atoms_added, found.now_dead) == (("size=l",), ("size=s", "light"))
    assert old.diff(kbc.parse(old.export(), "dimacs")).relation == "equivalent"


def test_rules_are_matched_by_text_and_not_by_number():
    found = kbc.parse("a | b\nr: c\nd").diff(kbc.parse("d\nr: !c\na  |  b"))
    assert [rule.text for rule in (*found.rules_removed, *found.rules_added)] == ["r: c", "r: !c"]


def test_a_count_that_takes_too_long_is_unknown(monkeypatch):
    monkeypatch.setattr(comparing, "_SECONDS_FOR_COUNTING", 0)
    old = kbc.generate("random", 90, 200, format="dimacs")
    found = old.diff(kbc.parse(old.text + "x1\n"))
    assert (found.relation, found.lost.count, found.gained.count) == ("stricter", None, 0)


def test_what_is_no_base():
    with pytest.raises(kbc.InputError, match="expected a base"):
        kbc.parse("a").diff("b.kb")
