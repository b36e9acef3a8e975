"""Writes numbers, dates and ranges as JSON, without rounding.

Many readers of JSON take every number for a double. So decimals, fractions and counts are written
as strings. `kbc.fields` builds on this.
"""

from __future__ import annotations

import json
from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, Any

from kbc.language.printer import constant_text

if TYPE_CHECKING:
    from decimal import Decimal

    from kbc.language.domains import Domain, Range

Fields = dict[str, Any]
_FEW_VALUES = 32  # So many still make a line of text, or a few rows of buttons.


def value_text(value: Any) -> str:
    """Write a decimal, a fraction or a date."""
    if not (hasattr(value, "as_integer_ratio") or hasattr(value, "isoformat")):
        raise TypeError(f"{type(value).__name__} has no form in JSON")
    return constant_text(value)


json_text = json.JSONEncoder(default=value_text).encode


def wide_among(domains: Mapping[str, Domain]) -> dict[str, Domain]:
    """Return the *wide* variables: those with too many values to show one by one."""
    return {name: d for name, d in domains.items() if d.size is None or d.size > _FEW_VALUES}


def owner_of(atom: str, variables: Container[str]) -> str | None:
    """Return the variable that an atom such as `age=18` is a value of, if it is in `variables`."""
    name, _, value = atom.rpartition("=")
    is_a_value = name in variables and value[-1:].isdigit() and not value.strip("-.0123456789")
    return name if is_a_value else None


def digits(count: int | Decimal) -> str:
    """Write a number of any size. str() refuses one of more than 4,300 digits."""
    from decimal import Decimal

    return format(Decimal(count), "f")


def domain_fields(domain: Domain) -> Fields:
    """Describe the values that a variable is declared with."""
    if domain.kind == "text":
        return {"kind": "text", "names": domain.names}
    from decimal import Decimal

    units, places = int(domain.step * 10**domain.places), domain.places
    return {
        "kind": domain.kind,
        "ranges": list(map(range_fields, domain.ranges)),
        "step": Decimal(f"{units}E-{places}") if places and units else units,
        "places": places,
        "size": None if domain.size is None else digits(domain.size),
    }


def range_fields(span: Range) -> Fields:
    fields = {"low": span.low, "high": span.high}
    fields |= {key: True for key in ("low_open", "high_open") if getattr(span, key)}
    return fields if span.lowest is None else fields | {"lowest": digits(span.lowest)}
