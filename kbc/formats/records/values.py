"""Interprets a cell that is a Python value as a value of a variable or an atom.

Such cells come from mappings, JSON and dataframes. `plain_cell` first reduces the types of NumPy,
pandas and Arrow to Python's own. Cells of CSV files and workbooks go to `text_values` instead.
"""

from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import Any

from kbc.arguments import as_integer, as_truth, is_bool, shown
from kbc.language.domains import Domain, has_number, number_of, parsed, value_at, written
from kbc.language.pasted import plain_name
from kbc.language.sheets.marks import plain_truth
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value

_LONGEST_SHOWN = 40
_MOST_DIGITS = 4000  # Python refuses to write out a much longer integer.


class BadCell(Exception):
    """A cell is not a value of its variable.

    If it is a number or a date that merely lies outside the domain, `near` holds it.
    """

    def __init__(self, message: str, near: Value | None = None) -> None:
        super().__init__(message)
        self.near = near


def python_value(names: Names, name: str, cell: Any) -> Value | bool | None:
    """Return the value of a variable or an atom, or None if it is unknown; or raise BadCell."""
    own = plain_cell(cell)
    if own is None or (isinstance(own, str) and not own.strip()):
        return None
    if name not in names.sets:
        return _truth(name, own)
    if names.is_text(name):
        return _text(name, own)
    if names.has_symbols(name):
        return _symbol(names, name, own)
    return _of_a_domain(name, names.domain_of(name), own)


def plain_cell(cell: Any) -> Any:
    """Return a cell in Python's own types, and None for each library's way to say "no value".

    A float is the decimal that it is shown as, and a time at midnight is its date.
    """
    kind = type(cell)
    if cell is None or kind in (str, int, bool, date):
        return cell
    if kind.__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if hasattr(cell, "as_py"):  # This is a scalar of Arrow's.
        cell = cell.as_py()
    code = cell.dtype.kind if getattr(cell, "ndim", None) == 0 else ""
    if isinstance(cell, float) or code == "f":
        # str() of a float32 has just enough digits to identify it. As a float64 it would gain more.
        cell = Decimal(repr(float(cell)) if isinstance(cell, float) else str(cell))
    elif code == "M":
        day = cell.astype("datetime64[D]")
        if str(cell) == "NaT":
            return None
        return day.item() if day == cell and isinstance(day.item(), date) else cell
    elif code and code in "biuU":
        cell = cell.item()
    if isinstance(cell, Decimal):
        return None if cell.is_nan() else cell
    if isinstance(cell, datetime):
        is_midnight = cell.time() == time() and not getattr(cell, "nanosecond", 0)
        return cell.date() if is_midnight else cell
    # str() of a member of an enumeration would be its name.
    return str.__str__(cell) if isinstance(cell, str) else cell


def _truth(name: str, cell: Any) -> bool:
    if isinstance(cell, str):
        text = cell.strip().casefold().removesuffix("\ufe0f")
        truth = plain_truth(text[0] if text in ("0.0", "1.0") else text)
    else:
        truth = as_truth(cell)
    if truth is None:
        raise BadCell(f"{_shown(cell)} is not a value of {name}, which is yes or no")
    return truth


def _text(name: str, cell: Any) -> str:
    text = cell if isinstance(cell, str) else _spelling(cell)
    if text is None:
        raise BadCell(f"{_shown(cell)} is not a value of {name}, which is a text")
    return plain_name(text)


def _symbol(names: Names, name: str, cell: Any) -> Value:
    spellings = names.values_of(name)
    if isinstance(cell, str):
        texts = [cell, plain_name(cell.strip())]
    elif isinstance(cell, bool):
        # A reader of tables may have made a Boolean of the symbol `yes` or `true`.
        texts = [w for w in names.words_of(name) if plain_truth(w.casefold()) is cell]
        texts = texts if len(texts) == 1 and texts[0].isalpha() and len(texts[0]) > 1 else []
    else:
        texts = [text for text in (_spelling(cell),) if text is not None]
    for text in texts:
        if (value := spellings.find(text)) is not None:
            return value
    raise BadCell(f"{_shown(cell)} is not a value of {name}")


def _of_a_domain(name: str, domain: Domain, cell: Any) -> Value:
    own = parsed(domain, cell.strip().removeprefix("+")) if isinstance(cell, str) else cell
    if isinstance(cell, str) and own is None and domain.kind == "date":
        own = _midnight(cell.strip())
    number = None if isinstance(own, datetime) or _is_huge(own) else number_of(domain, own)
    if number is not None and has_number(domain, number):
        return value_at(domain, number)
    near = None if number is None else own if domain.kind == "date" else _plainest(own)
    raise BadCell(f"{_shown(cell)} is not a value of {name}, which is in {domain}", near)


def _midnight(text: str) -> date | None:
    """Read a date as JSON often has it: 2026-03-02T00:00:00."""
    try:
        moment = datetime.fromisoformat(text) if text[10:11] in ("T", " ") else None
    except ValueError:
        return None
    return moment.date() if moment and moment.time() == time() else None


def _plainest(number: Any) -> Any:
    whole = as_integer(number)
    return number if whole is None else whole


def _is_huge(cell: Any) -> bool:
    if isinstance(cell, Decimal):
        return not cell.is_finite() or abs(cell.adjusted()) > _MOST_DIGITS
    return isinstance(cell, int) and cell.bit_length() > 3 * _MOST_DIGITS


def _spelling(cell: Any) -> str | None:
    """Write a number or a date as a symbol or a text would have it."""
    if is_bool(cell) or isinstance(cell, datetime) or _is_huge(cell):
        return None
    if isinstance(cell, int | Decimal):
        return written(_plainest(cell))
    return cell.isoformat() if isinstance(cell, date) else None


def _shown(cell: Any) -> str:
    if isinstance(cell, Decimal | Fraction | date) or hasattr(cell, "dtype"):
        text = str(cell)
        return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
    return shown(cell)
