"""The last resort for --timeout, which ends a step that does not look at the budget.

A read from a pipe that has gone quiet is such a step. Like Ctrl-C, the alarm can come at any moment
and loses no file.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# The work gets this long to hand in what it has so far. That is longer than workers get for theirs.
GRACE_SECONDS = 3.0
_LONGEST_SECONDS = 1e8  # the system's timer takes no more


class Overrun(BaseException):
    """The sign that the time is long past. It is no Timeout, which the work could catch."""


@contextmanager
def armed(seconds: float) -> Iterator[None]:
    """Raise Overrun in the block once `seconds` and the grace have passed, on the main thread."""
    if seconds > _LONGEST_SECONDS or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGALRM, _ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds + GRACE_SECONDS)
        yield
    finally:
        disarm()
        signal.signal(signal.SIGALRM, before)


def disarm() -> None:
    """Stop the timer. Once there is a result, saving and printing it must not be cut short."""
    if signal.getsignal(signal.SIGALRM) is _ring:
        signal.setitimer(signal.ITIMER_REAL, 0)


def _ring(*_: object) -> None:
    raise Overrun
