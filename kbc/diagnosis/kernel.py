"""The union of all conflicts, or bounds on it."""

from contextlib import suppress
from dataclasses import dataclass

from kbc._native import Groups, KernelSearch
from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.problem import Problem, Rules
from kbc.efforts import EFFORT_BEFORE_SHARING
from kbc.errors import Timeout
from kbc.runtime.pool import SERIAL, Task, Workers


@dataclass(frozen=True)
class Bounds:
    """What is known of the kernel: it holds all the `members`, and may hold the `undecided`."""

    members: Rules
    undecided: Rules
    has_fix: bool  # whether removing the members is known to restore consistency


def find_kernel(
    problem: Problem, budget: Budget, effort: int = UNLIMITED, workers: Workers = SERIAL
) -> Bounds:
    """Find the kernel, or the bounds on it that are known when the effort or the budget ends."""
    if not workers.is_serial:
        known = find_kernel(problem, budget, EFFORT_BEFORE_SHARING)
        return _shared(problem, known, workers, budget)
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
    if has_fix:
        for done, (search, part) in enumerate(zip(searches, parts, strict=True)):
            # Small parts come first, and leave what they do not use to the others. Each but the
            # last may take half of what is left, so that a hard one cannot starve the rest.
            divisor = min(len(parts) - done, 2)
            share = budget.stage("deciding the kernel", len(part.rules)).share(1 / divisor)
            with suppress(Timeout):
                share.check()
                spent = search.run(effort // divisor, share)
                effort = max(0, effort - spent)
    return Bounds(
        Rules(rule for search in searches for rule in search.members()),
        Rules(rule for search in searches for rule in search.undecided()),
        has_fix,
    )


def _shared(problem: Problem, known: Bounds, workers: Workers, budget: Budget) -> Bounds:
    """Share the undecided rules among the workers, in runs: neighbours are decided together."""
    if not known.has_fix:
        return known
    shares = []
    for part in problem.parts(budget):
        left = [rule for rule in part.rules if rule in known.undecided]
        out = list(set(part.rules) - known.members - known.undecided)
        size = max(1, -(-len(left) // workers.jobs))
        shares += [(part, left[i : i + size], out, problem.seed) for i in range(0, len(left), size)]
    members, undecided = set(known.members), set(known.undecided)
    tasks = (Task(share[1], decide_rules, share) for share in shares)
    with workers.running(tasks, budget.stage("deciding the kernel", len(shares))) as results:
        for targets, (found, still_open) in results:
            members.update(found)
            undecided -= set(targets).difference(still_open)
    return Bounds(Rules(members), Rules(undecided - members), has_fix=True)


def decide_rules(
    part: Groups, targets: list[int], out: list[int], seed: int, budget: Budget
) -> tuple[list[int], list[int]]:
    """Decide which targets are in the kernel, given that the rules in `out` are not.

    Return the members that are found, and the targets that are left undecided.
    """
    search = KernelSearch(part, seed)
    search.focus(targets, out)
    with suppress(Timeout):
        search.run(UNLIMITED, budget)
    return search.members(), search.undecided()
