"""What a search for the cheapest models gives, by whatever route."""

from collections.abc import Sequence
from typing import NamedTuple


class Found(NamedTuple):
    """A model with a byte for each atom, its cost, and a proved lower bound on every model's cost.

    Costs are in the units of a `Linear`, or are the weights of soft rules.
    """

    model: bytes
    units: int
    bound: int
    broken: Sequence[int] = ()  # the soft rules that it breaks
