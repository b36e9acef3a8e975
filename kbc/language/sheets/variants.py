"""Reads a price list that has a row for each variant, as shops export it: `size,colour,price`.

A *variant* is a combination of values, and the rows are read like those of a list in
`combinations.py`. No two rows may cover the same variant, or both amounts would be added. A variant
without a row adds 0, so there is a warning unless a `table` rule excludes such variants.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from math import prod

from kbc.errors import InputError
from kbc.language.domains import Domain
from kbc.language.printer import term_text
from kbc.language.sheets import marks
from kbc.language.sheets.cells import Values
from kbc.language.sheets.combinations import ListReader
from kbc.language.sheets.conditions import Condition, Conditions
from kbc.language.sheets.coverage import Segments
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value

_MOST_VARIANTS = 1_000_000  # Rows with wildcards are spelt out, to see whether two overlap.


def lists_variants(
    grid: Grid, header: Row, rows: Sequence[Row], amounts: Sequence[int], names: Names
) -> bool:
    """Say whether the header names variables or atoms, and the cells below give their values."""
    heads = {c: names.all.find(cell.text) for c, cell in header.cells.items() if c not in amounts}
    named = {column: name for column, name in heads.items() if name is not None}

    def is_value(name: str, cell: Cell) -> bool:
        if name in names.sets:
            return names.suits(grid, cell, name)
        return marks.is_mark(cell) and names.all.find(cell.text) is None

    if not any(is_value(name, row.at(c)) for c, name in named.items() for row in rows):
        return False
    # Beside a column of options, such columns only describe each option.
    priced = [row for row in rows if not row.cells.keys().isdisjoint(amounts)]
    others = {column for row in priced for column in row.cells} - {*amounts, *named}
    counts = (sum(names.all.find(row.at(c).text) is not None for row in priced) for c in others)
    return 2 * max(counts, default=0) <= len(priced)


class VariantReader:
    """Reads the rows of variants, and refuses two that cover the same variant."""

    def __init__(
        self, conditions: Conditions, header: Row, rows: Sequence[Row], columns: dict[str, Cell]
    ) -> None:
        self._grid, self._header, names = conditions.grid, header, conditions.names
        self._list = ListReader(conditions, header, rows, columns)
        # A wide variable has too many values to spell out, so the indices of its segments stand in.
        self._segments = {
            name: Segments(names.domain_of(name), self._sets_of(name, rows))
            for name in columns
            if name in names.wide
        }
        self._values = {name: names.sets.get(name, (False, True)) for name in columns}
        self._values |= {
            name: range(len(segments.all)) for name, segments in self._segments.items()
        }
        self._seen: dict[tuple[Value, ...], Cell] = {}
        self._sets, self._columns = names.sets, columns
        # For each variable, the values that each row gives it, with the cell that names them.
        self.values: dict[str, list[tuple[Values, Cell]]] = {}

    def condition(self, row: Row) -> Condition | None:
        """Return when a row's amounts count, or None if the row is passed over."""
        test = self._list.combination(row)
        if test is None:
            return None
        choices = [self._choices(name, row) for name in self._values]
        if len(self._seen) + prod(map(len, choices)) > _MOST_VARIANTS:
            message = f"the rows stand for more than {_MOST_VARIANTS:,} variants"
            raise self._grid.error(row.first, message, "give each option an amount of its own")
        for variant in product(*choices):
            first = self._seen.setdefault(variant, row.first)
            if first is not row.first:
                message = f"row {first.row + 1} is for this variant too"
                raise self._grid.error(row.first, message, "give each variant one row")
        return test

    def warn_of_missing_rows(self) -> None:
        missing = next((v for v in product(*self._values.values()) if v not in self._seen), None)
        if missing is not None:
            values = dict(zip(self._values, missing, strict=True))
            for name, segments in self._segments.items():
                values[name] = segments.example(values[name])
            example = term_text(values)
            advice = "to rule such variants out, name this file in a `table` too"
            message = f"no row has {example}, so its amounts are 0; {advice}"
            self._grid.warn(self._header.first, message)

    def _choices(self, name: str, row: Row) -> Sequence[Value]:
        values = self._list.choices(name, row)
        if name in self._sets:
            whole = self._sets[name]
            own = (
                (whole if isinstance(whole, Domain) else tuple(whole)) if values is None else values
            )
            self.values.setdefault(name, []).append((own, row.at(self._columns[name].column)))
        if values is None:
            return self._values[name]
        return self._segments[name].of(values) if name in self._segments else values

    def _sets_of(self, name: str, rows: Sequence[Row]) -> Iterator[Values]:
        for row in rows:
            with suppress(InputError):  # It is reported when the row is read.
                yield self._list.choices(name, row) or ()
