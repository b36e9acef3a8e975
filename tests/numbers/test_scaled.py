"""Rules over ranges far too wide to try, with constants at and beside the borders of the cells.

Between two neighbouring constants all values behave alike, so the check tries one value of each
such stretch, and counts it as often as the stretch is long.
"""

from fractions import Fraction
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.numbers.test_questions import base_of, verdict
from tests.numbers.worlds import NUMBERS, World, parse_as

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")
FACTOR = 10**15


class Scaled(World):
    def __init__(self, rng, declared):
        super().__init__(rng, "whole", relates=False)
        self.head = f"var x, y in {declared}\natoms a, b\n"
        marks = sorted({n * FACTOR + near for n in range(4) for near in (-1, 0, 1, 2)})
        starts = [mark for mark in marks if 0 <= mark <= 3 * FACTOR]
        self.lengths = {a: b - a for a, b in pairwise([*starts, 3 * FACTOR + 1])}
        if declared == "integer":
            starts = [marks[0] - 1, *marks]
        elif declared == "number":
            starts = [mark + half for mark in marks for half in (0, Fraction(-1, 2))]
        sets = [starts, starts, (False, True), (False, True)]
        self.points = [dict(zip("xyab", own, strict=True)) for own in product(*sets)]

    def constant(self, _):
        return self.rng.randint(0, 3) * FACTOR + self.rng.choice((-1, 0, 0, 1))


def has(ranges, value):
    def is_in(each):
        above = each.low is None or each.low < value or (each.low == value and not each.low_open)
        below = each.high is None or value < each.high
        return above and (below or (each.high == value and not each.high_open))

    return any(map(is_in, ranges))


randoms, forms = st.randoms(use_true_random=True), st.sampled_from([None, "ddnnf"])


@given(randoms, st.sampled_from(["cells", "binary"]), forms)
def test_bounded(rng, encoding, form):
    world = Scaled(rng, f"0..{3 * FACTOR}")
    base, fact, claim = base_of(world, encoding, form), world.fact(), world.formula(2)
    models = world.models(fact)
    assert base.query(claim.text, fact.text) == verdict(models, claim)
    assert base.count(fact.text) == sum(
        world.lengths[m["x"]] * world.lengths[m["y"]] for m in models
    )
    for name, ranges in base.options(fact.text).ranges.items():
        left = {model[name] for model in models}
        assert {start for start in world.lengths if has(ranges, start)} == left
        assert sum(r.high - r.low + 1 for r in ranges) == sum(map(world.lengths.get, left))
    for model in base.sample(3, fact.text):
        assert all(each.holds(model) for each in (*world.rules, fact))


@given(randoms, st.sampled_from(["integer", "number"]), forms)
def test_unbounded(rng, declared, form):
    world = Scaled(rng, declared)
    base, fact = base_of(world, "cells", form), world.fact()
    models = world.models(fact)
    for claim in (world.formula(depth) for depth in (0, 2)):
        assert base.query(claim.text, fact.text) == verdict(models, claim)
    ranges = base.options(fact.text).ranges
    for name in NUMBERS:
        tried = {point[name] for point in world.points}
        assert {v for v in tried if has(ranges[name], v)} == {model[name] for model in models}
    model = next(base.models(fact.text), None)
    assert all(each.holds(model) for each in (*world.rules, fact)) if models else model is None


@given(randoms, st.sampled_from([f"0..{3 * FACTOR}", "integer", "number"]))
def test_findings_are_just_the_impossible_ranges(rng, declared):
    world = Scaled(rng, declared)
    first, second = world.formula(1), world.formula(1)
    base = parse_as(f"{world.head}{first.text} -> c\n{second.text} -> !c\n", "cells")
    if base.is_consistent():
        inputs = ["x", "y", "a", "b"]
        where = " | ".join(finding.where for finding in base.lint(inputs, "impossible")) or "false"
        assert parse_as(world.head, "cells").entails(f"{where} <-> {(first & second).text}")
        repaired = base.repair(impossible=True, inputs=inputs).base
        assert not list(repaired.lint(inputs, "impossible"))
