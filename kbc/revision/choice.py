"""The rules to give up so that the rest is consistent (Bessant, Grégoire, Marquis and Saïs)."""

from bisect import bisect_left
from dataclasses import dataclass

from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.fixes import all_fixes
from kbc.diagnosis.kernel import find_kernel
from kbc.diagnosis.problem import Problem, Rules, core_of
from kbc.diagnosis.trace import trace_rules
from kbc.efforts import AUTO_EFFORT
from kbc.errors import Timeout
from kbc.revision.results import Price

POLICIES = ("full-meet", "minimal", "widtio")
KERNELS = ("auto", "exact", "trace")  # the ways to find the kernel, or to estimate it


@dataclass(frozen=True)
class Choice:
    """The rules that a policy gives up."""

    rules: Rules
    exact: bool  # whether these are proved to be the rules that the policy defines
    price: Price
    model: list[int] | None = None  # of the rest, where a solver might not find one again


def choose(problem: Problem, policy: str, kernel: str, budget: Budget) -> Choice:
    """Choose the rules to give up under a policy. The hard clauses must be consistent.

    "minimal" takes a cheapest fix. The other policies take the kernel, and `kernel` says how to
    find it.
    """
    if not problem.parts(budget):
        return Choice(Rules(), True, Price())
    if policy == "minimal":
        fix = next(all_fixes(problem, budget, cheapest=True))
        return Choice(fix, True, Price(problem.cost(fix), problem.cost(fix)))
    if kernel == "trace":
        suspects = _by_trace(problem, budget)
        return Choice(suspects, False, Price(problem.cost(suspects), None, None))
    bounds = find_kernel(problem, budget, AUTO_EFFORT if kernel == "auto" else UNLIMITED)
    # `auto` promises a repeatable result, so it may stop for its effort, but not for the clock.
    if not bounds.has_fix or (bounds.undecided and (kernel == "exact" or budget.expired)):
        raise Timeout
    return Choice(
        bounds.members, not bounds.undecided, Price(problem.cost(bounds.members), None, None)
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
