"""Finds the kernel, which is the union of all the conflicts, or bounds on it.

Deciding whether a rule is in some conflict can be far harder than finding one conflict, so the
result has proved members and undecided rules. The native `KernelSearch` decides the rules of one
part. This module divides the effort among the parts and the workers, and confines a hard part to
its suspects (see `locating`).
"""

from contextlib import suppress
from dataclasses import dataclass

from kbc._native import Groups, KernelSearch
from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.cores import conflict_of
from kbc.diagnosis.fixes import fixes_of
from kbc.diagnosis.locating import Located
from kbc.diagnosis.problem import Problem, Rules
from kbc.efforts import (
    AUTO_EFFORT,
    EFFORT_BEFORE_SHARING,
    WHOLE_KERNEL,
    WHOLE_KERNEL_PARTS,
    WHOLE_KERNEL_PER_FIX,
)
from kbc.errors import Timeout
from kbc.runtime.pool import SERIAL, Task, Workers

# A further core is taken in if it adds at most this many suspects, since it is then as clear a
# fault as the first. A larger one mostly owes its size to the hard remainder of the part, and
# taking it in would make a revision weaken a great many rules.
_FEW_MORE = 8


@dataclass(frozen=True)
class Bounds:
    """What is known of the kernel: it holds all the `members`, and may hold the `undecided`."""

    members: Rules
    undecided: Rules
    has_fix: bool  # whether removing the members is known to restore consistency


def find_kernel(
    problem: Problem,
    budget: Budget,
    effort: int = UNLIMITED,
    workers: Workers = SERIAL,
    by_trace: bool = False,
) -> Bounds:
    """Find the kernel, or the bounds on it that are known when the effort or the budget ends.

    With a limited effort, a part that needs local search gets only the kernel of its suspects.
    `by_trace` treats every part so.
    """
    if not workers.is_serial:
        known = find_kernel(problem, budget, EFFORT_BEFORE_SHARING)
        return _shared(problem, known, workers, budget)
    try:
        if problem.is_hopeless(budget):
            return Bounds(Rules(), Rules(), has_fix=False)
    except Timeout:
        return Bounds(Rules(), Rules(problem.groups.rules), has_fix=False)
    parts, found = list[Groups](), list[Bounds]()
    for part in problem.parts(budget):
        located = problem.located(part) or (Located(part, (), problem.seed) if by_trace else None)
        if located is None:
            parts.append(part)
            continue
        found.append(_of_the_suspects(located, problem, min(effort, AUTO_EFFORT), budget))
        if found[-1].undecided and effort == UNLIMITED:
            with suppress(Timeout):
                own = _searched(part.lean_parts(True, budget), problem.seed, effort, budget)
                members, has_fix = own.members | found[-1].members, own.has_fix or found[-1].has_fix
                found[-1] = Bounds(members, own.undecided - members, has_fix)
    found.append(_searched(parts, problem.seed, effort, budget))
    return Bounds(
        Rules().union(*(each.members for each in found)),
        Rules().union(*(each.undecided for each in found)),
        all(each.has_fix for each in found),
    )


def parts_with_conflicts(problem: Problem, budget: Budget) -> list[Groups]:
    """Return the problem's parts, cutting a hard one down to its suspects if that loses nothing."""
    parts = []
    for part in problem.parts(budget):
        found = problem.located(part)
        is_whole = found and not _of_the_suspects(found, problem, AUTO_EFFORT, budget).undecided
        parts += found.narrowed(budget) if found and is_whole else [part]
    return parts


def _of_the_suspects(found: Located, problem: Problem, effort: int, budget: Budget) -> Bounds:
    """Find the kernel of the suspects, adding suspects until the other rules have a model."""
    members, has_fix, is_whole = Rules(), False, False
    with suppress(Timeout):
        if not found.suspects:
            found.locate(budget)
        while not is_whole:
            parts = found.narrowed(budget)
            own = _searched(parts, problem.seed, effort, budget)
            members |= own.members
            if not own.has_fix:
                break
            if core := found.core_without(members, budget):
                found.suspects.update(core)
                continue
            has_fix, count = True, len(found.suspects)
            is_whole = not own.undecided and _is_whole(found, parts, problem, budget)
            if len(found.suspects) == count:
                break
    return Bounds(members, Rules() if is_whole else Rules(found.groups.rules) - members, has_fix)


def _is_whole(found: Located, parts: list[Groups], problem: Problem, budget: Budget) -> bool:
    """Try briefly to prove that every conflict lies among the suspects.

    That is so if each fix of the suspects leaves the whole component a model. If one does not, and
    the core that shows it has few new rules, those become suspects too.
    """
    end = found.spent + max(WHOLE_KERNEL, found.spent // WHOLE_KERNEL_PARTS)
    for fix in fixes_of(parts, problem, budget):
        end -= WHOLE_KERNEL_PER_FIX + found.groups.size // 8
        answer = found.has_model_without(fix, max(end - found.spent, 0), budget)
        if answer is False and len(set(found.core) - found.suspects) <= _FEW_MORE:
            found.suspects.update(found.core)
        if not answer or found.spent > end:
            return False
    return True


def _searched(parts: list[Groups], seed: int, effort: int, budget: Budget) -> Bounds:
    """Run the native search on each part, after finding one conflict and one fix in each."""
    searches = [KernelSearch(part, seed) for part in parts]
    has_fix = False
    with suppress(Timeout):
        for search, part in zip(searches, parts, strict=True):
            conflict = conflict_of(part, seed, budget.stage("finding a conflict"))
            search.start(conflict or [], budget.stage("finding a fix"))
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
    """Divide the undecided rules among the workers.

    Each gets a run of consecutive rules, since neighbours tend to be decided together.
    """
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
