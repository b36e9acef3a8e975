"""A budget that also ends when too much memory is in use."""

import os
import resource
import sys
import time

from kbc.budget import Budget
from kbc.runtime import isolation

# A look reads /proc, which is too dear for every poll; but memory can overshoot between looks.
_SECONDS_BETWEEN_LOOKS = 0.005


def resident_bytes() -> int:
    """Measure the memory in use by this process and its children.

    Where there is no /proc, return this process's peak instead.
    """
    total = 0
    for process in ("self", *isolation.running):
        try:
            with open(f"/proc/{process}/statm") as file:
                total += int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        except (OSError, IndexError):
            if process == "self":
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
                return peak if sys.platform == "darwin" else 1024 * peak
    return total


class MemoryBudget(Budget):
    """A budget for a step of `parent`, which may take a share of the room left under `limit`."""

    def __init__(self, parent: Budget, limit: int, share: float) -> None:
        super().__init__()
        self._follow(parent)
        used = resident_bytes()
        self.room = int(share * max(0, limit - used))
        self._ceiling = min(limit, used + self.room)
        self._next_look = 0.0

    @property
    def remaining(self) -> float:
        now = time.monotonic()
        if now >= self._next_look:
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
            if resident_bytes() >= self._ceiling:
                self.cancel()
        return super().remaining
