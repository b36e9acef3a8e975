"""Writes single cells as text or as JSON.

The `result_*` functions write what kbc has worked out. The `own_*` functions write a record's own
cells, which the user supplied and which should come back unchanged as far as the format allows.
"""

import json
import os
import re
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from typing import Any

from kbc.formats.records.values import plain_cell
from kbc.language.domains import Domain, written

# The JSON encoder cannot write a Decimal as a number. So it writes a string that starts with this
# random mark, and the mark and the quotes are removed afterwards.
_MARK = os.urandom(12).hex()
_POINT = re.compile(r"(?<=[0-9])\.(?=[0-9])")
_MARKED_NUMBER = re.compile(f'"{_MARK}([^"]*)"')


def result_text(value: Any, decimal_mark: str) -> str:
    """Write a result for people: `a, b` for a list, and `x = 1; y = a|b` for a mapping."""

    def one(value: Any) -> str:
        if isinstance(value, Decimal):
            return written(value).replace(".", decimal_mark)
        if isinstance(value, Domain):
            return _set_text(value, decimal_mark)
        return (
            "null" if value is None else str(value).lower() if type(value) is bool else str(value)
        )

    def alternatives(value: Any) -> str:
        return "|".join(map(one, value)) if isinstance(value, tuple) else one(value)

    if isinstance(value, dict):
        return "; ".join(f"{name} = {alternatives(own)}" for name, own in value.items())
    if isinstance(value, tuple | frozenset):
        items = _rule_names(value) if isinstance(value, frozenset) else map(one, value)
        return ", ".join(items)
    return "" if value is None else one(value)


def _set_text(values: Domain, decimal_mark: str = ".") -> str:
    """Write the values that are left for an output, where they are too many to list."""
    return f"any {values}" if values.kind == "text" else _POINT.sub(decimal_mark, str(values))


def own_text(cell: Any) -> str:
    """Write a cell that came as a Python value."""
    cell = plain_cell(cell)
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, date | time | Decimal):
        return str(cell)
    text = own_json(cell)
    return json.loads(text) if text.startswith('"') else text


def own_json(cell: Any) -> str:
    """Write a cell as JSON, in which a number stays a number, with all its digits."""
    try:
        return _MARKED_NUMBER.sub(r"\1", _own_json(plain_cell(cell)))
    except RecursionError:
        return '"(nested too deeply)"'


def _rule_names(rules: frozenset[Any]) -> list[str]:
    ordered = sorted(rules, key=lambda rule: (rule.file, rule.line, len(rule.name), rule.name))
    return [rule.name for rule in ordered]


def _result_form(value: Any) -> Any:
    if isinstance(value, frozenset):
        return _rule_names(value)
    if not isinstance(value, Decimal | Fraction | date | Domain):
        raise TypeError(f"{type(value).__name__} has no form in JSON")
    return _set_text(value) if isinstance(value, Domain) else written(value)


def _own_form(cell: Any) -> Any:
    if isinstance(cell, Decimal):
        return f"{_MARK}{cell}" if cell.is_finite() else None if cell.is_nan() else str(cell)
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    return cell.tolist() if hasattr(cell, "tolist") else str(cell)


# Decimals among the results are strings, as in all of kbc's JSON.
result_json = json.JSONEncoder(default=_result_form, ensure_ascii=False).encode
_own_json = json.JSONEncoder(default=_own_form, ensure_ascii=False).encode
