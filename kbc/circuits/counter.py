"""Counts, lists and samples the models of a circuit.

A circuit is compiled from a *reduction* of the clauses: the backbone is taken out, each set of
equivalent atoms is replaced by one *representative*, and the rest is split into components. The
native counter works on the circuits of those components. `Counter` turns their terms back into
models over the base's atoms.
"""

import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product

from kbc import _native
from kbc._native import Cnf, Reduction, SmoothCircuit, Table
from kbc.budget import UNLIMITED, Budget
from kbc.caching import cached_property
from kbc.circuits.parts import Parts
from kbc.compilation.forms import DDNNF, Form

# Enough draws to spread the cost of assuming the cube, and few enough to check the budget often.
_DRAWS_PER_CALL = 256


class Counter:
    """A circuit that counts the assignments to the atoms `over` that extend to a model.

    The cubes that its methods take must be over those atoms.
    """

    def __init__(
        self,
        reduction: Reduction,
        form: Form,
        tables: Sequence[Table],
        over: Sequence[int] | None,
        budget: Budget,
    ) -> None:
        self.reduction = reduction
        self.over = range(1, reduction.atoms + 1) if over is None else over
        self.native = _native.Counter(reduction, form.number, tables, over, budget)
        self._projection = over
        self._smooth: SmoothCircuit | None = None

    @classmethod
    def compile(
        cls,
        cnf: Cnf,
        over: Sequence[int] | None,
        budget: Budget,
        effort: int = UNLIMITED,
        bits: Sequence[int] = (),
    ) -> "Counter":
        """Compile a d-DNNF to count on. Raise LimitError if a component takes over `effort`."""
        parts = Parts(cnf, over, budget, effort, bits)
        return cls(parts.reduction, DDNNF, parts.whole(effort), over, budget)

    @classmethod
    def for_total(
        cls,
        cnf: Cnf,
        over: Sequence[int] | None,
        needed: Collection[int],
        budget: Budget,
        bits: Sequence[int] = (),
    ) -> tuple["Counter", int]:
        """Compile a counter that is good only for totals, and return it with its extra work.

        Atoms that others determine may be left out, unless they are `needed`. The work is what went
        into the circuits that leave atoms out. If it is 0, the counter is the same as that of
        `compile`.
        """
        parts = Parts(cnf, over, budget, UNLIMITED, bits)
        tables, left, stand_ins, work = parts.for_total(needed)
        counter = cls(parts.reduction, DDNNF, tables, left if work else over, budget)
        if stand_ins:
            counter._projection = left + stand_ins
        return counter, work

    def smooth(self, budget: Budget) -> SmoothCircuit:
        """Return the smooth form of the circuit, which costs and weights need. It is cached."""
        if self._smooth is None:
            self._smooth = SmoothCircuit(self.native, self._projection, budget.stage("smoothing"))
        return self._smooth

    def count(self, cube: Iterable[int], budget: Budget) -> int:
        return self.native.count(cube, budget)

    def count_sized(
        self, cube: Iterable[int], sizes: Sequence[tuple[int, int]], each: bool, budget: Budget
    ) -> list[int]:
        """Count models where some atoms, those of cells, stand for several values.

        `sizes` has (atom, size) pairs, and a model counts as the product of the sizes of its true
        atoms. The total comes first. With `each`, the count with each atom true follows.
        """
        if not self.reduction.consistent:
            return [0] * (1 + each * self.reduction.atoms)
        return self.smooth(budget).count_sized(list(cube), sizes, each, budget)

    def count_each(self, cube: Collection[int], budget: Budget) -> dict[int, int]:
        """Return, for each counted atom, what `count` would with that atom true as well."""
        counts = self.native.count_each(list(cube), budget.stage("counting"))
        return {atom: counts[atom - 1] for atom in self.over}

    def terms(self, cube: Collection[int], budget: Budget) -> Iterator[list[int]]:
        """Yield the circuit's terms under a cube: disjoint partial models that cover all models.

        A term may include helpers, and need not include the literals of the cube.
        """
        return iter(self.native.terms(list(cube), budget).next, None)

    def models(self, cube: Collection[int], budget: Budget) -> Iterator[set[int]]:
        """Yield each model of the cube, as its true atoms."""
        for term in self.terms(cube, budget):
            true, free = self._settle(term, cube)
            for values in product((False, True), repeat=len(free)):
                budget.check()
                yield self._restore(true.union(a for a, v in zip(free, values, strict=True) if v))

    def samples(
        self, cube: Collection[int], count: int, rng: random.Random, budget: Budget
    ) -> Iterator[set[int]]:
        """Draw models of the cube, uniformly and independently."""
        for start in range(0, count, _DRAWS_PER_CALL):
            budget.check()
            draws = min(_DRAWS_PER_CALL, count - start)
            for term in self.native.draw(list(cube), draws, rng.getrandbits(64), budget):
                true, free = self._settle(term, cube)
                yield self._restore(true.union(atom for atom in free if rng.getrandbits(1)))

    @cached_property
    def images(self) -> dict[int, int]:
        """The representative literal of each counted atom that is not in the backbone."""
        fixed = set(map(abs, self.reduction.backbone()))
        equivalents = self.reduction.equivalents()
        return {atom: equivalents.get(atom, atom) for atom in self.over if atom not in fixed}

    @cached_property
    def always_true(self) -> set[int]:
        """The counted atoms that are true in every model."""
        return set(self.reduction.backbone()).intersection(self.over)

    def reduced(self, cube: Iterable[int]) -> list[int]:
        """Return the cube's literals over representatives, without those of the backbone."""
        images = self.images
        return [images[x] if x > 0 else -images[-x] for x in cube if abs(x) in images]

    @cached_property
    def _representatives(self) -> set[int]:
        return set(map(abs, self.images.values()))

    def _settle(self, term: list[int], cube: Collection[int]) -> tuple[set[int], list[int]]:
        """Return the literals of a term and a cube, and the representatives left free."""
        true = {*term, *self.reduced(cube)}
        return true, sorted(self._representatives.difference(map(abs, true)))

    def _restore(self, true: set[int]) -> set[int]:
        """Return a model's true atoms, given its true representatives."""
        chosen = (
            atom for atom, image in self.images.items() if (abs(image) in true) == (image > 0)
        )
        return self.always_true.union(chosen)
