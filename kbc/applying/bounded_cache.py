"""A least-recently-used cache, so that memory does not grow with the number of records."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class BoundedCache(Generic[T]):
    """Holds entries up to a total weight of `most`. The newest is kept even if it weighs more."""

    def __init__(self, most: int, weight: Callable[[T], int] = lambda _: 1) -> None:
        self._room, self._weight = most, weight
        self._entries: dict[Hashable, T] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return a key's entry. If it is missing, make it, and evict the least recently used."""
        entries = self._entries
        if key in entries:
            found = entries[key] = entries.pop(key)
            return found
        found = entries[key] = make()
        self._room -= self._weight(found)
        while self._room < 0 and len(entries) > 1:
            self.forget(next(iter(entries)))
        return found

    def forget(self, key: Hashable) -> None:
        self._room += self._weight(self._entries.pop(key))
