"""Prints wide variables as ranges, rather than value by value.

A variable is *wide* if it is over numbers, dates or text and has more than 32 values. To join
neighbouring values exactly, they are read as whole *units*: days, or the last decimal place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

from kbc.fields import digits, owner_of
from kbc.language.printer import constant_text, name_text

if TYPE_CHECKING:
    from kbc import CompiledBase, KnowledgeBase
    from kbc.results import Backbone, Domain, Range

T = TypeVar("T")


def ranges_text(ranges: Sequence[Range], domain: Domain) -> str:
    """List ranges, each with its lowest total if it has one, and then any unusual step."""
    texts = (str(r) if r.lowest is None else f"{r} ({digits(r.lowest)})" for r in ranges)
    is_spread = any(r.low != r.high for r in ranges)
    return ", ".join(texts) + (_step_text(domain) if is_spread else "")


def ranges_left(forced: Backbone, wide: Mapping[str, Domain]) -> list[str]:
    """Return a line for each wide variable, with the ranges that it can still be in."""
    return [
        f"{name_text(name)}: {ranges_text(forced.ranges[name], domain)}"
        for name, domain in wide.items()
        if name in forced.ranges
    ]


def spelling(*bases: KnowledgeBase | CompiledBase) -> Callable[[str], str]:
    """Return a function that quotes an atom's name where that is needed.

    Results list formulas such as `x >= 5` among the atoms, and the function leaves those unquoted.
    """
    has_domains = any(base.domains for base in bases)
    atoms = cache(lambda: {atom for base in bases for atom in base.atoms})

    def spell(text: str) -> str:
        name = name_text(text)
        return text if name != text and has_domains and text not in atoms() else name

    return spell


def folded(
    rows: Iterable[tuple[str, T]], wide: Mapping[str, Domain], spell: Callable[[str], str]
) -> Iterator[tuple[str, T]]:
    """Join rows such as `x=3` to `x=9` into one for `x in 3..9`, if their figures are the same."""
    runs: list[list[Any]] = []  # each is [name, figure, first, last], with the ends in units
    for atom, figure in rows:
        name = owner_of(atom, wide)
        if name is None:
            runs.append([atom, figure, None, None])
            continue
        units = _units(atom[len(name) + 1 :], wide[name])
        before = units - _step_in_units(wide[name])
        if runs and runs[-1][:2] == [name, figure] and runs[-1][3] == before:
            runs[-1][3] = units
        else:
            runs.append([name, figure, units, units])
    for name, figure, first, last in runs:
        if first is None:
            yield spell(name), figure
            continue
        low, high = (_value_text(end, wide[name]) for end in (first, last))
        values = f"= {low}" if first == last else f"in {low}..{high}{_step_text(wide[name])}"
        yield f"{name_text(name)} {values}", figure


def _step_in_units(domain: Domain) -> int:
    return int(domain.step * 10**domain.places)


def _step_text(domain: Domain) -> str:
    units = _step_in_units(domain)
    if units < 2:
        return ""
    return f" step {units if domain.kind == 'date' else _value_text(units, domain)}"


def _units(text: str, domain: Domain) -> int:
    """Read a value as a whole number: of days, or of the last decimal place."""
    if domain.kind == "date":
        from datetime import date

        return date.fromisoformat(text).toordinal()
    whole, _, decimals = text.partition(".")
    return int(whole + decimals.ljust(domain.places, "0"))


def _value_text(units: int, domain: Domain) -> str:
    from datetime import date
    from decimal import Decimal

    if domain.kind == "date":
        return str(date.fromordinal(units))
    return constant_text(Decimal(f"{units}E-{domain.places}"))
