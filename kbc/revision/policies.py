"""The rules to give up so that the rest is consistent (Bessant, Grégoire, Marquis and Saïs)."""

from dataclasses import dataclass

from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.fixes import all_fixes
from kbc.diagnosis.kernel import AUTO_EFFORT, find_kernel
from kbc.diagnosis.problem import Problem, Rules, core_of
from kbc.diagnosis.trace import trace_rules
from kbc.errors import Timeout

POLICIES = ("full-meet", "minimal", "widtio")
KERNELS = ("auto", "exact", "trace")  # the ways to find the kernel, or to estimate it


@dataclass(frozen=True)
class Choice:
    """The rules that a policy gives up."""

    rules: Rules
    exact: bool  # whether these are proved to be the rules that the policy defines


def choose(problem: Problem, policy: str, kernel: str, budget: Budget) -> Choice:
    """Choose the rules to give up under a policy. The hard clauses must be consistent.

    "minimal" takes a cheapest fix. The other policies take the kernel, and `kernel` says how to
    find it.
    """
    if not problem.parts(budget):
        return Choice(Rules(), exact=True)
    if policy == "minimal":
        return Choice(next(all_fixes(problem, budget, cheapest=True)), exact=True)
    if kernel == "trace":
        return Choice(_by_trace(problem, budget), exact=False)
    bounds = find_kernel(problem, budget, AUTO_EFFORT if kernel == "auto" else UNLIMITED)
    # `auto` promises a repeatable result, so it may stop for its effort, but not for the clock.
    if not bounds.has_fix or (bounds.undecided and (kernel == "exact" or budget.expired)):
        raise Timeout
    return Choice(bounds.members, exact=not bounds.undecided)


def _by_trace(problem: Problem, budget: Budget) -> Rules:
    """Widen the suspects until they are inconsistent and the other rules are not.

    The new formula is among the hard clauses, so it takes part in both tests.
    """
    groups = problem.groups
    trace = trace_rules(groups, budget, problem.seed)
    ranked = list(trace.scores)
    size = len(trace.suspects())
    while True:
        budget.stage("testing the suspects").check()
        are_guilty = core_of(groups.keeping(ranked[:size]), budget) is not None
        if are_guilty and core_of(groups.keeping(ranked[size:]), budget) is None:
            return Rules(ranked[:size])
        # Larger steps would need fewer tests, but give up more rules than is necessary.
        size += 1 + size // 4
