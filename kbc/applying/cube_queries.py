"""Asks about many cubes at once: which have a model, and which values their models share.

Nearly every question is reduced to `possible`, which gives a whole array of cubes to native code.
The value of a variable is found by bisecting its places, and all the cubes that fall in the same
half are asked about together.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc._native import ALWAYS, Cnf, Entailer, Groups, Prober
from kbc.applying.cubes import Cubes
from kbc.applying.schema import Schema
from kbc.budget import Budget
from kbc.deciding.workbench import Workbench
from kbc.encoding.axes import Axis
from kbc.formats.records.blocks import Rows

OPEN = -1  # This replaces a place or a truth value on which the models disagree.
# This bounds the memory of a call, since a variable with many values makes each query long.
_LITERALS_PER_CALL = 1 << 21


class CubeQueries:
    """Answers questions on the models of `source`, which is a compiled form or a set of clauses."""

    def __init__(self, schema: Schema, source: Entailer | Cnf, budget: Budget) -> None:
        self._schema, self.source, self._budget = schema, source, budget
        self._prober = None
        self._bench: Workbench | None = None
        # For each number, keyed by its lowest bit: a second set of bits, and a literal that is true
        # if the two sets differ.
        self._others: dict[int, tuple[list[int], int]] = {}
        if isinstance(source, Cnf):
            prober = Prober(Groups(source, [ALWAYS] * (len(source) - source.definition_count)))
            self._prober = prober if prober.start(budget) else None

    def possible(self, cubes: Cubes, more: Sequence[int] = ()) -> NDArray[np.bool_]:
        """Tell which of the cubes have a model in which some `more` literals hold."""
        answers = np.zeros(len(cubes), np.bool_)
        width = cubes.shape[1] + len(more)
        step = max(1, _LITERALS_PER_CALL // max(1, width))
        for start in range(0, len(cubes), step):
            some, own = cubes[start : start + step], answers[start : start + step]
            if isinstance(self.source, Entailer):
                clauses = np.zeros((len(some), max(1, width)), np.int32)
                clauses[:, : cubes.shape[1]] = -some
                clauses[:, cubes.shape[1] : width] = [-literal for literal in more]
                self.source.entails_matrix(clauses, own, self._budget)
                np.logical_not(own, out=own)
            elif self._prober:
                lists = [[*filter(None, cube), *more] for cube in some.tolist()]
                own[:] = self._prober.possible(lists, self._budget)
        return answers

    def truth(self, cubes: Cubes, atom: int) -> NDArray[np.int8]:
        """Return 1, 0 or OPEN for an atom under each cube. The cubes must have models."""
        can_hold = self.possible(cubes, [atom])
        found = can_hold.astype(np.int8)
        rows = np.flatnonzero(can_hold)
        found[rows[self.possible(cubes[rows], [-atom])]] = OPEN
        return found

    def spelled(self, cubes: Cubes, bits: Sequence[int]) -> list[int | None]:
        """Return the number that some bits must spell under each cube, or None if it is open.

        The bits are given from the lowest up.
        """
        if isinstance(self.source, Cnf):
            return [self._spelled(list(filter(None, cube)), bits) for cube in cubes.tolist()]
        numbers: NDArray[Any] = np.zeros(len(cubes), object)
        rows = np.arange(len(cubes))
        for place, bit in enumerate(bits):
            truths = self.truth(cubes[rows], bit)
            numbers[rows[truths == 1]] += 1 << place
            numbers[rows[truths == OPEN]] = None
            rows = rows[truths != OPEN]
        return list(numbers)

    def _spelled(self, facts: list[int], bits: Sequence[int]) -> int | None:
        """Find one number and then ask for a different one, which takes only two solver calls."""
        assert isinstance(self.source, Cnf)
        bench = self._bench = self._bench or Workbench(
            self.source, self._schema.vocabulary.number, self._budget
        )
        if bits[0] not in self._others:
            twins = [bench.fresh() for _ in bits]
            self._others[bits[0]] = twins, bench.unequal(zip(bits, twins, strict=True))
        twins, differs = self._others[bits[0]]
        bench.solve(facts)
        truths = list(map(bench.model().literals.__contains__, bits))
        same = (twin if holds else -twin for twin, holds in zip(twins, truths, strict=True))
        if bench.solve([*facts, *same, differs]):
            return None
        return sum(holds << place for place, holds in enumerate(truths))

    def place(self, cubes: Cubes, axis: Axis) -> NDArray[np.int32]:
        """Return the place that each cube forces on an axis, or OPEN if it allows several."""
        found = np.full(len(cubes), OPEN, np.int32)
        pending: list[tuple[Rows, int, int]] = [(np.arange(len(cubes)), 0, axis.size)]
        while pending:
            rows, start, end = pending.pop()
            if end - start == 1 or not len(rows):
                found[rows] = start
                continue
            middle = (start + end) // 2
            lower = self.possible(
                cubes[rows], self._within(axis, start, middle, range(middle, end))
            )
            pending.append((rows[~lower], middle, end))
            rows = rows[lower]
            upper = self.possible(
                cubes[rows], self._within(axis, middle, end, range(start, middle))
            )
            pending.append((rows[~upper], start, middle))
        return found

    def masks(self, cubes: Cubes, axis: Axis) -> list[int]:
        """Return, for each cube, the mask of all the places that it allows on an axis."""
        found: NDArray[Any] = np.zeros(len(cubes), object)
        pending: list[tuple[Rows, int, int]] = [(np.arange(len(cubes)), 0, axis.size)]
        while pending:
            rows, start, end = pending.pop()
            others = [*range(start), *range(end, axis.size)] if not axis.coding else []
            rows = rows[self.possible(cubes[rows], self._within(axis, start, end, others))]
            if end - start == 1:
                found[rows] |= 1 << start
            elif len(rows):
                middle = (start + end) // 2
                pending += [(rows, start, middle), (rows, middle, end)]
        return list(found)

    def _within(self, axis: Axis, start: int, end: int, others: Sequence[int]) -> list[int]:
        """Return literals for the value lying at a place from `start` up to `end`.

        A listed variable has no order atoms, so the places in `others` are denied instead.
        """
        literals = self._schema.literals(axis.name)
        if end - start == 1:
            return [int(literals[start])]
        if not axis.coding:
            return [-int(literals[place]) for place in others]
        order, number = axis.coding.order_atoms, self._schema.vocabulary.number
        below = [number(order[end - 1])] if end < axis.size else []
        return [-number(order[start - 1]), *below] if start else below
