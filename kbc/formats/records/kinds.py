"""The names and types of the columns that `apply` adds to its records.

Dataframes and Parquet files need a type for each column. It is chosen from the base alone, and not
from the results, so that every block and every run gives the same schema.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

from kbc.language.domains import Domain, hull_of

_MOST_DIGITS = 38  # Arrow and Polars have decimals of 128 bits.


class Kind(NamedTuple):
    """A column's type: bool, int, decimal, float, date or text. Only a decimal has `places`."""

    name: str
    places: int = 0


BOOL, INT, FLOAT, DATE, TEXT = map(Kind, ("bool", "int", "float", "date", "text"))


class Heading(str):
    """The name of a column of results, with a kind that depends on the base alone."""

    kind: Kind

    def __new__(cls, name: str, kind: Kind = TEXT) -> Self:
        heading = super().__new__(cls, name)
        heading.kind = kind
        return heading


def number_kind(places: int | None, largest: int = 0) -> Kind:
    """Choose a type for numbers up to `largest`, with `places` decimals or None for unlimited."""
    is_long = largest >= 10 ** max(0, _MOST_DIGITS - (places or 0))
    if places is None:
        return FLOAT
    if is_long or places > _MOST_DIGITS:
        return TEXT
    return Kind("decimal", places) if places or largest >= 2**63 else INT


def domain_kind(domain: Domain) -> Kind:
    if domain.kind != "number":
        return DATE if domain.kind == "date" else TEXT
    ends = hull_of(domain)[:2] if domain else ()
    largest = max((abs(int(end)) for end in ends if end is not None), default=0)
    return number_kind(domain.places if domain.step else None, largest)


def unused_names(header: Sequence[str], added: Sequence[str]) -> list[str]:
    """Name the added columns so that none is like another, or like one of the user's."""
    own, wanted = {name.strip().casefold() for name in header}, set(added)
    found: dict[str, None] = {}
    for name in added:
        free, number = name, 1
        while free.casefold() in own or free in found or (number > 1 and free in wanted):
            number += 1
            free = f"{name}_{number}"
        found[free] = None
    return list(found)
