"""The rules to give up so that the rest is consistent."""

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

# Another fix of the same cost is looked for this long, or for half as long as the first took.
_SECONDS_FOR_A_TIE = 0.25


@dataclass(frozen=True)
class Incision:
    """The rules that a policy gives up."""

    rules: Rules
    exact: bool  # whether these are proved to be the rules that the policy defines
    price: Price
    model: Sequence[int] = ()  # literals of a model of the rest, which a solver might not find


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
    """Choose the kernel, found as `kernel` says. The hard clauses must be consistent."""
    if not problem.parts(budget):
        return Incision(Rules(), True, Price(is_tied=None), problem.model_without(Rules(), budget))
    effort = UNLIMITED if kernel == "exact" else AUTO_EFFORT
    bounds = find_kernel(problem, budget, effort, by_trace=kernel == "trace")
    # The others promise a repeatable result, so they may stop for their effort, but not the clock.
    if not bounds.has_fix or (bounds.undecided and (kernel == "exact" or budget.expired)):
        raise Timeout
    rules, price = bounds.members, Price(problem.cost(bounds.members), None, None, None)
    return Incision(rules, not bounds.undecided, price, problem.model_without(rules, budget))
