"""Reads off the values that cubes force on outputs and quantities, for many cubes at once.

There are three kinds: an output with one value, a list that a table collects from its matching
rows, and the total of a quantity. In each, None stands for a value that the cube leaves open.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.applying.cube_queries import OPEN, CubeQueries
from kbc.applying.cubes import Cubes
from kbc.applying.schema import Schema
from kbc.deciding.matching import Matcher
from kbc.encoding.axes import Axis, places_in
from kbc.language.arithmetic import Sum, value_atoms
from kbc.language.decision_table import Expression
from kbc.language.domains import value_at
from kbc.language.quantities import amount
from kbc.language.syntax import Op, Threshold, fold

Truths = NDArray[np.int8]  # These are 1, 0 or OPEN.


class OutputValues:
    """The values under one array of cubes, all of which must have models."""

    def __init__(self, schema: Schema, models: CubeQueries, cubes: Cubes) -> None:
        self._schema, self._models, self._cubes = schema, models, cubes
        self._truths: dict[str, Truths] = {}
        self._places: dict[str, NDArray[np.int32]] = {}

    def values(self, name: str) -> list[Any]:
        """Return the value of an output under each cube."""
        axis = self._schema.axis(name)
        coding = axis.coding
        if not (coding and coding.bits):
            places = self._place(name)
            own = {at: axis.values(1 << at) for at in set(places.tolist()) - {OPEN}}
            single = {at: v[0] for at, v in own.items() if getattr(v, "size", 1) == 1}
            return list(map(single.get, places.tolist()))
        steps = self._models.spelled(self._cubes, self._schema.vocabulary.numbers_of(coding.bits))
        domain, first = coding.domain, coding.first
        return [None if n is None else value_at(domain, first + n * domain.step) for n in steps]

    def lists(self, table: Matcher, result: int) -> list[tuple[Any, ...] | None]:
        """Return, for each cube, the list that a table's matching rows give in a result column."""
        masks = [self._masks(axis) for axis in table.index.axes]
        boxes = list(zip(*masks, strict=True)) if masks else [()] * len(self._cubes)
        found = {box: _list_in(table, box, result) for box in set(boxes)}
        return list(map(found.__getitem__, boxes))

    def totals(self, total: Sum) -> list[Any]:
        """Return the total of a sum over atoms under each cube. It is open if any term is."""
        terms, scale = list(total.counted), total.denominator
        for name, table in total.tables.items():
            atoms = value_atoms(name, self._schema.vocabulary.variables[name], 0)
            terms += zip(table, atoms, strict=True)
        sums: NDArray[Any] = np.full(len(self._cubes), int(total.constant * scale), object)
        is_open = np.zeros(len(sums), np.bool_)
        for weight, formula in (term for term in terms if term[0]):
            truths = fold(formula, lambda atom: self._truth(atom.name), self._combined)
            is_open |= truths == OPEN
            sums[truths == 1] += int(weight * scale)
        known = {n: amount(Fraction(n, scale)) for n in set(sums[~is_open])}
        return [None if own else known[n] for n, own in zip(sums, is_open.tolist(), strict=True)]

    def _place(self, name: str) -> NDArray[np.int32]:
        if name not in self._places:
            self._places[name] = self._models.place(self._cubes, self._schema.axis(name))
        return self._places[name]

    def _masks(self, axis: Axis) -> list[int]:
        masks = self._models.masks(self._cubes, self._schema.axis(axis.name))
        if not axis.null:
            return masks
        pairs = zip(masks, self._truth(axis.null).tolist(), strict=True)
        return [(null != 1) * mask | (null != 0) * axis.null_mask for mask, null in pairs]

    def _truth(self, atom: str) -> Truths:
        if atom not in self._truths:
            vocabulary = self._schema.vocabulary
            truths, rows = np.zeros(len(self._cubes), np.int8), np.arange(len(self._cubes))
            # One search for a variable's value answers for all its atoms.
            if choice := vocabulary.choices.get(atom):
                places = self._place(choice[0])
                truths[places == self._schema.axis(choice[0]).place_of(choice[1])] = 1
                rows = np.flatnonzero(places == OPEN)
            truths[rows] = self._models.truth(self._cubes[rows], vocabulary.number(atom))
            self._truths[atom] = truths
        return self._truths[atom]

    def _combined(self, op: Op | Threshold, parts: Sequence[Truths]) -> Truths:
        """Evaluate a connective in three-valued logic.

        An open operand makes the result open, unless another operand settles an AND, OR or IMPLIES.
        """
        rows = np.array(parts, np.int8).reshape(len(parts), len(self._cubes))
        true, is_open = rows == 1, (rows == OPEN).any(0)
        if op is Op.NOT:
            holds = ~true[0]
        elif op is Op.AND:
            holds, is_open = true.all(0), is_open & ~(rows == 0).any(0)
        elif op in (Op.OR, Op.IMPLIES):
            holds = true.any(0) if op is Op.OR else true[-1] | (rows[:-1] == 0).any(0)
            is_open &= ~holds
        elif isinstance(op, Op):
            holds = true.sum(0) % 2 == 1 if op is Op.XOR else (~true).sum(0) % 2 == 0
        else:
            total = np.array(op.amounts, object) @ true
            holds = total == op.bound if op.is_exact else total <= op.bound
        return np.where(is_open, OPEN, holds).astype(np.int8)


def _list_in(matcher: Matcher, box: Sequence[int], result: int) -> tuple[Any, ...] | None:
    """Return the list that all the cases in a box get, or None if some row matches only some."""
    table, rows = matcher.table, list(places_in(matcher.index.meeting(box)))
    if matcher.exceptions or not all(matcher.index.holds(row, box) for row in rows):
        return None
    results = [table.rows[row].results for row in rows] or list(filter(None, [table.default]))
    if table.hit == "output order":
        ranks: list[Callable[[Any], int]] = [[*c.order, None].index for c in table.results]
        orders = [column.order for column in table.results]
        results.sort(
            key=lambda own: [
                r(v if v in o else None) for r, o, v in zip(ranks, orders, own, strict=True)
            ]
        )
    values = tuple(each[result] for each in results)
    return None if any(isinstance(value, Expression) for value in values) else values
