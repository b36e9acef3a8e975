"""The first so many of a lazy search, and whether there are more."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from kbc import Budget, Timeout

T = TypeVar("T")
# For what was not asked for, such as whether a list goes on.
EXTRA_SECONDS = 5.0


@dataclass
class Listing(Generic[T]):
    items: list[T] = field(default_factory=list)
    complete: bool = False
    timed_out: bool = False
    has_more: bool = False

    def ending(self, what: str, option: str) -> str:
        if self.complete:
            return f"There are no other {what}."
        if self.has_more:
            return f"There are more {what}: see {option} all."
        return f"More {what} may remain: the search ran out of time."


def draw(search: Callable[[Budget], Iterator[T]], most: int | None, budget: Budget) -> Listing[T]:
    listing, own = Listing[T](), budget.share(1)
    try:
        items = search(own)
        while len(listing.items) != most:
            listing.items.append(next(items))
        own.shorten(EXTRA_SECONDS)
        with suppress(Timeout):
            next(items)
            listing.has_more = True
    except StopIteration:
        listing.complete = True
    except Timeout:
        listing.timed_out = True
    return listing
