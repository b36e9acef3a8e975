"""The first few results of a lazy search, and whether there are more.

There may be exponentially many conflicts, fixes or diagnoses, so users ask for a few. A `Listing`
says why it ends, so that a list cut short is never mistaken for the whole.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from kbc.budget import Budget
from kbc.errors import Timeout

T = TypeVar("T")
# As long as a person will wait for what was not asked for, such as whether a list goes on.
EXTRA_SECONDS = 5.0


@dataclass(frozen=True)
class Listing(Generic[T]):
    r"""The start of a list, and why it ends there. Like a list, it is false if it is empty.

    Attributes:
        items: What was found, in that order.
        complete: Whether there is known to be nothing more.
        timed_out: Whether the time ran out before there were as many as were asked for.
        has_more: Whether there is known to be more.

    Example:
        >>> fixes = kbc.parse("rain\n!rain").diagnose(fixes=1).fixes
        >>> len(fixes), fixes.complete, fixes.has_more
        (1, False, True)
    """

    items: tuple[T, ...] = ()
    complete: bool = False
    timed_out: bool = False
    has_more: bool = False

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[T]:
        return iter(self.items)


def draw(search: Callable[[Budget], Iterator[T]], most: int | None, budget: Budget) -> Listing[T]:
    """Take up to `most` results, or all for None, and then look briefly for one more."""
    own = budget.share(1)
    items: list[T] = []
    try:
        results = search(own)
        while len(items) != most:
            items.append(next(results))
        own.shorten(EXTRA_SECONDS)
        with suppress(Timeout):
            next(results)
            return Listing(tuple(items), has_more=True)
    except StopIteration:
        return Listing(tuple(items), complete=True)
    except Timeout:
        return Listing(tuple(items), timed_out=True)
    return Listing(tuple(items))
