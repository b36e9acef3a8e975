"""Counts, models, samples and backbones, by whatever circuit a base has or can get."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from kbc._native import Cnf, Presolver, Reduction
from kbc.budget import UNLIMITED, Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.counting.counter import Counter
from kbc.counting.results import Backbone
from kbc.counting.shared import has_circuit, shared_counter
from kbc.encoding.cubes import Cube, cubes_of
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Model
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import LimitError, Timeout, not_a_literal
from kbc.language.printer import literal_text

# Listing models needs no circuit, so it waits for one only this long: about a second.
_EFFORT_FOR_LISTING = 50_000_000


@dataclass
class _Kept:
    last: dict[tuple[Facts, tuple[int, ...] | None], Counter] = field(default_factory=dict)


class Models:
    """The models of a base that satisfy `given`, told apart by the atoms `over`."""

    def __init__(
        self, context: Context, given: Facts, over: Iterable[str] | None, budget: Budget
    ) -> None:
        self._context = context
        self._budget = budget
        self._given = given
        self._xag = Xag()
        self._facts = context.read_facts(self._xag, given, budget)
        self._over = context.vocabulary.shown(over)
        self._planned: tuple[Counter, list[Cube]] | None = None

    def count(self) -> int:
        counter, cubes = self._plan()
        return sum(counter.count(cube, self._budget) for cube in cubes)

    def count_each(self) -> dict[str, int]:
        counter, cubes = self._plan()
        totals = dict.fromkeys(counter.over, 0)
        for cube in cubes:
            for atom, count in counter.count_each(cube, self._budget).items():
                totals[atom] += count
        names = self._context.vocabulary.atoms
        return {names[atom - 1]: count for atom, count in totals.items()}

    def __iter__(self) -> Iterator[Model]:
        return map(self._named, self._all())

    def sample(self, size: int, seed: Any) -> list[Model]:
        """Share the draws out among the cubes by their counts, and then draw within each."""
        counter, cubes = self._plan()
        rng = random.Random(seed)
        bounds = list(accumulate(counter.count(cube, self._budget) for cube in cubes))
        if not (bounds and bounds[-1]):
            return []
        shares = [0] * len(cubes)
        for _ in range(size):
            self._budget.check()
            draw = rng.randrange(bounds[-1])
            shares[next(index for index, bound in enumerate(bounds) if draw < bound)] += 1
        self._budget.stage("sampling")
        models = [
            self._named(model)
            for cube, share in zip(cubes, shares, strict=True)
            for model in counter.samples(cube, share, rng, self._budget)
        ]
        rng.shuffle(models)
        return models

    def backbone(self) -> Backbone | None:
        """Find the backbone of all the atoms, whatever the projection."""
        self._over = None
        if has_circuit(self._context) and self._on_own_circuit():
            counts, total = self.count_each(), self.count()
            values = {atom: n > 0 for atom, n in counts.items() if n in (0, total)}
            return Backbone(values) if total else None
        cnf = self._clauses()
        presolver = Presolver(cnf, 0)
        is_done = presolver.decide(self._budget.stage("solving"))
        if not (is_done and presolver.find_backbone(self._budget.stage("finding the backbone"))):
            raise Timeout
        reduction = Reduction(cnf, presolver, None)
        values = dict(map(self._context.vocabulary.value, reduction.backbone()))
        return Backbone(values) if reduction.consistent else None

    def _clauses(self) -> Cnf:
        beliefs = self._context.beliefs(self._budget)
        if self._facts == TRUE:
            return beliefs
        return conjoin(beliefs, self._xag, [self._facts], self._budget)

    def _on_own_circuit(self, effort: int = UNLIMITED) -> bool:
        """Plan to count on the base's own circuit, or return False if the facts are many cubes."""
        cubes = cubes_of(self._xag, self._facts, disjoint=True)
        if cubes is not None:
            self._planned = shared_counter(self._context, self._budget, effort), cubes
        return cubes is not None

    def _plan(self, effort: int = UNLIMITED) -> tuple[Counter, list[Cube]]:
        """Return a counter, and disjoint cubes that make up the facts.

        Facts make compiling easier, so they are compiled in unless there is a circuit already.
        """
        may_share = self._over is None and (self._facts == TRUE or has_circuit(self._context))
        if self._planned is None and may_share:
            self._on_own_circuit(effort)
        if self._planned is None:
            self._planned = self._with_facts_compiled_in(effort), [Cube()]
        return self._planned

    def _with_facts_compiled_in(self, effort: int) -> Counter:
        """Compile a circuit and keep it, since a count is often followed by another question."""
        if effort != UNLIMITED:  # The order of a listing must not depend on earlier questions.
            return Counter.compile(self._clauses(), self._over, self._budget, effort)
        kept = self._context.kept(_Kept)
        key = self._given, None if self._over is None else tuple(self._over)
        counter = kept.last.get(key)
        if counter is None:
            kept.last = {}  # so that two circuits are not held at once
            counter = Counter.compile(self._clauses(), self._over, self._budget, effort)
            kept.last = {key: counter}
        return counter

    def _all(self) -> Iterator[set[int]]:
        """Yield each model's true atoms: from a circuit if one comes cheaply, else by a solver."""
        with suppress(LimitError):
            self._plan(_EFFORT_FOR_LISTING)
        if self._planned is not None:
            counter, cubes = self._planned
            for cube in cubes:
                yield from counter.models(cube, self._budget.stage("listing models"))
            return
        from kbc.sat.oracle import all_models

        yield from all_models(self._clauses(), self._atoms(), self._budget)

    def _atoms(self) -> Iterable[int]:
        if self._over is None:
            return range(1, len(self._context.vocabulary.atoms) + 1)
        return self._over

    def _named(self, true: set[int]) -> Model:
        return self._context.vocabulary.model(true, self._over)


def count_projected(context: Context, cube: list[int], budget: Budget) -> int:
    """Count under DIMACS literals where the base has a projection, which they may lie outside."""
    vocabulary = context.vocabulary
    for literal in cube:
        if not 0 < abs(literal) <= len(vocabulary.atoms):
            raise not_a_literal(literal, len(vocabulary.atoms))
    given = tuple(literal_text(*vocabulary.value(literal)) for literal in cube)
    return Models(context, given, None, budget).count()
