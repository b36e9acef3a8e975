"""The rules to give up so that the rest is consistent."""

import time
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass

from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.fixes import all_fixes
from kbc.diagnosis.kernel import find_kernel
from kbc.diagnosis.problem import Problem, Rules, core_of
from kbc.diagnosis.trace import trace_rules
from kbc.efforts import AUTO_EFFORT
from kbc.errors import Timeout
from kbc.revision.results import Price

# Another fix of the same cost is looked for this long, or for half as long as the first took.
_SECONDS_FOR_A_TIE = 0.25


@dataclass(frozen=True)
class Choice:
    """The rules that a policy gives up."""

    rules: Rules
    exact: bool  # whether these are proved to be the rules that the policy defines
    price: Price
    model: list[int] | None = None  # of the rest, where a solver might not find one again


def cheapest_fix(problem: Problem, budget: Budget, looks_for_a_tie: bool) -> Choice:
    """Choose a cheapest fix. The hard clauses must be consistent."""
    start, own = time.monotonic(), budget.share(1)
    fixes = all_fixes(problem, own, cheapest=True)
    fix = next(fixes)
    cost, is_tied = problem.cost(fix), None
    own.shorten(max(_SECONDS_FOR_A_TIE, (time.monotonic() - start) / 2))
    with suppress(Timeout):
        if looks_for_a_tie:
            is_tied = problem.cost(next(fixes, Rules())) == cost > 0
    return Choice(fix, True, Price(cost, cost, is_tied=is_tied))


def whole_kernel(problem: Problem, kernel: str, budget: Budget) -> Choice:
    """Choose the kernel, found as `kernel` says. The hard clauses must be consistent."""
    if not problem.parts(budget):
        return Choice(Rules(), True, Price(is_tied=None))
    if kernel == "trace":
        suspects = _by_trace(problem, budget)
        return Choice(suspects, False, Price(problem.cost(suspects), None, None, None))
    bounds = find_kernel(problem, budget, AUTO_EFFORT if kernel == "auto" else UNLIMITED)
    # `auto` promises a repeatable result, so it may stop for its effort, but not for the clock.
    if not bounds.has_fix or (bounds.undecided and (kernel == "exact" or budget.expired)):
        raise Timeout
    return Choice(
        bounds.members, not bounds.undecided, Price(problem.cost(bounds.members), None, None, None)
    )


def _by_trace(problem: Problem, budget: Budget) -> Rules:
    """Widen the suspects until they are inconsistent and the other rules are not.

    The new formula is among the hard clauses, so it takes part in both tests.
    """
    groups = problem.groups
    trace = trace_rules(groups, budget, problem.seed)
    ranked = list(trace.scores)

    def suffices(size: int) -> bool:
        budget.stage("testing the suspects").check()
        are_guilty = core_of(groups.keeping(ranked[:size]), budget) is not None
        return are_guilty and core_of(groups.keeping(ranked[size:]), budget) is None

    # More rules always suffice if fewer do, so what a wide step overshoots is bisected back.
    fewest = enough = len(trace.suspects())
    while enough < len(ranked) and not suffices(enough):
        fewest, enough = enough + 1, min(2 * enough + 1, len(ranked))
    return Rules(ranked[: bisect_left(range(enough), True, fewest, key=suffices)])
