"""What a revision has done, and what past revisions still do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kbc.context.context import RuleContext
from kbc.encoding.theory import Rule


@dataclass(frozen=True)
class Price:
    """The weight that was given up. Only a policy that takes a fix has the other three."""

    cost: int = 0
    bound: int | None = 0
    is_minimal: bool | None = True
    is_tied: bool | None = False  # whether another fix costs the same; None if that is not known

    def __add__(self, other: "Price") -> "Price":
        if self.bound is None or other.bound is None:
            return Price(self.cost + other.cost, None, None, None)
        is_minimal, ties = self.is_minimal and other.is_minimal, {self.is_tied, other.is_tied}
        is_tied = True in ties or (None if None in ties else False)
        return Price(self.cost + other.cost, self.bound + other.bound, is_minimal, is_tied)


class Effects(NamedTuple):
    """The rules that an edit has switched off, and brought back. None is not known in time."""

    switched_off: frozenset[Rule] | None = frozenset()
    restored: frozenset[Rule] | None = frozenset()


@dataclass(frozen=True)
class Change:
    """The context that a revision leads to, and its cost. The public `Revision` is made from it."""

    context: RuleContext
    marker: str | None = None
    weakened: frozenset[Rule] = frozenset()
    dropped: frozenset[Rule] = frozenset()
    exact: bool = True
    conflicts: tuple[frozenset[Rule], ...] = ()
    unless: tuple[str, ...] = ()
    situations: Mapping[int, Sequence[str]] = field(default_factory=dict)  # those of each rule
    price: Price = Price()
    stripped: tuple[str, ...] = ()  # the markers that are gone
    # The old rules keep their order. These are the places of those that have left the text, and
    # the rules as they are to be shown, if not as the old bases have them.
    gone: frozenset[int] = frozenset()
    originals: Sequence[Rule] | None = None
    effects: Effects | None = None  # None until they have been worked out


@dataclass(frozen=True)
class Marker:
    """A past revision.

    Attributes:
        name: The atom that it weakened rules with, such as `ab_R1`.
        rules: The rules that it weakened.
        in_force: Whether the marker is false now, so that it hides none of them.
        hidden: Those of its rules that this or another marker is hiding.

    Example:
        >>> (marker,) = kbc.parse("rain").revise("!rain").base.revisions()
        >>> marker.name, marker.in_force
        ('ab_R1', False)
    """

    name: str
    rules: tuple[Rule, ...]
    in_force: bool
    hidden: frozenset[Rule]
