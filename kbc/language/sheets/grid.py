"""Splits the text of a sheet into rows and cells, and makes errors that point at a cell.

Every sheet arrives as CSV text, even one from a workbook. The delimiter of a CSV file is taken from
a first line such as `sep=;`, or else guessed. A `Grid` also collects the rows and columns that its
readers pass over, so that one warning can name them all.
"""

import csv
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.language.syntax import Sheet

# If two of these occur in equally many lines, the earlier wins, since a comma may also be a decimal
# mark.
_DELIMITERS = "\t;,"
ANNOUNCED = re.compile(r'"?sep=(.)"?[ ,;]*(?:\r\n|\r|\n)', re.I)  # Excel reads such a first line.
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_SAMPLE_LINES = 1000
# A message quotes enough of a cell to find it by.
_QUOTED_CHARACTERS = 40
_MOST_NAMED = 5  # A warning names about this many rows, columns or sheets, and counts the rest.


class Cell(NamedTuple):
    """A cell's text, without the spaces around it. Rows and columns count from 0."""

    text: str
    row: int
    column: int
    is_number: bool = False  # whether a workbook stores it as a number, which is never ambiguous

    @property
    def name(self) -> str:
        return f"{column_name(self.column)}{self.row + 1}"

    @property
    def quoted(self) -> str:
        return f"'{self.text[:_QUOTED_CHARACTERS]}'"


class Row(NamedTuple):
    """A row that is not empty, with its span in the text.

    `cells` has only the cells that hold something, by column. `width` counts the empty ones too.
    """

    number: int
    cells: dict[int, Cell]
    width: int
    start: int
    end: int

    def at(self, column: int) -> Cell:
        return self.cells.get(column) or Cell("", self.number, column)

    @property
    def first(self) -> Cell:
        return next(iter(self.cells.values()))

    @property
    def may_be_title(self) -> bool:
        """Whether all its filled cells have the same text, as a title does even if it is merged."""
        return len({cell.text for cell in self.cells.values()}) == 1


class Grid:
    """The rows of a sheet, leaving out the empty ones. `source` has the sheet's text."""

    def __init__(self, source: Source, sheet: Sheet, budget: Budget) -> None:
        self.source = source
        self.is_workbook = sheet.is_workbook
        self.has_labels = False  # whether a `labels` statement reads it, perhaps beside prices
        self.units = sheet.units
        self._hidden = sheet.hidden
        self._columns_passed: dict[int, Cell] = {}
        self._rows_passed: dict[int, Row] = {}
        announced = None if sheet.is_workbook else ANNOUNCED.match(sheet.text)
        start = announced.end() if announced else 0
        lines = _LINE.findall(sheet.text.removesuffix("\x1a"), start)
        if announced and announced[1] not in ' "':
            self.delimiter = announced[1]
        else:
            self.delimiter = "," if sheet.is_workbook else _delimiter_of(lines[:_SAMPLE_LINES])
        self.rows = list(budget.watching(self._rows(lines, start)))
        if not self.rows:
            raise self.source.error(0, "this table is empty")
        self._starts = {row.number: row.start for row in self.rows}

    def error(self, cell: Cell, message: str, hint: str | None = None) -> InputError:
        """Make an error at a cell, which it names as a spreadsheet does."""
        message = f"cell {cell.name}: {message}"
        if self.is_workbook:
            line, column = cell.row + 1, cell.column + 1
            return InputError(message, file=self.source.name, line=line, column=column, hint=hint)
        sign = re.escape(self.delimiter)
        before = rf'(?:(?> *"(?:[^"]|"")*")?[^{sign}\r\n]*{sign}?){{{cell.column}}} *'
        match = re.compile(before).match(self.source.text, self._starts[cell.row])
        assert match is not None
        return self.source.error(match.end(), message, hint)

    def start_of(self, cell: Cell) -> int:
        """Return the offset of a cell's row."""
        return self._starts[cell.row]

    def refuse(self, error: InputError) -> None:
        """Raise an error that 0.2.0 did not. For a file that it compiled, only warn and return."""
        offset = self.source.start_of(error.line or 1)
        if not self.source.was_misread(offset, error.message, since=3):
            raise error

    def was_misread(self, cell: Cell, message: str, since: int = 3) -> bool:
        """Call `Source.was_misread` for a cell: say whether an older reader compiled this sheet."""
        offset = self._starts[cell.row]
        return self.source.was_misread(offset, f"cell {cell.name}: {message}", since=since)

    def warn(self, cell: Cell, message: str) -> None:
        line = self.source.line_of(self._starts[cell.row])
        self.source.warn(line, f"cell {cell.name}: {message}")

    def pass_over_column(self, head: Cell) -> None:
        self._columns_passed[head.column] = head

    def pass_over_row(self, row: Row) -> None:
        self._rows_passed[row.number] = row

    def name_what_was_passed_over(self) -> None:
        """Give one warning for all the columns, rows and sheets that were not read."""
        columns = [
            f"column {column_name(column)}" + (f" ({head.quoted})" if head.text else "")
            for column, head in sorted(self._columns_passed.items())
        ]
        rows = [f"row {n + 1} ({row.first.quoted})" for n, row in sorted(self._rows_passed.items())]
        sheets = [f"the hidden sheet '{title}'" for title in self._hidden]
        parts = [part for kind in (columns, rows, sheets) for part in _first_few(kind)]
        if parts:
            self.source.warn(1, f"passed over {', '.join(parts)}")

    def _rows(self, lines: list[str], start: int) -> Iterator[Row]:
        starts = list(accumulate(map(len, lines), initial=start))
        # The strict mode of `csv` notices an unclosed quote, which would swallow rows. But it
        # allows no spaces behind a closing quote, so those are removed first.
        padding = re.compile(rf'" +(?={re.escape(self.delimiter)}|[\r\n]|\Z)')
        reader = csv.reader(
            lines if self.is_workbook else (padding.sub('"', line) for line in lines),
            delimiter=self.delimiter,
            skipinitialspace=True,
            strict=True,
            quoting=csv.QUOTE_NONNUMERIC if self.is_workbook else csv.QUOTE_MINIMAL,
        )
        done = 0
        try:
            for number, values in enumerate(reader):
                cells = (_cell(value, number, column) for column, value in enumerate(values))
                filled = {cell.column: cell for cell in cells if cell.text}
                if filled:
                    yield Row(number, filled, len(values), starts[done], starts[reader.line_num])
                done = reader.line_num
        except (csv.Error, ValueError):
            hint = 'a quoted cell ends with " before the next one; inside it, write ""'
            raise self.source.error(
                starts[done], "the quotes of this row do not match", hint
            ) from None


def column_name(column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return letters


def _first_few(parts: list[str]) -> list[str]:
    more = len(parts) - _MOST_NAMED
    return [*parts[:_MOST_NAMED], f"{more:,} more"] if more > 1 else parts


def _cell(value: str | float, row: int, column: int) -> Cell:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits. What a float has beyond those was never typed.
        return Cell(f"{value:.15g}", row, column, is_number=True)
    return Cell(plain_name(value).strip(), row, column)


def _delimiter_of(lines: list[str]) -> str:
    bare = re.sub(r'"[^"]*"', "", "".join(lines)).splitlines()
    counts = {sign: sum(sign in line.strip() for line in bare) for sign in _DELIMITERS}
    counts["\t"] = sum("\t" in line for line in bare)
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else ","
