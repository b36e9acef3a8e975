"""The `Verdict` on a query, and how two tests for a model decide it."""

from collections.abc import Callable
from enum import StrEnum

from kbc.language.source import Source


class Verdict(StrEnum):
    """In how many of the models a formula holds. Only `ENTAILED` is true.

    Attributes:
        ENTAILED: It holds in all.
        REFUTED: It holds in none.
        OPEN: It holds in some, and fails in others.
        INCONSISTENT: There are no models.
        UNKNOWN: The time ran out.

    Example:
        >>> verdict = kbc.parse("rain -> wet").query("wet")
        >>> verdict, bool(verdict)
        (<Verdict.OPEN: 'open'>, False)
    """

    ENTAILED = "entailed"
    REFUTED = "refuted"
    OPEN = "open"
    INCONSISTENT = "inconsistent"
    UNKNOWN = "unknown"

    def __bool__(self) -> bool:
        return self is Verdict.ENTAILED


# Gives the verdict on the formula in a source. If a DIMACS clause is passed too, that is the query,
# and the source only locates errors.
Asker = Callable[[Source, list[int] | None], Verdict]


def verdict_of(is_possible: Callable[[int], bool], claim: int) -> Verdict:
    """Judge the wire `claim` by whether it and its negation have models."""
    can_fail = is_possible(-claim)
    if is_possible(claim):
        return Verdict.OPEN if can_fail else Verdict.ENTAILED
    return Verdict.REFUTED if can_fail else Verdict.INCONSISTENT
