"""Lets routes take turns at a question, so that it costs a small multiple of its best route.

The best route cannot be known beforehand: a base that will not compile may be easy for a solver,
and the reverse. So each route gets the same counted effort, and each round gives several times as
much as the last, until one answers. The last route left runs with no bound on its effort.
"""

import time
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from kbc import efforts
from kbc.budget import UNLIMITED
from kbc.errors import EffortSpent, LimitError
from kbc.runtime.log import log


class Unsuited(Exception):
    """A route cannot answer this question, with any effort."""


class Waiting(EffortSpent):
    """A route has not begun on the question in this turn. The message says why, for the log."""


class Named(Protocol):
    @property
    def name(self) -> str: ...


R = TypeVar("R", bound=Named)
T = TypeVar("T")


def take_turns(what: str, routes: Sequence[R], attempt: Callable[[R, int], T]) -> tuple[T, R]:
    """Return the first answer that `attempt(route, effort)` gives, and its route.

    An attempt raises EffortSpent to get another turn, or Unsuited to drop out for good. `what`
    names the question in the log.
    """
    start, effort, left = time.perf_counter(), efforts.FIRST_TURN, list(routes)
    while left:
        for route in tuple(left):
            try:
                answer = attempt(route, effort if len(left) > 1 else UNLIMITED)
            except Waiting as reason:
                log("%s: not yet %s, since %s", what, route.name, reason)
            except EffortSpent:
                log("%s: %s needs more than an effort of %d", what, route.name, effort)
            except Unsuited as reason:
                log("%s: not %s, since %s", what, route.name, reason)
                left.remove(route)
            else:
                log("%s: by %s, in %.3f s", what, route.name, time.perf_counter() - start)
                return answer, route
        effort = min(max(effort * efforts.TURN_GROWTH, 1), UNLIMITED)
    raise LimitError("kbc has no way left to answer this")
