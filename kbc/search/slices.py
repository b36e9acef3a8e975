"""Runs a solver that cannot be interrupted in slices, with a look at the budget between them."""

import time
from collections.abc import Callable

from kbc.budget import Budget

_SLICE_SECONDS = 0.1
_FIRST_SLICE_CONFLICTS = 200


def solve_in_slices(solve: Callable[[int], bool | None], budget: Budget) -> bool:
    """`solve(conflicts)` gives None if it has no answer after that many."""
    conflicts = _FIRST_SLICE_CONFLICTS
    while True:
        started = time.monotonic()
        if (answer := solve(conflicts)) is not None:
            return answer
        budget.check()
        speed_up = _SLICE_SECONDS / max(time.monotonic() - started, 1e-6)
        conflicts = max(10, int(conflicts * min(2.0, speed_up)))
