"""A table that holds only its latest entries, so that memory does not grow with the records."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Latest(Generic[T]):
    def __init__(self, most: int) -> None:
        self._most = most
        self._entries: dict[Hashable, T] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return the entry of a key. A new one takes the place of the one longest unused."""
        entries = self._entries
        found = entries[key] = entries.pop(key) if key in entries else make()
        if len(entries) > self._most:
            del entries[next(iter(entries))]
        return found

    def forget(self, key: Hashable) -> None:
        self._entries.pop(key, None)
