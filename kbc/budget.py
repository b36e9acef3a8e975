"""The deadline, cancellation and progress of one piece of work."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from kbc.arguments import shown
from kbc.errors import InputError, Timeout

# As a limit on counted work, which unlike time is repeatable.
UNLIMITED = 1 << 62
Reporter = Callable[[str, int, int | None], None]
T = TypeVar("T")
# Cheap steps, of microseconds each, are checked only this often.
STEPS_PER_CHECK = 1024


class Budget:
    """Accepted wherever a `timeout` is, to share a deadline, cancel, or follow progress.

    `progress(stage, done, total)` is called several times a second during long work, on the
    working thread. `total` is None where it cannot be known.
    """

    def __init__(self, seconds: float | None = None, *, progress: Reporter | None = None) -> None:
        if not (progress is None or callable(progress)):
            raise InputError(f"progress must be a function, not {shown(progress)}")
        self._deadline = math.inf if seconds is None else time.monotonic() + _seconds(seconds)
        self._progress = progress
        self._parent: Budget | None = None
        self._cancelled = False
        self._stage = "working"
        self._done = 0
        self._total: int | None = None

    @staticmethod
    def of(timeout: Timeouts) -> Budget:
        return timeout if isinstance(timeout, Budget) else Budget(timeout)

    def cancel(self) -> None:
        """End the work as if its time had run out. Any thread may call this."""
        self._cancelled = True

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a deadline."""
        if self._cancelled:
            return 0.0
        own = max(0.0, self._deadline - time.monotonic())
        return own if self._parent is None else min(own, self._parent.remaining)

    def at_most(self, seconds: float) -> Budget:
        """A budget for one step, which also ends when this one does."""
        step = Budget(seconds, progress=self._progress)
        step._parent = self
        step._stage, step._total = self._stage, self._total
        return step

    def detached(self) -> Budget:
        """The same deadline, for another thread or process. It reports to nobody."""
        return Budget(self.remaining)

    def __reduce__(self) -> tuple[object, ...]:
        return Budget, (self.remaining,)  # clocks differ between machines

    def shorten(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def share(self, fraction: float) -> Budget:
        return self.at_most(self.remaining * fraction)

    def stage(self, name: str, total: int | None = None) -> Budget:
        """Name the work that follows."""
        self._stage, self._done, self._total = name, 0, total
        return self

    def poll(self, done: int | None = None) -> bool:
        """Report progress. False once the work should stop."""
        if done is not None:
            self._done = done
        if self._progress is not None:
            self._progress(self._stage, self._done, self._total)
        return not self.expired

    def check(self, done: int | None = None) -> None:
        if not self.poll(done):
            raise Timeout

    def watching(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a check now and then. For a loop whose steps are all cheap."""
        for count, item in enumerate(items, 1):
            if count % STEPS_PER_CHECK == 0:
                self.check()
            yield item


def _seconds(value: Any) -> float:
    """Any kind of real number, or a timedelta."""
    seconds = value.total_seconds() if hasattr(value, "total_seconds") else value
    try:
        if not isinstance(seconds, str | bytes) and getattr(seconds, "ndim", 0) == 0 <= seconds:
            return float(seconds)
    except OverflowError:
        return math.inf
    except (TypeError, ArithmeticError):
        pass
    raise InputError(f"a timeout is a number of seconds, not {shown(value)}")


Timeouts = float | Budget | None
