"""Counts, models, samples and backbones, by whatever circuit a base has or can get."""

from __future__ import annotations

import random
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, compress
from typing import TYPE_CHECKING, Any

from kbc._native import Cnf, Presolver, Reduction
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.conditions import read_facts
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.counting.planning import Plan, Planner
from kbc.counting.results import Backbone
from kbc.counting.shared import BRIEF_EFFORT, has_circuit
from kbc.encoding.vocabulary import Model
from kbc.encoding.xag import Xag
from kbc.errors import LimitError, Timeout, TooManyAmounts, not_a_literal
from kbc.language.printer import literal_text

if TYPE_CHECKING:
    from kbc.counting.slices import Slice


class Models:
    """The models of a base that satisfy `given`, told apart by the atoms `over`."""

    def __init__(
        self, context: Context, given: Facts, over: Iterable[str] | None, budget: Budget
    ) -> None:
        self._context = context
        self._budget = budget
        self._given = given
        self._xag = Xag()
        self._conditions = read_facts(context, self._xag, given, budget)
        self._over = context.vocabulary.shown(over)

    def count(self) -> int:
        with suppress(TooManyAmounts):
            if self._within_a_limit:
                return sum(counts[0] for counts in self._within_a_limit.counts(each=False))
        counter, cubes = self.plan_for_total()
        return sum(counter.count(cube, self._budget) for cube in cubes)

    def count_each(self) -> dict[str, int]:
        names = self._context.vocabulary.atoms
        with suppress(TooManyAmounts):
            if self._within_a_limit:
                rows = self._within_a_limit.counts(each=True)
                return {names[a - 1]: sum(counts[a] for counts in rows) for a in self._atoms()}
        counter, cubes = self.plan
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
        self._over, context = None, self._context
        if self._conditions.bounds or has_circuit(context):
            from kbc.counting.slices import slice_of

            with suppress(TooManyAmounts):
                found = slice_of(context, self._xag, self._conditions, self._budget, BRIEF_EFFORT)
                if found:
                    return _forced(context, found.possible_literals())
        literals = backbone_of(self._planner.clauses(), self._budget)
        return None if literals is None else Backbone(map(context.vocabulary.value, literals))

    @cached_property
    def plan(self) -> Plan:
        """A counter, and disjoint cubes that make up all the facts."""
        return self._planner.plan(self._over)

    def plan_for_total(self, weighted: Collection[int] = ()) -> Plan:
        """Return a plan whose counter may lack atoms that are determined and not `weighted`."""
        return self._planner.plan_for_total(self._over, weighted)

    @cached_property
    def _planner(self) -> Planner:
        wire = self._conditions.encoded(self._context, self._xag, self._budget)
        return Planner(self._context, self._xag, wire, self._given, False, self._budget)

    @cached_property
    def _within_a_limit(self) -> Slice | None:
        """The models as a slice, if the facts bound one sum over atoms that are counted."""
        wire, bounds = self._conditions
        if not bounds:
            return None
        from kbc.counting.linear import limit_of
        from kbc.counting.slices import Slice

        limit, over = limit_of(self._context, bounds), self._over
        if limit is None:
            return None
        amounts = limit.linear.amounts
        if over is not None and not set(over).issuperset(
            compress(range(1, len(amounts) + 1), amounts)
        ):
            return None
        planner = Planner(self._context, self._xag, wire, self._given, True, self._budget)
        counter, cubes = planner.plan(over)
        return Slice(counter, list(map(list, cubes)), limit, self._budget)

    def _draws(self, size: int, rng: random.Random) -> Iterable[set[int]]:
        """Share the draws out among the cubes by their counts, and then draw within each."""
        with suppress(TooManyAmounts):
            if limited := self._within_a_limit:
                shares = self._shares([counts[0] for counts in limited.counts(False)], size, rng)
                drawn = [limited.draws(i, n, rng.getrandbits(64)) for i, n in enumerate(shares)]
                return (set(compress(range(1, len(m) + 1), m)) for some in drawn for m in some)
        counter, cubes = self.plan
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
        """Yield each model's true atoms: from a circuit if one comes cheaply, else by a solver."""
        plan = None
        with suppress(LimitError):
            plan = self._planner.plan(self._over, BRIEF_EFFORT)
        if plan is not None:
            counter, cubes = plan
            for cube in cubes:
                yield from counter.models(cube, self._budget.stage("listing models"))
            return
        from kbc.sat.oracle import all_models

        yield from all_models(self._planner.clauses(), self._atoms(), self._budget)

    def _atoms(self) -> Iterable[int]:
        if self._over is None:
            return range(1, len(self._context.vocabulary.atoms) + 1)
        return self._over

    def _named(self, true: set[int]) -> Model:
        return self._context.vocabulary.model(true, self._over)


def backbone_of(cnf: Cnf, budget: Budget) -> list[int] | None:
    """Find, by a solver, the literals of atoms that all models have. None if there is no model."""
    presolver = Presolver(cnf, 0)
    is_done = presolver.decide(budget.stage("solving"))
    if not (is_done and presolver.find_backbone(budget.stage("finding the backbone"))):
        raise Timeout
    reduction = Reduction(cnf, presolver, None)
    return reduction.backbone() if reduction.consistent else None


def _forced(context: Context, possible: bytes | None) -> Backbone | None:
    if possible is None:
        return None
    rows = zip(context.vocabulary.atoms, possible[::2], possible[1::2], strict=True)
    return Backbone({atom: bool(true) for atom, true, false in rows if true != false})


def count_projected(context: Context, cube: list[int], budget: Budget) -> int:
    """Count under DIMACS literals where the base has a projection, which they may lie outside."""
    vocabulary = context.vocabulary
    for literal in cube:
        if not 0 < abs(literal) <= len(vocabulary.atoms):
            raise not_a_literal(literal, len(vocabulary.atoms))
    given = tuple(literal_text(*vocabulary.value(literal)) for literal in cube)
    return Models(context, given, None, budget).count()
