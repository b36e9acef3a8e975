"""A table that holds only its latest entries, so that memory does not grow with the records."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Latest(Generic[T]):
    """The entries weigh at `most` so much together, unless the last alone weighs more."""

    def __init__(self, most: int, weight: Callable[[T], int] = lambda _: 1) -> None:
        self._room, self._weight = most, weight
        self._entries: dict[Hashable, T] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return the entry of a key. A new one takes the place of those longest unused."""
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
