"""Reads a single number or date in a cell, as a constant for some variable.

`cells.py` splits a cell such as `1,5..2,5` into its constants, and this module reads each. Numbers
are read by `numbers.py`, with the decimal marks that the whole sheet implies. A date is year first,
or of the form `1.7.2025`.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from kbc.caching import cached_property
from kbc.errors import InputError
from kbc.language.arithmetic import Number
from kbc.language.domains import Domain
from kbc.language.sheets import numbers
from kbc.language.sheets.grid import Cell, Grid

_DATES = (
    # A workbook gives some dates with midnight behind them.
    re.compile(r"(?P<y>[0-9]{4})([-/])(?P<m>[0-9]{1,2})\2(?P<d>[0-9]{1,2})(?:[ T]00:00(?::00)?)?"),
    re.compile(r"(?P<d>[0-9]{1,2})\.(?P<m>[0-9]{1,2})\.(?P<y>[0-9]{4})"),
)
_AROUND_NUMBERS = re.compile(r"(?i)\.\.|not|[][()<>=!≤≥≠|;…–]|,\s")
_NUMBER_HINT = "write a number without a unit, a range like 18..21, or a comparison like >= 65"


class CellError(Exception):
    """A mistake in the part `text` of a cell. `Names` turns it into an InputError.

    `problem` is what the message says about the text. None means "is not a value of the variable".
    """

    def __init__(self, text: str, problem: str | None = None, hint: str | None = None) -> None:
        super().__init__(text)
        self.text, self.problem, self.hint = text, problem, hint


class Unclear(CellError):
    """The text is not written like a number, a date or a range at all."""


class Constants:
    """A reader of the constants in one sheet. `cell` is the one that is being read."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.cell = grid.rows[0].first
        self.doubts: list[str] = []  # warnings about that cell, which the caller gives
        self._currencies: dict[int, numbers.Written] = {}  # each column's first amount of money

    def warn(self, message: str) -> None:
        self.doubts.append(message)

    def takes_decimal_commas(self, whole: Domain) -> bool:
        """Say whether `1,5` is surely one number, rather than two."""
        return not _is_whole(whole) and "." not in self.decimal_marks

    def number(self, text: str, whole: Domain) -> Number:
        """Read a constant of the variable's kind. It need not be among its values."""
        if whole.kind == "date":
            return _day(text)
        amount = self._written(self.cell._replace(text=text))
        if amount is None:
            raise Unclear(text, None, _NUMBER_HINT)
        if amount.currency:
            first = self._currencies.setdefault(self.cell.column, amount)
            numbers.refuse_two_currencies(self._grid, [first, amount])
        try:
            marks = self.decimal_marks if amount.is_ambiguous else set()
            number = numbers.amount_in(self._grid, amount, marks)
        except InputError:
            if not amount.is_ambiguous:
                raise Unclear(text, None, "digits go in groups of three") from None
            number = None
        # For a variable over whole numbers, `1.000` more likely means a thousand than 1, whatever
        # the other cells suggest. So it is refused rather than read as 1.
        if number is None or (amount.is_ambiguous and _is_whole(whole) and -1000 < number < 1000):
            digits = amount.digits
            grouped, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".")
            hint = f"write {grouped}, or {digits}0 for the decimal"
            raise CellError(text, f"could be {grouped} or {decimal}", hint)
        return number

    def _written(self, cell: Cell) -> numbers.Written | None:
        """Take a number apart, or return None. Only a price list takes `(12)` or `12-` for -12."""
        if re.search(r"[()]|[0-9]\s*[-–—−]\D*\Z", cell.text) or not re.search("[0-9]", cell.text):
            return None
        try:
            return numbers.written(self._grid, cell)
        except InputError:
            return None

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that are implied by the cells that hold only numbers or ranges."""
        cells = {
            c.text: c for row in self._grid.rows for c in row.cells.values() if not c.is_number
        }
        doubtful = (cell for text, cell in cells.items() if "." in text or "," in text)
        return numbers.decimal_marks(each for cell in doubtful for each in self._amounts(cell))

    def _amounts(self, cell: Cell) -> Iterator[numbers.Written]:
        parts = filter(None, map(str.strip, _AROUND_NUMBERS.split(cell.text)))
        found = [self._written(cell._replace(text=part)) for part in parts]
        for amount in filter(None, found if all(found) else ()):
            with suppress(InputError):
                if amount.decimal_mark:
                    numbers.amount_in(self._grid, amount, set())
                    yield amount


def _is_whole(domain: Domain) -> bool:
    return bool(domain.step) and not domain.places


def _day(text: str) -> int:
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if match is None:
        raise Unclear(text, None, "write year, month and day, as in 2025-07-01")
    try:
        return date(int(match["y"]), int(match["m"]), int(match["d"])).toordinal()
    except ValueError as error:
        raise CellError(text, "is no date", str(error)) from None
