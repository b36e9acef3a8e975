"""The incision: the set of rules that a revision gives up so that the rest are consistent.

A policy takes either one cheapest fix, or the whole kernel, which is every rule that is in some
conflict. The searches for both are in `kbc.diagnosis`. This module runs them, and records the cost
and how much was proved.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.fixes import all_fixes
from kbc.diagnosis.kernel import find_kernel
from kbc.diagnosis.problem import Problem, Rules
from kbc.efforts import AUTO_EFFORT
from kbc.errors import Timeout
from kbc.revision.results import Price

# The search for a second fix of the same cost gets this long, or half the time of the first fix if
# that is more.
_SECONDS_FOR_A_TIE = 0.25


@dataclass(frozen=True)
class Incision:
    """The rules that a policy gives up."""

    rules: Rules
    exact: bool  # whether these are proved to be the rules that the policy defines
    price: Price
    model: Sequence[int] = ()  # a model of the other rules, kept as it may be hard to find again


def cheapest_fix(problem: Problem, budget: Budget, looks_for_a_tie: bool) -> Incision:
    """Choose a cheapest fix. The hard clauses must be consistent."""
    start, own = time.monotonic(), budget.share(1)
    fixes = all_fixes(problem, own, cheapest=True)
    fix = next(fixes)
    cost, is_tied, model = problem.cost(fix), None, problem.model_without(fix, budget)
    own.shorten(max(_SECONDS_FOR_A_TIE, (time.monotonic() - start) / 2))
    with suppress(Timeout):
        if looks_for_a_tie:
            is_tied = problem.cost(next(fixes, Rules())) == cost > 0
    return Incision(fix, True, Price(cost, cost, is_tied=is_tied), model)


def whole_kernel(problem: Problem, kernel: str, budget: Budget) -> Incision:
    """Choose the kernel, by the method `kernel` names. The hard clauses must be consistent."""
    if not problem.parts(budget):
        return Incision(Rules(), True, Price(is_tied=None), problem.model_without(Rules(), budget))
    effort = UNLIMITED if kernel == "exact" else AUTO_EFFORT
    bounds = find_kernel(problem, budget, effort, by_trace=kernel == "trace")
    # `auto` and `trace` may leave rules undecided when their effort is spent, which is repeatable.
    # A result that the clock cut short would not be, so it counts as a time-out.
    if not bounds.has_fix or (bounds.undecided and (kernel == "exact" or budget.expired)):
        raise Timeout
    rules, price = bounds.members, Price(problem.cost(bounds.members), None, None, None)
    return Incision(rules, not bounds.undecided, price, problem.model_without(rules, budget))
