"""Collections that make their items only when they are asked for.

A base may have a million rules, of which a diagnosis names five. Making a Python object for each
would take longer than reading the file. These classes look like the tuple or dict that they stand
in for, so a caller cannot tell the difference.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, TypeVar, overload

from kbc.caching import cached_property

K = TypeVar("K")
T = TypeVar("T")
# A pass over more rules than this would otherwise leave hundreds of megabytes behind.
_MOST_KEPT = 200_000


class LazySequence(Sequence[T]):
    """The items `make(0)`, `make(1)` and so on. The first to be asked for are kept.

    It stands in for the `kind` of sequence that it would be if it were made at once: it compares,
    joins, slices, prints and pickles as that does.
    """

    def __init__(self, length: int, make: Callable[[int], T], kind: type = tuple) -> None:
        self._positions = range(length)
        self._make = make
        self._kind = kind
        self._made: dict[int, T] = {}

    @cached_property
    def whole(self) -> Sequence[T]:
        """The items as a real tuple, if it stands in for one, and else this sequence itself."""
        return self[:] if self._kind is tuple else self

    def __len__(self) -> int:
        return len(self._positions)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: int | slice) -> Any:
        position = self._positions[index]
        if isinstance(position, range):
            return self._kind(map(self._item, position))
        return self._item(position)

    def __iter__(self) -> Iterator[T]:
        return map(self._item, self._positions)

    def __eq__(self, other: object) -> bool:
        return bool(self[:] == _plain(other))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __add__(self, other: Any) -> Any:
        return self[:] + _plain(other)

    def __radd__(self, other: Any) -> Any:
        return other + self[:]

    def __repr__(self) -> str:
        return repr(self[:])

    def __reduce__(self) -> tuple[Any, ...]:
        return self._kind, (self[:],)

    def _item(self, position: int) -> T:
        if position in self._made:
            return self._made[position]
        item = self._make(position)
        return self._made.setdefault(position, item) if len(self._made) < _MOST_KEPT else item


class LazyMapping(Mapping[K, T]):
    """The value `make(key)` for each of the keys, made once."""

    def __init__(self, keys: Collection[K], make: Callable[[K], T]) -> None:
        self._keys = keys
        self._make = make
        self._made: dict[K, T] = {}

    def __len__(self) -> int:
        return len(self._keys)

    def __iter__(self) -> Iterator[K]:
        return iter(self._keys)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __getitem__(self, key: K) -> T:
        if key not in self._keys:
            raise KeyError(key)
        if key not in self._made:
            self._made.setdefault(key, self._make(key))
        return self._made[key]


def _plain(value: Any) -> Any:
    return value[:] if isinstance(value, LazySequence) else value


class LazyDict(dict[str, Any]):
    """A dict, some of whose values are made only when they are read.

    Until then their keys are there, with stand-ins. Overriding `__iter__` is what keeps `dict()`
    and `**` from copying those directly.
    """

    pending: Mapping[str, Callable[[], Any]] = {}

    def __getitem__(self, key: str) -> Any:
        self._make([key])
        return super().__getitem__(key)

    def __setitem__(self, key: str, value: Any) -> None:
        self.pending = {name: make for name, make in self.pending.items() if name != key}
        super().__setitem__(key, value)

    def __iter__(self) -> Iterator[str]:
        return super().__iter__()

    def get(self, key: str, default: Any = None) -> Any:
        self._make([key])
        return super().get(key, default)

    def _make(self, keys: Collection[str]) -> None:
        for key in keys:
            if make := self.pending.get(key):
                self[key] = make()


def _after_making_all(name: str) -> Callable[..., Any]:
    def method(self: LazyDict, *arguments: Any, **named: Any) -> Any:
        for each in (self, *arguments):
            if isinstance(each, LazyDict):
                each._make(list(each.pending))
        return getattr(super(LazyDict, self), name)(*arguments, **named)

    return method


for _name in (
    *("items", "values", "copy", "pop", "popitem", "setdefault", "update", "clear", "__delitem__"),
    *("__eq__", "__ne__", "__or__", "__ror__", "__ior__", "__repr__", "__reduce_ex__"),
):
    setattr(LazyDict, _name, _after_making_all(_name))
