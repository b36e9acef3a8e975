"""The deadline, cancellation and progress of one piece of work.

Every function that can run long takes a `Budget`, and polls it as it goes; so does the C++. A
public call makes one from its `timeout`. A step that may have only part of the time gets a child
budget, which also ends when its parent does. In the code *budget* always means this, and never a
cap on a price.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from kbc.arguments import shown
from kbc.errors import InputError, Timeout

# An effort that is never reached. Effort is counted work, which unlike time is repeatable.
UNLIMITED = 1 << 62
Reporter = Callable[[str, int, int | None], None]
T = TypeVar("T")
# Cheap steps, of microseconds each, are checked only this often.
STEPS_PER_CHECK = 1024


class Budget:
    """A time limit that several calls can share, that can be cancelled, and that reports progress.

    It is accepted wherever a `timeout` is.

    Args:
        seconds: How long from now the work may take, also as a `timedelta`. None is for ever.
        progress: Called as `progress(stage, done, total)` several times a second during long work,
            on the working thread. `total` is None where it cannot be known.

    Example:
        >>> budget = kbc.Budget(60)
        >>> kbc.parse("rain -> wet", timeout=budget).count(timeout=budget)
        3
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

    def __reduce__(self) -> tuple[object, ...]:
        return Budget, (self.remaining,)  # clocks differ between machines

    @staticmethod
    def of(timeout: Timeouts) -> Budget:
        """Return a budget as it is, or make one from seconds or None.

        Example:
            >>> kbc.Budget.of(None).remaining
            inf
        """
        return timeout if isinstance(timeout, Budget) else Budget(timeout)

    def cancel(self) -> None:
        """End the work as if its time had run out. Any thread may call this.

        Example:
            >>> budget = kbc.Budget()
            >>> budget.cancel()
            >>> budget.expired
            True
        """
        self._cancelled = True

    @property
    def expired(self) -> bool:
        """Whether the time has run out, or the budget was cancelled.

        Example:
            >>> kbc.Budget(0).expired
            True
        """
        return self.remaining <= 0

    @property
    def remaining(self) -> float:
        """The seconds that are left, which are infinite without a deadline.

        Example:
            >>> kbc.Budget(60).remaining <= 60
            True
        """
        if self._cancelled:
            return 0.0
        own = max(0.0, self._deadline - time.monotonic())
        return own if self._parent is None else min(own, self._parent.remaining)

    def at_most(self, seconds: float) -> Budget:
        """Return a budget for one step, which also ends when this one does.

        Example:
            >>> kbc.Budget(0).at_most(60).expired
            True
        """
        step = Budget(seconds)
        step._follow(self)
        return step

    def share(self, fraction: float) -> Budget:
        """Return a budget for one step, with this part of the time that is left.

        Example:
            >>> kbc.Budget(60).share(0.5).remaining <= 30
            True
        """
        return self.at_most(self.remaining * fraction)

    def detached(self) -> Budget:
        """Return a budget with the same deadline, for another thread. It reports to nobody.

        Example:
            >>> budget = kbc.Budget(60)
            >>> budget.detached().cancel()
            >>> budget.expired
            False
        """
        return Budget(self.remaining)

    def shorten(self, seconds: float) -> None:
        """Bring the deadline forward to so many seconds from now, unless it is earlier already.

        Example:
            >>> budget = kbc.Budget()
            >>> budget.shorten(0)
            >>> budget.expired
            True
        """
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def stage(self, name: str, total: int | None = None) -> Budget:
        """Name the work that follows, with the number of its steps, and return this budget.

        Example:
            >>> kbc.Budget(progress=print).stage("pricing", 10).check(3)
            pricing 3 10
        """
        self._stage, self._done, self._total = name, 0, total
        return self

    def poll(self, done: int | None = None) -> bool:
        """Report how many steps are done, and say whether the work may go on.

        Example:
            >>> kbc.Budget(0).poll()
            False
        """
        if done is not None:
            self._done = done
        if self._progress is not None:
            self._progress(self._stage, self._done, self._total)
        return not self.expired

    def check(self, done: int | None = None) -> None:
        """Report as `poll` does, and raise `Timeout` if the work must stop.

        Example:
            >>> kbc.Budget(0).check()
            Traceback (most recent call last):
            kbc.errors.Timeout: the time limit ran out
        """
        if not self.poll(done):
            raise Timeout

    def watching(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the items, with a `check` now and then. It suits a loop whose steps are all cheap.

        Example:
            >>> sum(kbc.Budget(60).watching(range(5)))
            10
        """
        for count, item in enumerate(items, 1):
            if count % STEPS_PER_CHECK == 0:
                self.check()
            yield item

    def _follow(self, parent: Budget) -> None:
        """Become a step of `parent`: end when it does, and report as it does."""
        self._parent, self._progress = parent, parent._progress
        self._stage, self._total = parent._stage, parent._total


def _seconds(value: Any) -> float:
    """Convert any kind of real number, or a timedelta."""
    seconds = value.total_seconds() if hasattr(value, "total_seconds") else value
    try:
        is_scalar = not isinstance(seconds, str | bytes) and getattr(seconds, "ndim", 0) == 0
        if is_scalar and seconds >= 0:
            return float(seconds)
    except OverflowError:
        return math.inf
    except (TypeError, ArithmeticError):
        pass
    raise InputError(f"a timeout is a number of seconds, not {shown(value)}")


Timeouts = float | Budget | None
