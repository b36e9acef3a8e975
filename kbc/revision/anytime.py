"""Finds the best fix that a time limit allows, for the option `anytime`.

Proving a fix cheapest can take far longer than finding a good one. The exact search gets a share of
the time first. If it does not finish, the best fix found by the deadline is taken, together with a
lower bound on the cost.
"""

from collections.abc import Sequence
from contextlib import suppress
from math import inf

from kbc.budget import Budget
from kbc.diagnosis.fixes import best_fix
from kbc.diagnosis.problem import Problem
from kbc.errors import Timeout
from kbc.listing import EXTRA_SECONDS
from kbc.revision.incision import Incision, cheapest_fix
from kbc.revision.results import Price

DEFAULT_SECONDS = 10
# The exact search goes first, so that an easy base gets the same repair as without a time limit. It
# also narrows down where the conflicts of a large base lie, which the later search does not wait
# to do.
_SHARE_FOR_THE_EXACT = 0.2


class _Overtime(Budget):
    """A budget that lasts a little longer than `main`, so that the fix can still be written."""

    def __init__(self, main: Budget) -> None:
        super().__init__()
        self._follow(main)
        self._main, self._parent = main, None

    @property
    def remaining(self) -> float:
        if (left := self._main.remaining) > 0:
            return left + EXTRA_SECONDS
        self.shorten(EXTRA_SECONDS)
        return super().remaining


def budgets(budget: Budget) -> tuple[Budget, Budget]:
    """Return a budget for the search, and a slightly longer one for reading and writing."""
    search = budget.at_most(DEFAULT_SECONDS) if budget.remaining == inf else budget
    return search, _Overtime(search)


def choose_in_time(problem: Problem, budget: Budget, start: Sequence[int]) -> Incision | None:
    """Choose the cheapest fix found in time, or return None if the hard clauses have no model.

    The search starts from the model `start`, if that has a value for every variable.
    """
    with suppress(Timeout):
        brief = budget.share(_SHARE_FOR_THE_EXACT)
        return None if problem.is_hopeless(brief) else cheapest_fix(problem, brief, True)
    found = best_fix(
        problem, budget, list(start) if len(start) == problem.groups.variables else None
    )
    if found is None:
        return None
    price = Price(problem.cost(found.rules), found.bound, found.is_minimal, is_tied=None)
    return Incision(found.rules, price.cost == price.bound, price, found.model)
