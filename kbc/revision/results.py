"""The records of a change to a base: what it gave up, what that cost, and the markers it left.

Only `Marker` is public. The API makes its `Revision` from a `Change`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kbc.context.context import RuleContext
from kbc.encoding.theory import Rule


@dataclass(frozen=True)
class Price:
    """The weight of the rules that were given up, and what is known of how good that choice is.

    `bound`, `is_minimal` and `is_tied` mean something only under a policy that takes a fix.
    """

    cost: int = 0
    bound: int | None = 0  # No fix costs less than this.
    is_minimal: bool | None = True  # whether every rule of the fix is proved to be needed
    is_tied: bool | None = False  # whether another fix costs the same; None if that is not known

    def __add__(self, other: "Price") -> "Price":
        if self.bound is None or other.bound is None:
            return Price(self.cost + other.cost, None, None, None)
        is_minimal, ties = self.is_minimal and other.is_minimal, {self.is_tied, other.is_tied}
        is_tied = True in ties or (None if None in ties else False)
        return Price(self.cost + other.cost, self.bound + other.bound, is_minimal, is_tied)


class Effects(NamedTuple):
    """The rules that an edit has switched off and brought back. Each is None if time ran out."""

    switched_off: frozenset[Rule] | None = frozenset()
    restored: frozenset[Rule] | None = frozenset()


@dataclass(frozen=True)
class Change:
    """The base after a change, with the rules that were given up and what that cost."""

    context: RuleContext
    marker: str | None = None
    weakened: frozenset[Rule] = frozenset()
    dropped: frozenset[Rule] = frozenset()
    exact: bool = True
    conflicts: tuple[frozenset[Rule], ...] = ()
    unless: tuple[str, ...] = ()  # the situations that a contraction has made possible
    situations: Mapping[int, Sequence[str]] = field(default_factory=dict)  # by weakened rule
    price: Price = Price()
    stripped: tuple[str, ...] = ()  # the markers that are gone
    # The old rules keep their order, except that those at these places have left the text.
    gone: frozenset[int] = frozenset()
    # The old rules as they are to be reported, if a merge has renamed them.
    originals: Sequence[Rule] | None = None
    effects: Effects | None = None  # None until they have been worked out


@dataclass(frozen=True)
class Marker:
    """A past revision.

    Attributes:
        name: The marker, which is the atom that it weakened rules with, such as `ab_R1`.
        rules: The rules that it weakened.
        in_force: Whether the marker is currently false, so that it switches none of them off.
        hidden: Those of its rules that are switched off, by this marker or by another.

    Example:
        >>> (marker,) = kbc.parse("rain").revise("!rain").base.revisions()
        >>> marker.name, marker.in_force
        ('ab_R1', False)
    """

    name: str
    rules: tuple[Rule, ...]
    in_force: bool
    hidden: frozenset[Rule]
