"""Minimal inconsistent sets of rules."""

import heapq
from collections import deque
from collections.abc import Iterator

from kbc._native import ConflictFinder, FixFinder, Groups
from kbc.budget import Budget
from kbc.diagnosis.kernel import parts_with_conflicts
from kbc.diagnosis.problem import Problem, Rules, core_of


def one_conflict(problem: Problem, budget: Budget, *, guided: bool | None = None) -> Rules | None:
    """Find one conflict (a MUS), or return None if there is none.

    `guided` says whether to use the trace of a local search. By default it is used only if the
    solver is slow without.
    """
    groups = problem.groups
    core = groups.core(guided, problem.seed, budget.stage("solving"))
    if core is None:
        return None
    problem.known_core = core
    return Rules(groups.keeping(core).shrink(budget.stage("shrinking a conflict")))


def all_conflicts(problem: Problem, budget: Budget) -> Iterator[Rules]:
    """Yield each conflict once, by MARCO.

    The parts take turns, so that the first few conflicts are about different things.
    """
    first = one_conflict(problem, budget)
    if first is None:
        return
    if not first or core_of(problem.groups.keeping([]), budget) is not None:
        yield Rules()
        return
    yield first
    parts = sorted(
        parts_with_conflicts(problem, budget), key=lambda part: first.issubset(part.rules)
    )
    finders = deque(map(ConflictFinder, parts))
    while finders:
        budget.stage("listing conflicts").check()
        finder = finders.popleft()
        conflict = finder.next(budget)
        if conflict is not None:
            finders.append(finder)
            if Rules(conflict) != first:
                yield Rules(conflict)


def smallest_conflicts(problem: Problem, budget: Budget) -> Iterator[Rules]:
    """Yield each conflict once, those with the fewest rules first."""
    if problem.is_hopeless(budget):
        yield Rules()
        return
    by_part = (
        _by_size(part, problem.seed, budget) for part in parts_with_conflicts(problem, budget)
    )
    yield from heapq.merge(*by_part, key=len)


def _by_size(part: Groups, seed: int, budget: Budget) -> Iterator[Rules]:
    """Yield the conflicts of one part, smallest first, as hitting sets of its fixes.

    A conflict meets every fix. So a smallest set that meets the fixes known so far is either a
    smallest conflict, or leads to fixes that it misses (Ignatiev et al., 2015).
    """
    from kbc.sat.maxsat import MaxSat

    rules = part.rules
    numbers = {rule: number for number, rule in enumerate(rules, 1)}
    hitting = MaxSat([], {-number: 1 for number in numbers.values()}, budget)
    finder = FixFinder(part, seed)
    while (model := hitting.solve(budget.stage("finding a smallest conflict"))) is not None:
        candidate = [rule for rule in rules if numbers[rule] in model]
        spared = candidate.copy()
        while (fix := finder.next(spared, budget)) is not None:
            hitting.add([numbers[rule] for rule in fix])
            spared += fix
        if len(spared) == len(candidate):
            yield Rules(candidate)
            hitting.add([-numbers[rule] for rule in candidate])
