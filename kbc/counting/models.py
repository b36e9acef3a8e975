"""Counts, models, samples and backbones, by whatever circuit a base has or can get."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, compress
from typing import TYPE_CHECKING, Any

from kbc import efforts
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.counting.results import Backbone
from kbc.encoding.vocabulary import Model
from kbc.errors import EffortSpent, TooManyAmounts, not_a_literal
from kbc.planning.counts import CountPlanner

if TYPE_CHECKING:
    from kbc.circuits.slices import Slice

# Where rejecting takes more draws than this, the limits are compiled in after all.
_MOST_DRAWS_PER_MODEL = 200


class Models:
    """The models of a base that satisfy `given`, told apart by the atoms `over`."""

    def __init__(
        self, context: Context, given: Facts, over: Iterable[str] | None, budget: Budget
    ) -> None:
        self._context = context
        self._budget = budget
        self._given = given
        self._over = context.vocabulary.shown(over)
        self.planner = CountPlanner(context, given, self._over, budget)

    def count(self) -> int:
        rows = self.planner.within_limits(lambda found: found.counts(each=False))
        if rows is not None:
            return sum(counts[0] for counts in rows)
        counter, cubes = self.planner.plan_for_total()
        return sum(counter.count(cube, self._budget) for cube in cubes)

    def count_each(self) -> dict[str, int]:
        names = self._context.vocabulary.atoms
        rows = self.planner.within_limits(lambda found: found.counts(each=True))
        if rows is not None:
            return {names[a - 1]: sum(counts[a] for counts in rows) for a in self.planner.counted}
        counter, cubes = self.planner.plan()
        totals = dict.fromkeys(counter.over, 0)
        for cube in cubes:
            for atom, count in counter.count_each(cube, self._budget).items():
                totals[atom] += count
        return {names[atom - 1]: count for atom, count in totals.items()}

    def __iter__(self) -> Iterator[Model]:
        return map(self._named, self._all())

    def sample(self, size: int, seed: Any) -> list[Model]:
        rng = random.Random(seed)
        models = list(map(self._named, self._budget.watching(self._draws(size, rng))))
        rng.shuffle(models)
        return models

    def backbone(self) -> Backbone | None:
        """Find the backbone of all the atoms, whatever the projection."""
        from kbc.planning.questions import Question

        planner = self.planner
        possible = Question(planner.builder, planner.conditions, self._given).possible_literals()
        if possible is None:
            return None
        rows = zip(self._context.vocabulary.atoms, possible[::2], possible[1::2], strict=True)
        return Backbone({atom: bool(true) for atom, true, false in rows if true != false})

    def _draws(self, size: int, rng: random.Random) -> Iterable[set[int]]:
        """Share the draws out among the cubes by their counts, and then draw within each."""

        def within(limited: Slice) -> list[bytes]:
            """Series take one limit. Rejecting what breaks another keeps the draws uniform."""
            loose, others = limited.loosened()
            counts = [own[0] for own in loose.counts(False)]
            kept, wanted, left = list[bytes](), size, _MOST_DRAWS_PER_MODEL * max(size, 100)
            while len(kept) < size and any(counts):
                if left <= 0:
                    raise TooManyAmounts("too few models keep all the limits")
                for place, share in enumerate(self._shares(counts, wanted, rng)):
                    kept += loose.draws(place, share, rng.getrandbits(64), others[place])
                left, wanted = left - wanted, min(8 * wanted, left - wanted)
            return kept if len(kept) <= size else rng.sample(kept, size)

        if (drawn := self.planner.within_limits(within, is_ordered=True)) is not None:
            return (set(compress(range(1, len(m) + 1), m)) for m in drawn)
        counter, cubes = self.planner.plan(is_ordered=True)
        shares = self._shares([counter.count(cube, self._budget) for cube in cubes], size, rng)
        self._budget.stage("sampling")
        pairs = zip(cubes, shares, strict=True)
        return (m for cube, share in pairs for m in counter.samples(cube, share, rng, self._budget))

    def _shares(self, counts: list[int], size: int, rng: random.Random) -> list[int]:
        bounds, shares = list(accumulate(counts)), [0] * len(counts)
        for _ in range(size if any(counts) else 0):
            self._budget.check()
            draw = rng.randrange(bounds[-1])
            shares[next(index for index, bound in enumerate(bounds) if draw < bound)] += 1
        return shares

    def _all(self) -> Iterator[set[int]]:
        """Yield each model's true atoms: from a circuit if one comes cheaply, else by a search."""
        planner, plan = self.planner, None
        limited = planner.limited_sum() if self._over is None else None
        with suppress(EffortSpent):
            effort = efforts.COMPILING_WITH_LIMITS if limited else efforts.BRIEF_COMPILING
            plan = planner.plan(is_ordered=True, effort=effort)
        if plan is not None:
            counter, cubes = plan
            for cube in cubes:
                yield from counter.models(cube, self._budget.stage("listing models"))
            return
        if limited:  # A solver may find no model at all within tight limits.
            from kbc.planning.questions import Question

            ranked = Question(planner.builder, planner.conditions, self._given).ranked(limited)
            yield from (set(compress(self.planner.counted, found.model)) for found in ranked)
            return
        from kbc.sat.oracle import all_models

        yield from all_models(self.planner.clauses(), self.planner.counted, self._budget)

    def _named(self, true: set[int]) -> Model:
        return self._context.vocabulary.model(true, self._over)


def count_projected(context: Context, cube: list[int], budget: Budget) -> int:
    """Count under DIMACS literals where the base has a projection, which they may lie outside."""
    vocabulary = context.vocabulary
    for literal in cube:
        if not 0 < abs(literal) <= len(vocabulary.atoms):
            raise not_a_literal(literal, len(vocabulary.atoms))
    return Models(context, (tuple(cube),) if cube else (), None, budget).count()
