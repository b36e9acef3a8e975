"""The best fix that a time limit allows, in place of a cheapest one."""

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
# The exact search goes first, so that an easy base gets the very repair that it gets without a
# limit. It also narrows a large base down, which the search that follows does not wait for.
_SHARE_FOR_THE_EXACT = 0.2


class _Overtime(Budget):
    """A budget that goes on a little after another, so that what was found can be written."""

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
    """Return the budget of the search, and that of the work around it."""
    search = budget.at_most(DEFAULT_SECONDS) if budget.remaining == inf else budget
    return search, _Overtime(search)


def choose_in_time(problem: Problem, budget: Budget, start: Sequence[int]) -> Incision | None:
    """Choose the cheapest fix that is found, or return None if the hard clauses have no model."""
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
