"""The last resort for --timeout: a signal that ends a step which never checks the budget.

Normally the work checks its `Budget`, and stops by itself with what it has. A read from a pipe that
has gone quiet cannot do that. So a timer raises `Overrun` a few seconds after the time limit. Like
Ctrl-C, that can happen at any moment, and it leaves no file half-written.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# After the time limit, the work has this long to return what it has. Workers get less for theirs.
GRACE_SECONDS = 3.0
_LONGEST_SECONDS = 1e8  # the system's timer takes no more


class Overrun(BaseException):
    """The time limit is long past. This is not a `Timeout`, because the work might catch that."""


@contextmanager
def armed(seconds: float) -> Iterator[None]:
    """Raise Overrun in the block once `seconds` and the grace period have passed.

    Only the main thread can take signals, so on any other this does nothing.
    """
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
