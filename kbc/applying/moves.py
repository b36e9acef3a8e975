"""The values that a cell of a record may move to, and what each move costs.

Moving a number or a date costs the distance moved, as a fraction of its variable's range. Any other
change to a valid cell costs as much as a whole range. Costs are scaled to integers, so that the
circuit and the solver add up exactly the same totals.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from kbc.applying.bounded_cache import BoundedCache
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.encoding.axes import Axis
from kbc.language.arithmetic import Number
from kbc.language.domains import (
    BOTTOM,
    TOP,
    Domain,
    cut_at,
    has_number,
    number_of,
    plainest,
    spans_of,
    value_at,
)
from kbc.language.syntax import Value

Changes = dict[str, Value | bool]
# The cost of moving across a whole range. Every length up to 16 divides it, so rounding breaks no
# ties between short ranges.
WHOLE = 720_720 << 10
_DAYS_IN_A_YEAR = 365
_MOST_OPTIONS = 100_000  # The size of the cache of cells, in options. Each cell counts as ten more.


class Move(NamedTuple):
    """One option for a cell: the best value at some place of its axis, and what it costs."""

    place: int
    value: Value | bool
    cost: int


@dataclass(eq=False)
class RecordCell:
    """A record's entry for one name, with its moves. `state` is valid, invalid, null or unknown."""

    axis: Axis
    state: str
    old: Value | bool | None  # For an invalid cell, this is the number or date that it had.
    rank: int  # Ties are broken by leaving the cells of lower rank unchanged.

    def __post_init__(self) -> None:
        axis, self.name = self.axis, self.axis.name
        self.is_binary = bool(axis.coding and axis.coding.bits)
        self.domain = axis.whole if axis.is_ordered else None
        old = None if self.domain is None else number_of(self.domain, self.old)
        # A cell is *measured* if it has an old number to measure distances from. Otherwise every
        # move costs the same, and the plainest value is the best.
        self.is_measured = old is not None
        self.start: Number = 0
        self.range: Number = 1
        if self.domain is not None:
            self.start = plainest(self.domain) if old is None else _clamped(self.domain, old)
            self.range = self._range(self.domain)
        self.flat_cost = 0 if self.state == "invalid" else WHOLE
        # Sorted from best to worst. A variable with bits has no list: `BitEncoding` searches it.
        self.options = [] if self.is_binary else self._options()

    def cost(self, number: Number) -> int:
        if not self.is_measured:
            return self.flat_cost
        distance = max(number - self.start, self.start - number)
        # Only the step beyond an open bound can be longer than the range.
        return min(2 * WHOLE, -(-distance * WHOLE // self.range))

    def _options(self) -> list[Move]:
        axis, domain = self.axis, self.domain
        if domain is None:
            values = [axis.plainest(1 << place) for place in range(axis.size)]
            options = [Move(place, value, self.flat_cost) for place, value in enumerate(values)]
            if self.state == "valid":
                assert self.old is not None
                options.insert(0, Move(options.pop(axis.place_of(self.old)).place, self.old, 0))
            return options
        if axis.coding:
            numbers = [_nearest(cell, self.start) for cell in axis.coding.cells]
        else:
            numbers = [number_of(domain, value) or 0 for value in domain]
        ranked = sorted((abs(n - self.start), place, n) for place, n in enumerate(numbers))
        return [Move(place, value_at(domain, n), self.cost(n)) for _, place, n in ranked]

    def _range(self, domain: Domain) -> Number:
        """Return the length of the variable's range, by which distances are divided.

        An unbounded variable uses the stretch that holds the rules' constants and the old value.
        For a number that is extended to zero, and for a date it is at least a year.
        """
        first, last = domain.cuts[0], domain.cuts[-1]
        if first != BOTTOM and last != TOP and not (domain.is_endless and domain.size is None):
            return last[0] - domain.step - first[0] or 1
        assert self.axis.coding is not None
        marks = [self.start, *(cut[0] for cut in self.axis.coding.cuts)]
        if domain.kind == "date":
            return max(max(marks) - min(marks), _DAYS_IN_A_YEAR)
        marks += (cut[0] for cut in (first, last) if cut not in (BOTTOM, TOP))
        return max(0, *marks) - min(0, *marks) or 1


class RecordCells:
    """Makes the cells of records, and caches them so that equal cells are one object."""

    def __init__(self, context: Context, budget: Budget) -> None:
        self._vocabulary = context.vocabulary
        self._axes: dict[str, tuple[Axis, int]] = {}
        self._cells = BoundedCache[RecordCell](_MOST_OPTIONS, lambda cell: 10 + len(cell.options))
        # The rules of a compiled file are slow to read, so they are read only if the name of some
        # atom suggests that there are DMN nulls.
        has_nulls = any(" is null" in atom for atom in context.vocabulary.atoms)
        tables = [each.table for each in context.rules(budget).theory.tables] if has_nulls else []
        columns = (column for table in tables for column in (*table.conditions, *table.results))
        self._nulls = {column.name: column.null for column in columns if column.null}
        self.nullable = {atom: name for name, atom in self._nulls.items()}

    def cell(self, name: str, state: str, old: Value | bool | None = None) -> RecordCell:
        def make() -> RecordCell:
            if name not in self._axes:
                axis = Axis(name, self._vocabulary, null=self._nulls.get(name))
                self._axes[name] = axis, min(self._vocabulary.atoms_of(name))
            axis, rank = self._axes[name]
            return RecordCell(axis, state, old, rank)

        return self._cells.get((name, state, old), make)

    def of(
        self, values: Mapping[str, Value | bool], invalid: Mapping[str, Value | None]
    ) -> list[RecordCell]:
        """Return a record's cells, by rank. An atom for null goes into its variable's cell."""
        nullable, cell = self.nullable, self.cell
        own = {name: cell(name, "valid", v) for name, v in values.items() if name not in nullable}
        for atom in nullable.keys() & values.keys():
            if values[atom]:
                own[nullable[atom]] = cell(nullable[atom], "null")
        own |= {name: cell(name, "invalid", near) for name, near in invalid.items()}
        return sorted(own.values(), key=lambda each: (each.rank, each.name))


def _clamped(domain: Domain, number: Number) -> Number:
    """Clamp a number to the range. The distance beyond it would add the same to every move."""
    clamped: Number = max(domain.cuts[0][0], min(number, domain.cuts[-1][0] - domain.step))
    return clamped


def _nearest(values: Domain, start: Number) -> Number:
    """Return the value that is nearest to a number, and of two the lower."""
    if has_number(values, start):
        return start
    found: list[Number] = []
    for low, high in spans_of(values):
        if values.step:
            above = cut_at(values, start)[0]
            found += (
                max(low[0], min(n, high[0] - values.step)) for n in (above - values.step, above)
            )
        elif start <= low[0]:
            found.append(_beyond(values, low[0], 1, start) if low[1] else low[0])
        else:
            found.append(high[0] if high[1] else _beyond(values, high[0], -1, start))
    return min(found, key=lambda number: (abs(number - start), number))


def _beyond(values: Domain, bound: Number, direction: int, start: Number) -> Number:
    """Return a value just past an open bound of a dense variable, where none is the nearest.

    The step is one unit in the last decimal place of the bound or of the old value, or smaller if
    that would leave the allowed values.
    """
    denominators = bound.denominator, start.denominator
    enough = range(max(denominators).bit_length())
    places = max(next((n for n in enough if 10**n % each == 0), 2) for each in denominators)
    units = (Fraction(1, 10**n) for n in count(places))
    beyond = (direction * (direction * bound // unit + 1) * unit for unit in units)
    return next(number for number in beyond if has_number(values, number))
