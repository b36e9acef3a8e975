"""Reads amounts as spreadsheets write them: with currencies, decimal commas and groups of digits.

`1,299` means 1299 in one country and 1.299 in another. So an amount is read in two steps. `written`
takes a cell apart without deciding that. `amount_in` then decides by the decimal marks of the
sheet's other cells, by the currency, or by the delimiter. If none of those settles it, the cell is
an error.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from kbc.errors import InputError
from kbc.language.sheets.grid import Cell, Grid
from kbc.limits import MAX_DIGITS

# Units are deliberately not accepted: a column that mixed grams and kilograms would be misread.
CURRENCY = re.compile(
    r"[A-Z]{0,2}[$£¥¢\u20a0-\u20c0]"
    r"|(?i:EUR|USD|GBP|CHF|JPY|CNY|SEK|NOK|DKK|PLN|CZK|HUF|RON|CAD|AUD|NZD|INR|BRL|MXN|ZAR)"
    r"|(?i:kr|Fr)\.?|zł|Kč"
)
_DASHES = str.maketrans("\u2212\u2010\u2011\u2012\u2013\u2014’", "------'")
_NUMBER = re.compile(
    r"([-+]?) *([0-9][0-9 '.,]*?|[.,][0-9]+)(?:([.,])--?)?([eE][-+]?[0-9]{1,2})? *(-?)"
)
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([ '.,])(?:[0-9]{2,3}\1)*[0-9]{3}")
# In a number such as `1,299` or `1.299`, the mark could stand before decimals or thousands.
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_CODES = {"€": "EUR", "£": "GBP"}
# Countries with these currencies write a full stop before decimals.
_WITH_A_FULL_STOP = ("$", "US$", "£", "¥")
_OTHER_MARK = {".": ",", ",": "."}


class Written(NamedTuple):
    """An amount whose decimal mark may not be known yet."""

    cell: Cell
    is_negative: bool
    digits: str
    exponent: str = ""
    currency: str = ""

    @property
    def is_ambiguous(self) -> bool:
        is_typed = self.cell.is_number or self.exponent
        return not is_typed and bool(_EITHER_WAY.fullmatch(self.digits))

    @property
    def decimal_mark(self) -> str | None:
        """The decimal mark that this amount implies by itself, or None if it implies none."""
        marks = [sign for sign in self.digits if sign in _OTHER_MARK]
        if not marks or self.is_ambiguous:
            return None
        return _OTHER_MARK[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]


def written(grid: Grid, cell: Cell) -> Written:
    """Take a cell apart. An empty one or a dash is 0, and brackets negate, as in accounts."""
    currency = None if cell.is_number else CURRENCY.search(cell.text)
    sign = currency[0] if currency else ""
    text = cell.text.replace(sign, "", 1).translate(_DASHES).strip()
    if text in ("", "-"):
        return Written(cell, False, "0")
    is_bracketed = text[0] + text[-1] == "()"
    match = len(text) <= MAX_DIGITS and _NUMBER.fullmatch(
        text[1:-1].strip() if is_bracketed else text
    )
    if not match or is_bracketed + bool(match[1]) + bool(match[5]) > 1:
        hint = "write a number such as 1299.50, without a unit, or leave the cell empty for 0"
        raise grid.error(cell, f"{cell.quoted} is not an amount", hint)
    is_negative = is_bracketed or "-" in (match[1], match[5])
    digits = match[2].strip() + (f"{match[3]}0" if match[3] else "")  # `12,-` is `12,0`.
    return Written(cell, is_negative, digits, match[4] or "", sign.upper().rstrip("."))


def is_amount(grid: Grid, cell: Cell) -> bool:
    if not any(map(str.isdigit, cell.text)) or not _NUMBER.search(cell.text):
        return False
    try:
        written(grid, cell)
    except InputError:
        return False
    return True


def decimal_marks(amounts: Iterable[Written]) -> set[str]:
    """Return the decimal marks that these amounts imply, ignoring a workbook's numeric cells."""
    return {mark for each in amounts if (mark := each.decimal_mark) and not each.cell.is_number}


