"""The results for a block of records, by columns. `tallies` has the types that users see."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kbc.formats.records.blocks import Coded, RecordBlock

STATUSES = ("ok", "undecided", "impossible", "invalid")


@dataclass(frozen=True)
class Judged:
    """A block of records with its results, each of which is a column."""

    block: "RecordBlock"
    status: "Coded"  # Its values are STATUSES.
    outputs: "Mapping[str, Coded]"  # None is open. The value of a DMN list is a tuple.
    quantities: "Mapping[str, Coded]"  # Each value is an int, a Decimal, or None if it is open.
    # These are in the order in which they are shown, and None where they do not apply:
    #   error      a string
    #   missing    a tuple of names; only if there are outputs
    #   remaining  a dict from each open output to a tuple of values, or to a Domain; likewise
    #   because    a frozenset of Rule; only if reasons were asked for
    #   changes    a dict from name to new value, empty if none is needed, and None if none will do
    details: "Mapping[str, Coded]" = field(default_factory=dict)

    @property
    def size(self) -> int:
        """How many of the block's records were judged: fewer than all if the time ran out."""
        return len(self.status.codes)
