"""Tracks which values of a variable the rows or the columns of a sheet have covered.

A matrix or a price list may give each value only one row, and a matrix must give every value one.
Cells can hold ranges, so for a wide variable both checks work on intervals.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise

from kbc.language.domains import Cut, Domain, between, plainest, spans_of, value_at, with_spans
from kbc.language.sheets.cells import Values, union
from kbc.language.sheets.grid import Cell, Grid, column_name
from kbc.language.sheets.layout import note_once
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value


class Coverage:
    """The values that cells have given one variable so far. No value may be given twice."""

    def __init__(self, grid: Grid, names: Names, variable: str) -> None:
        self._grid, self._whole = grid, names.sets[variable]
        self._values: dict[Value, Cell] = {}
        self._spans: list[tuple[Cut, Cut, Cell]] = []  # sorted and disjoint

    def add(self, values: Values, cell: Cell) -> None:
        if not isinstance(self._whole, Domain):
            for value in values:
                if value in self._values and len(values) > 1:
                    self._refuse(cell, self._values[value])
                note_once(self._grid, self._values, value, cell)
            return
        for start, end in spans_of(union([values], self._whole)):
            place = bisect_left(self._spans, end, key=lambda span: span[0])
            if place and self._spans[place - 1][1] > start:
                self._refuse(cell, self._spans[place - 1][2])
            self._spans.insert(place, (start, end, cell))

    def missing(self) -> list[str]:
        """Write the first few values or ranges that no cell has."""
        whole = self._whole
        if not isinstance(whole, Domain):
            return [str(value) for value in whole if value not in self._values][:10]
        left = whole - with_spans(whole, (span[:2] for span in self._spans))
        if left and whole.kind == "text":
            return list(map(str, left[:10])) if left.size else ["any other text, as in not(a, b)"]
        return list(map(str, left.ranges[:10]))

    def _refuse(self, cell: Cell, first: Cell) -> None:
        is_above = first.row < cell.row
        where = f"row {first.row + 1}" if is_above else f"column {column_name(first.column)}"
        if first.text == cell.text:
            raise self._grid.error(cell, f"{cell.quoted} repeats {where}", "keep one of them")
        hint = "give each value one place; [18..21) leaves 21 out"
        raise self._grid.error(cell, f"{cell.quoted} overlaps {first.quoted} in {where}", hint)


class Segments:
    """A wide variable's values, cut so that each of the given sets is a union of segments."""

    def __init__(self, whole: Domain, sets: Iterable[Values]) -> None:
        self._whole = whole
        cuts = sorted({*whole.cuts, *(cut for each in sets for cut in union([each], whole).cuts)})
        segments = (between(whole, *ends) for ends in pairwise(cuts))
        self.all = list(filter(None, segments))
        self._starts = [segment.cuts[0] for segment in self.all]

    def example(self, place: Value) -> Value:
        """Return a value of the segment with this index."""
        assert isinstance(place, int)
        return value_at(self._whole, plainest(self.all[place]))

    def of(self, values: Values) -> Sequence[int]:
        """Return the indices of the segments that make up one of the sets."""
        starts, spans = self._starts, spans_of(union([values], self._whole))
        ends = ((bisect_right(starts, a) - 1, bisect_left(starts, b)) for a, b in spans)
        return [place for first, last in ends for place in range(first, last)]
