"""Conflicts that local search locates: forced on small bases, and unforced on large ones."""

from itertools import islice
from unittest import mock

import pytest
from hypothesis import given

import kbc
from kbc import _native
from kbc.diagnosis.locating import Located
from tests import logic
from tests.benchmarks.locating import text_of, with_a_conflict
from tests.diagnosis.tables import numbers, quarrels, random_rule


def everything_is_hard():
    """Makes the whole base one slow component, on which local search has beaten the solver."""
    locate = Located.locate
    return (
        mock.patch.object(_native.Groups, "triage", lambda own, _: ([], [], [(own, [])])),
        mock.patch.object(_native.Race, "is_led_by_search", True),
        mock.patch.object(Located, "locate", lambda own, budget, most=None: locate(own, budget)),
    )


@given(quarrels(), logic.randoms)
def test_against_truth_tables(quarrel, rng):
    base, formula = quarrel.base(), random_rule(rng)
    fixes, text = quarrel.fixes(formula), logic.text(formula)
    kernel, (first, second, third) = frozenset().union(*fixes), everything_is_hard()
    conflicts = set(map(numbers, base.conflicts(text)))  # Other tests hold these to truth tables.
    with first, second, third:
        assert sorted(map(sorted, map(numbers, base.fixes(text)))) == sorted(map(sorted, fixes))
        costs = [quarrel.cost(numbers(fix)) for fix in islice(base.fixes(text, smallest=True), 4)]
        assert costs == sorted(map(quarrel.cost, fixes))[:4]
        assert numbers(base.kernel(text).rules) == kernel
        assert set(map(numbers, base.conflicts(text))) == conflicts
        for how in ("auto", "trace") if fixes else ():
            revised = base.revise(text, kernel=how)
            weakened = numbers(revised.weakened)
            assert any(fix <= weakened <= kernel for fix in fixes)
            assert weakened == kernel or not revised.exact


def names(rules):
    return sorted(rule.name for rule in rules)


@pytest.mark.parametrize("kind", ["a chain", "Dubois", "pigeons"])
def test_only_the_guilty_are_weakened_in_a_base_that_no_solver_finishes(kind):
    rest, (*guilty, new) = with_a_conflict(kind, 1500, 3.9, seed=0)
    lines = [*map(text_of, rest), *(f"g{n}: {text_of(c)}" for n, c in enumerate(guilty))]
    base, expected = kbc.parse("\n".join(lines)), sorted(f"g{n}" for n in range(len(guilty)))
    for how in ("auto", "trace"):
        revised = base.revise(text_of(new), kernel=how, timeout=60)
        assert names(revised.weakened) == names(revised.switched_off) == expected
    broken = kbc.parse("\n".join([*lines, f"[hard] {text_of(new)}"]))
    for change in (broken.repair(timeout=60), base.repair(given=text_of(new), timeout=60)):
        assert (change.cost, change.exact, change.tied in (True, None)) == (1, True, True)
        assert set(names(change.weakened)) < set(expected)
    found = broken.diagnose(timeout=60)
    assert names(found.conflict) == names(found.kernel.rules) == expected


def test_questions_on_such_a_base_after_a_revision():
    text = kbc.generate_text("random", 2000, 7800, seed=1, format="kb") + "p -> q\nq -> s\np\n"
    assert kbc.parse(text).is_consistent(timeout=60)
    revised = kbc.parse(kbc.parse(text).revise("!s", timeout=60).base.text)
    assert [revised.query(each, timeout=60) for each in ("p", "!s")] == ["open", "entailed"]
    assert len(revised.hidden()) == 3
