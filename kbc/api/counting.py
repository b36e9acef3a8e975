"""Counts, models, samples and backbones, by whatever circuit a base has or can get."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from kbc._native import Cnf, Presolver, Reduction
from kbc.api.results import Backbone, Model
from kbc.budget import UNLIMITED, Budget
from kbc.counting.counter import Counter
from kbc.encoding.cubes import Cube, cubes_of
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import LimitError, Timeout

if TYPE_CHECKING:
    from kbc.api.base import Base, Given

# Listing models needs no circuit, so it waits for one only this long: about a second.
_EFFORT_FOR_LISTING = 50_000_000


class Models:
    """The models of a base that satisfy `given`, told apart by the atoms `over`."""

    def __init__(
        self, base: Base, given: Given, over: Iterable[str] | None, budget: Budget
    ) -> None:
        self._base, self._budget = base, budget
        self._xag = Xag()
        self._facts = base._read_given(self._xag, given, budget)
        self._over = base._vocabulary.shown(over)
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
        return {self._base.atoms[atom - 1]: count for atom, count in totals.items()}

    def __iter__(self) -> Iterator[Model]:
        return map(self._named, self._all())

    def sample(self, size: int, seed: Any) -> list[Model]:
        (counter, cubes), rng = self._plan(), random.Random(seed)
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
        """Of all the atoms, whatever the projection."""
        self._over = None
        if self._base._has_circuit and self._on_own_circuit():
            total = self.count()
            values = {a: n > 0 for a, n in self.count_each().items() if n in (0, total)}
            return Backbone(values) if total else None
        cnf = self._clauses()
        presolver = Presolver(cnf, 0)
        is_done = presolver.decide(self._budget.stage("solving"))
        if not (is_done and presolver.find_backbone(self._budget.stage("finding the backbone"))):
            raise Timeout
        reduction = Reduction(cnf, presolver, None)
        values = dict(map(self._base._vocabulary.value, reduction.backbone()))
        return Backbone(values) if reduction.consistent else None

    def _clauses(self) -> Cnf:
        beliefs = self._base._beliefs(self._budget)
        if self._facts == TRUE:
            return beliefs
        return conjoin(beliefs, self._xag, [self._facts], self._budget)

    def _on_own_circuit(self, effort: int = UNLIMITED) -> bool:
        cubes = cubes_of(self._xag, self._facts, disjoint=True)
        if cubes is not None:
            self._planned = self._base._own_counter(self._budget, effort), cubes
        return cubes is not None

    def _plan(self, effort: int = UNLIMITED) -> tuple[Counter, list[Cube]]:
        """A counter, and disjoint cubes that make up the facts. Facts make compiling easier, so
        they are compiled in unless there is a circuit already."""
        may_share = self._over is None and (self._facts == TRUE or self._base._has_circuit)
        if self._planned is None and may_share:
            self._on_own_circuit(effort)
        if self._planned is None:
            counter = Counter.compile(self._clauses(), self._over, self._budget, effort)
            self._planned = counter, [Cube()]
        return self._planned

    def _all(self) -> Iterator[set[int]]:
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
        return range(1, len(self._base.atoms) + 1) if self._over is None else self._over

    def _named(self, true: set[int]) -> Model:
        return self._base._vocabulary.model(true, self._over)
