"""The union of all conflicts, or bounds on it."""

from contextlib import suppress
from dataclasses import dataclass

from kbc._native import KernelSearch
from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.problem import Problem, Rules
from kbc.errors import Timeout

# A few seconds' work, counted so that the result does not depend on the machine.
AUTO_EFFORT = 200_000_000


@dataclass(frozen=True)
class Bounds:
    members: Rules
    undecided: Rules
    has_fix: bool  # whether removing the members is known to restore consistency


def find_kernel(problem: Problem, budget: Budget, effort: int = UNLIMITED) -> Bounds:
    """Gives the bounds that it has if the effort or the budget runs out."""
    try:
        if problem.is_hopeless(budget):
            return Bounds(Rules(), Rules(), has_fix=False)
    except Timeout:
        return Bounds(Rules(), Rules(problem.groups.rules), has_fix=False)
    parts = problem.parts(budget)
    searches = [KernelSearch(part, problem.seed) for part in parts]
    has_fix = False
    with suppress(Timeout):
        for search in searches:
            search.start(budget.stage("finding a fix"))
        has_fix = True
    for done, (search, part) in enumerate(zip(searches, parts, strict=True) if has_fix else ()):
        # Small parts come first, and leave what they do not use to the others.
        left = len(parts) - done
        share = budget.stage("deciding the kernel", len(part.rules)).share(1 / min(left, 2))
        with suppress(Timeout):
            share.check()
            effort = max(0, effort - search.run(effort // min(left, 2), share))
    return Bounds(
        Rules(rule for search in searches for rule in search.members()),
        Rules(rule for search in searches for rule in search.undecided()),
        has_fix,
    )
