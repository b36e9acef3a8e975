"""What a search for the cheapest models gives, by whatever route."""

from collections.abc import Sequence
from typing import NamedTuple


class Found(NamedTuple):
    """A model with a byte for each atom, its units, and the units that no model goes below."""

    model: bytes
    units: int
    bound: int
    broken: Sequence[int] = ()  # the owners of the clauses that it pays for