def amounts_of(grid: Grid, column: Sequence[Written], marks: set[str]) -> Iterator[int | Fraction]:
    """Read a column's amounts exactly. `marks` are the decimal marks of its sheet."""
    refuse_two_currencies(grid, column)
    _check_number_formats(grid, column)
    # A spreadsheet shows all the money in a column with the same number of decimals. So if one
    # amount has none, then none has any.
    is_whole = any(each.currency and each.digits.isdigit() for each in column)
    for amount in column:
        yield amount_in(grid, amount, marks, is_whole)


def amount_in(
    grid: Grid, amount: Written, marks: set[str], is_whole: bool = False
) -> int | Fraction:
    """Read one amount. `is_whole` says whether its column shows money without decimals."""
    is_grouped = not marks and amount.is_ambiguous and _has_thousands(grid, amount, is_whole)
    return _amount_of(grid, amount, {_OTHER_MARK[amount.digits[-4]]} if is_grouped else marks)


def refuse_two_currencies(grid: Grid, column: Sequence[Written]) -> None:
    _refuse_two_units(grid, {each.cell: each.currency for each in column if each.currency})


def _has_thousands(grid: Grid, amount: Written, is_whole: bool) -> bool:
    """Say whether its currency shows that an amount such as `$1,299` has no decimals."""
    if amount.currency in _WITH_A_FULL_STOP:
        return amount.digits[-4] == ","
    message = f"{amount.cell.quoted} has thousands"
    return bool(amount.currency) and is_whole and not grid.was_misread(amount.cell, message)


def _check_number_formats(grid: Grid, column: Sequence[Written]) -> None:
    """Refuse a column whose number formats show two units, and warn of percentages."""
    amounts = [each for each in column if each.digits.strip("0")] if grid.units else []
    units = {e.cell: e.currency or grid.units.get((e.cell.row, e.cell.column), "") for e in amounts}
    percentage = next((cell for cell, unit in units.items() if unit == "%"), None)
    # A number without a unit may stand among those of any unit, but not among percentages, which
    # are scaled by 100.
    shown = {cell: unit or "no unit" for cell, unit in units.items() if unit or percentage}
    _refuse_two_units(grid, shown)
    if percentage:
        grid.warn(percentage, f"percentages are read as fractions: this one is {percentage.text}")


def _refuse_two_units(grid: Grid, units: dict[Cell, str]) -> None:
    first: dict[str, Cell] = {}
    for cell, unit in units.items():
        code = unit.upper().rstrip(".") if CURRENCY.fullmatch(unit) else unit
        first.setdefault(_CODES.get(code, code), cell)
    if len(first) > 1:
        one, other, *_ = first.values()
        message = f"this is in {units[other]}, but row {one.row + 1} is in {units[one]}"
        raise grid.error(other, message, "use one currency or unit in a column")


def _amount_of(grid: Grid, amount: Written, marks: set[str]) -> int | Fraction:
    cell, digits, mark = amount.cell, amount.digits, amount.decimal_mark
    if amount.is_ambiguous:
        own = digits[-4]
        # In countries with a decimal comma, spreadsheets do not separate cells by commas.
        is_plain = not marks and own == "." and grid.delimiter == "," and not grid.is_workbook
        if len(marks) != 1 and not is_plain:
            whole = digits.replace(own, "")
            message = f"{cell.quoted} could be {whole} or {digits.replace(',', '.')}"
            raise grid.error(cell, message, f"write {whole}, or {digits}0 for the decimal")
        mark = "." if is_plain else min(marks)
    whole, _, decimals = digits.partition(mark or "|")
    if not (_WHOLE.fullmatch(whole) and re.fullmatch("[0-9]*", decimals)):
        raise grid.error(cell, f"{cell.quoted} is not an amount", "digits go in groups of three")
    value = Fraction(f"0{re.sub('[^0-9]', '', whole)}.{decimals}0{amount.exponent}")
    value = -value if amount.is_negative else value
    return int(value) if value.denominator == 1 else value
