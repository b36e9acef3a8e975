"""Measures the memory in use and the memory available, and enforces a limit on it.

The compiler sizes its circuits and caches by `available_bytes`, which respects the limits of a
container and of the process as well as the machine's. `MemoryBudget` enforces a limit that the user
sets. It expires like any other budget, so code that checks the time limit stops for memory too.
"""

import os
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from kbc.budget import Budget
from kbc.runtime import isolation

# Reading /proc is too slow for every poll, so it is done at this interval. Memory can overshoot the
# limit in between.
_SECONDS_BETWEEN_LOOKS = 0.005
# For each version of cgroups: its folder, its limit, its use, and the prefix of its statistics.
_CGROUP_V1 = "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
_CGROUP_V2 = "", "memory.max", "memory.current", ""
# These parts of a cgroup's use are cached files, which the system frees on demand. They do not
# include shared memory or tmpfs.
_CACHES = "active_file", "inactive_file"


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


def available_bytes(root: Path = Path("/")) -> int:
    """Measure how much more memory this process can take, under the tightest of its limits.

    If the system does not say how much is free, half of the physical memory is assumed.
    """
    return _available(root, int(time.monotonic()))


@lru_cache(maxsize=1)
def _available(root: Path, _second: int) -> int:
    """Do the measuring. `_second` caches it, since it is slower than compiling a small base."""
    free = _field(root / "proc/meminfo", "MemAvailable:")
    if free is None:
        rooms = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2]
    else:
        rooms = [1024 * free]
    addresses = resource.getrlimit(resource.RLIMIT_AS)[0]
    if addresses != resource.RLIM_INFINITY:
        rooms.append(addresses - 1024 * (_field(root / "proc/self/status", "VmSize:") or 0))
    with suppress(OSError):
        rooms.extend(_cgroup_rooms(root))
    return max(0, min(rooms))


def _cgroup_rooms(root: Path) -> Iterator[int]:
    """Yield what each cgroup above this process has left. A container may show only the top."""
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, use, prefix = _CGROUP_V1 if controllers else _CGROUP_V2
        own = Path(name.lstrip("/"))
        for group in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / mount / group
            with suppress(OSError, ValueError):  # A group without a limit says "max".
                room = int((folder / limit).read_text()) - int((folder / use).read_text())
                yield room + sum(_field(folder / "memory.stat", prefix + c) or 0 for c in _CACHES)


def _field(path: Path, name: str) -> int | None:
    """Return the number after `name` in a file of statistics, or None if it cannot be read."""
    with suppress(OSError), path.open() as lines:
        for line in lines:
            if (words := line.split())[:1] == [name]:
                return int(words[1])
    return None


class MemoryBudget(Budget):
    """A budget for one step of `parent`, which also expires when memory use gets too high.

    The step may add `room` bytes, which is a `share` of what is left under `limit`.
    """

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
