"""Counts, lists and samples the models of a base under some facts, and finds their backbone.

`CountPlanner` supplies a circuit, and the facts as cubes that share no model, so that counts add up
over the cubes. Two things complicate that. A cell of a coded variable is one atom that stands for
many values, so it counts as many times as its *size*. And a limit on a sum is kept out of the
circuit where possible: each node then keeps a *series*, the number of its models with each total.
"""

from __future__ import annotations

import random
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, chain, compress
from operator import floordiv
from typing import TYPE_CHECKING, Any

from kbc import efforts
from kbc.arguments import one_or_more
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted, renumbered
from kbc.context.view import shown_names, with_each_value
from kbc.counting.results import Backbone, backbone_of
from kbc.encoding.cells import Cells
from kbc.encoding.vocabulary import Model
from kbc.errors import EffortSpent, InputWarning, TooManyAmounts, not_a_literal
from kbc.language.numbers import Wishes
from kbc.planning.conditions import Case
from kbc.planning.counts import CountPlanner
from kbc.runtime.pool import SERIAL, Workers

if TYPE_CHECKING:
    from kbc.circuits.slices import Slice

# If rejection sampling needs more draws than this for each model, the limits are compiled in.
_MOST_DRAWS_PER_MODEL = 200


class Models:
    """The models of a base that satisfy `given`, told apart by the atoms `over`."""

    def __init__(
        self, context: Context, given: Facts, over: Iterable[str] | None, budget: Budget
    ) -> None:
        self._budget = budget
        self._asked = context, given
        self._names = None if over is None else one_or_more(over)
        self._fit(context, given)

    def _fit(self, context: Context, given: Facts) -> None:
        context, given = fitted(context, given, self._budget, names=self._names or (), narrows=True)
        self.context, self.given = context, given
        self.over = context.vocabulary.shown(self._names)
        self.planner = CountPlanner(context, given, self.over, self._budget)
        self._cells = Cells(context.vocabulary, self.over)

    def sizes(self) -> list[tuple[int, int]]:
        """Return the atoms of the cells that have several values, each with its number of values.

        Raise InputError if some model has a cell with infinitely many values.
        """
        from kbc.planning.questions import Question

        builder = self.planner.builder

        def has_one_of(atoms: list[int]) -> bool:
            case = Case(builder.xag.any_of(atoms))
            return Question(
                builder, builder.all_of([self.planner.conditions, [case]])
            ).is_possible()

        if self._cells.infinite and has_one_of(self._cells.infinite):
            raise self._cells.too_many(next(a for a in self._cells.infinite if has_one_of([a])))
        return self._cells.sizes

    def _sizes_beside_limits(self) -> list[tuple[int, int]]:
        """Return `sizes`, but under a limit on a sum first re-encode the variables in binary.

        Series of totals cannot weigh a cell by its size. With bits, each value is a model of its
        own.
        """
        if self._cells.sizes and not self._cells.infinite and self.planner.limited_sum():
            from kbc.context.recoding import recoded

            domains = self.context.vocabulary.numbers.domains
            names = frozenset(name for name, _ in self._cells.wide.values())
            if all(domains[name].size for name in names):
                context, given = self._asked
                other = recoded(context, Wishes(binary=names), self._budget)
                self._fit(other, renumbered(given, context.vocabulary, other.vocabulary))
        return self.sizes() if self._cells.wide else []

    def count(self, workers: Workers = SERIAL, checkpoint: str | None = None, seed: int = 0) -> int:
        sizes = self._sizes_beside_limits()
        if checkpoint is not None and (sizes or self.planner.limited_sum()):
            message = "ranges of values and limits on sums are counted on a circuit"
            warnings.warn(InputWarning(f"{message}, which no checkpoint saves"), stacklevel=3)
        if sizes:
            counter, cubes = self.planner.plan_for_total([atom for atom, _ in sizes])
            return sum(counter.count_sized(cube, sizes, False, self._budget)[0] for cube in cubes)
        rows = self.planner.within_limits(lambda found: found.counts(each=False))
        if rows is not None:
            return sum(counts[0] for counts in rows)
        return self.planner.total(workers, checkpoint, seed)

    def count_each(self) -> dict[str, int]:
        names = self.context.vocabulary.atoms
        if self.context.vocabulary.numbers.coded:
            return self._count_each_value()
        rows = self.planner.within_limits(lambda found: found.counts(each=True))
        if rows is not None:
            return {names[a - 1]: sum(counts[a] for counts in rows) for a in self.planner.counted}
        counter, cubes = self.planner.plan()
        totals = dict.fromkeys(counter.over, 0)
        for cube in cubes:
            for atom, count in counter.count_each(cube, self._budget).items():
                totals[atom] += count
        return {names[atom - 1]: count for atom, count in totals.items()}

    def _count_each_value(self) -> dict[str, int]:
        """Count for each atom that users see, including each value of a coded variable."""
        sizes, budget, vocabulary = self.sizes(), self._budget, self.context.vocabulary
        counter, cubes = self.planner.plan()
        rows = [counter.count_sized(cube, sizes, True, budget) for cube in cubes]
        found = {vocabulary.atoms[a - 1]: sum(row[a] for row in rows) for a in counter.over}

        def count_with(bits: list[int]) -> int:
            return sum(counter.count_sized([*c, *bits], sizes, False, budget)[0] for c in cubes)

        found = with_each_value(vocabulary, found, 0, floordiv, count_with, budget)
        return {atom: found[atom] for atom in shown_names(self._asked[0]).atoms if atom in found}

    def __iter__(self) -> Iterator[Model]:
        if not self._cells.wide:
            return map(self._named, self._all())
        each = (self._cells.models(true, self._named(true)) for true in self._all())
        return iter(self._budget.watching(chain.from_iterable(each)))

    def sample(self, size: int, seed: Any) -> list[Model]:
        rng = random.Random(seed)
        sizes = self._sizes_beside_limits()
        draws = self._draws_by_size(size, sizes, rng) if sizes else self._draws(size, rng)
        models = [self._cells.drawn(t, self._named(t), rng) for t in self._budget.watching(draws)]
        rng.shuffle(models)
        return models

    def backbone(self) -> Backbone | None:
        """Find the backbone of all the atoms, whatever the projection."""
        from kbc.planning.questions import Question

        planner = self.planner
        possible = Question(planner.builder, planner.conditions, self.given).possible_literals()
        if possible is None:
            return None
        rows = zip(self.context.vocabulary.atoms, possible[::2], possible[1::2], strict=True)
        forced = {atom: bool(true) for atom, true, false in rows if true != false}
        if not self.context.vocabulary.bit_order:
            return backbone_of(self.context, forced)
        from kbc.planning.ranges import values_left

        left = values_left(self.context, self.given, possible, self._budget)
        return backbone_of(self.context, forced, left)

    def _draws_by_size(
        self, size: int, sizes: list[tuple[int, int]], rng: random.Random
    ) -> Iterator[set[int]]:
        counter, cubes = self.planner.plan(is_ordered=True)
        counts = [counter.count_sized(cube, sizes, False, self._budget)[0] for cube in cubes]
        for cube, share in zip(cubes, self._shares(counts, size, rng), strict=True):
            if not share:
                continue
            circuit, seed = counter.smooth(self._budget), rng.getrandbits(64)
            drawn = circuit.draw_sized(list(cube), sizes, share, seed, self._budget)
            yield from (set(compress(range(1, len(model) + 1), model)) for model in drawn)

    def _draws(self, size: int, rng: random.Random) -> Iterable[set[int]]:
        """Share the draws out among the cubes by their counts, and then draw within each."""

        def within(limited: Slice) -> list[bytes]:
            """Draw under one limit, and reject draws that break another, which stays uniform."""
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
        """Split `size` draws at random among the cubes, in proportion to their counts."""
        bounds, shares = list(accumulate(counts)), [0] * len(counts)
        for _ in range(size if any(counts) else 0):
            self._budget.check()
            draw = rng.randrange(bounds[-1])
            shares[next(index for index, bound in enumerate(bounds) if draw < bound)] += 1
        return shares

    def _all(self) -> Iterator[set[int]]:
        """Yield each model's true atoms: from a circuit if one comes cheaply, else by a search."""
        planner, plan = self.planner, None
        limited = planner.limited_sum() if self.over is None else None
        with suppress(EffortSpent):
            effort = efforts.COMPILING_WITH_LIMITS if limited else efforts.BRIEF_COMPILING
            plan = planner.plan(is_ordered=True, effort=effort)
        if plan is not None:
            counter, cubes = plan
            for cube in cubes:
                yield from counter.models(cube, self._budget.stage("listing models"))
            return
        if limited:  # Under tight limits, a SAT solver may take too long to find even one model.
            from kbc.planning.questions import Question

            ranked = Question(planner.builder, planner.conditions, self.given).ranked(limited)
            yield from (set(compress(self.planner.counted, found.model)) for found in ranked)
            return
        from kbc.sat.oracle import all_models

        yield from all_models(self.planner.clauses(), self.planner.counted, self._budget)

    def _named(self, true: set[int]) -> Model:
        return self.context.vocabulary.model(true, self.over)


def count_projected(context: Context, cube: list[int], budget: Budget) -> int:
    """Count under DIMACS literals in a base with a projection. They may be of any of its atoms."""
    vocabulary = context.vocabulary
    for literal in cube:
        if not 0 < abs(literal) <= len(vocabulary.atoms):
            raise not_a_literal(literal, len(vocabulary.atoms))
    return Models(context, (tuple(cube),) if cube else (), None, budget).count()
