"""A cached property that takes no lock.

Python 3.11's takes one lock for all the instances of a class. One thread's slow property then
stalls the others, and a child that is forked meanwhile waits for it for ever.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property:
        """A property whose value is computed on first use and kept on the instance.

        Two threads may both compute the value. They get the same one.
        """

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute = compute
            self.__doc__ = compute.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self._compute.__name__, self._compute(instance))


__all__ = ["cached_property"]
