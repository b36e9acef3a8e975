"""Reads a column of records, turning each cell into a place on its variable's axis.

A place is the index of a listed value, or of an interval of values (see `encoding.axes`). Plain
numbers and dates are converted a whole array at a time, as integers *scaled* by a power of ten. Any
other cell is parsed in Python, once for each distinct cell.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.encoding.axes import Axis
from kbc.formats.records.blocks import Coded, RecordBlock, Rows
from kbc.formats.records.values import BadCell
from kbc.language.domains import Cut, Domain, number_of, value_at
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value

UNKNOWN, INVALID, NULL = -1, -2, -3  # These replace the place of a cell that has none.
_LARGEST = 1 << 62  # A sum of two such numbers still fits a machine word.
# A dense variable has no step to set its scale, so it is scaled by this many decimals. Cells with
# more are read one by one.
_DENSE_PLACES = 6
_MOST_REMEMBERED = 10_000  # the distinct cells of a column that are cached between blocks


@dataclass
class ColumnValues:
    """The values that the records of a block give to one variable or atom."""

    reader: "ColumnReader"
    places: NDArray[np.int32]
    # The cells that were read one by one. Each value is a Value, a BadCell or None, and the code
    # of any other record is -1.
    cells: Coded
    # For a coded number or date that is not dense: each value in units of its last decimal.
    scaled: NDArray[Any] | None = None

    def value(self, row: int) -> Any:
        code = self.cells.codes[row]
        if code >= 0:
            return self.cells.values[code]
        assert self.scaled is not None
        return self.reader.value_of(int(self.scaled[row]))

    def exact_keys(self) -> list[NDArray[Any]]:
        """Return keys for `groups_of` that separate any two records with different values."""
        return [self.cells.codes] if self.scaled is None else [self.cells.codes, self.scaled]


@dataclass
class ColumnReader:
    """Reads the column of one name in each block. If `may_be_null`, it accepts DMN's `null`."""

    axis: Axis
    names: Names
    may_be_null: bool
    _known: dict[object, tuple[int, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        axis = self.axis
        self.domain = axis.coding.domain if axis.coding and axis.is_ordered else None
        self.places = (
            0 if not self.domain else self.domain.places if self.domain.step else _DENSE_PLACES
        )
        self.unit: int = 10**self.places
        if axis.is_ordered and not axis.coding and axis.size <= _MOST_REMEMBERED // 2:
            # A listed whole number is spelled the same in every dialect.
            values = enumerate(axis.listed)
            self._known = {str(v): (place, v) for place, v in values if type(v) is int}

    def read(self, block: RecordBlock, column: int) -> ColumnValues:
        plain = self._plain(block, column)
        if plain is None:
            cells = block.distinct(column)
            places, values = self._judged(block, column, cells.values)
            facts = ColumnValues(self, places.take(cells.codes), Coded(cells.codes, values))
            return self._with_scaled(facts, np.arange(block.size)) if self._has_steps else facts
        scaled, is_plain = plain
        assert self.axis.coding is not None
        found = np.searchsorted(self._bounds(self.axis.coding.cuts), scaled, side="right")
        codes, rows = np.full(block.size, -1, np.int32), np.flatnonzero(~is_plain)
        facts = ColumnValues(self, found.astype(np.int32), Coded(codes, []), scaled)
        if len(rows):
            cells = block.distinct(column, rows)
            places, values = self._judged(block, column, cells.values)
            codes[rows], facts.places[rows] = cells.codes, places[cells.codes]
            facts.cells = Coded(codes, values)
            facts = self._with_scaled(facts, rows) if self._has_steps else facts
        return facts

    def value_of(self, scaled: int) -> Value:
        assert self.domain is not None
        return value_at(self.domain, Fraction(scaled, self.unit) if self.places else scaled)

    @property
    def _has_steps(self) -> bool:
        return bool(self.domain and self.domain.step)

    def _plain(
        self, block: RecordBlock, column: int
    ) -> tuple[NDArray[np.int64], NDArray[np.bool_]] | None:
        """Return a column as scaled numbers, with flags for those that are plainly valid.

        Return None if the column cannot be read as an array.
        """
        domain = self.domain
        if not domain or max(domain.origin, -domain.origin, domain.step) * self.unit >= _LARGEST:
            return None
        plain = block.days(column) if domain.kind == "date" else block.numbers(column, self.places)
        if plain is None:
            return None
        scaled, is_plain = plain
        is_plain = is_plain & (scaled > -_LARGEST) & (scaled < _LARGEST)
        is_plain &= np.searchsorted(self._bounds(domain.cuts), scaled, side="right") & 1 == 1
        if (step := int(domain.step * self.unit)) > 1:
            is_plain &= (scaled - int(domain.origin * self.unit)) % step == 0
        return scaled, is_plain

    def _bounds(self, cuts: Sequence[Cut]) -> NDArray[np.int64]:
        """Return, for each cut, the least scaled number above it."""

        def bound(number: Any, is_above: bool) -> int:
            own = max(-_LARGEST, min(_LARGEST, number * self.unit))
            return math.floor(own) + 1 if is_above else math.ceil(own)

        return np.array([bound(*cut) for cut in cuts], np.int64)

    def _with_scaled(self, facts: ColumnValues, rows: Rows) -> ColumnValues:
        """Fill in the scaled numbers of the rows that were read one by one."""
        domain: Domain | None = self.domain
        assert domain is not None
        own = [int((number_of(domain, value) or 0) * self.unit) for value in facts.cells.values]
        kind = np.int64 if max(map(abs, own), default=0) < _LARGEST else object
        facts.scaled = (
            np.zeros(len(facts.places), kind) if facts.scaled is None else facts.scaled.astype(kind)
        )
        facts.scaled[rows] = np.array(own, kind)[facts.cells.codes[rows]]
        return facts

    def _judged(
        self, block: RecordBlock, column: int, cells: Sequence[Any]
    ) -> tuple[NDArray[np.int32], list[Any]]:
        """Return the place and the value of each distinct cell."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        read: Callable[[Any], Any] = lambda c: block.value(self.names, self.axis.name, column, c)  # noqa: E731
        found = []
        for cell in cells:
            # Only strings are cached. Other cells can be equal as keys yet differ, like 1 and True.
            if type(cell) is not str:
                found.append(self._cell(read, cell))
            else:
                found.append(
                    self._known.get(cell) or self._known.setdefault(cell, self._cell(read, cell))
                )
        return np.array([place for place, _ in found], np.int32), [value for _, value in found]

    def _cell(self, read: Callable[[Any], Any], cell: Any) -> tuple[int, Any]:
        if self.may_be_null and isinstance(cell, str) and cell.strip() == "null":
            return NULL, None
        try:
            value = read(cell)
        except BadCell as fault:
            return INVALID, fault.with_traceback(None)
        return (UNKNOWN, None) if value is None else (self.axis.place_of(value), value)
