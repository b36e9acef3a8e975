"""Minimal inconsistent sets of rules."""

import heapq
from collections import deque
from collections.abc import Iterator

from kbc._native import ConflictFinder, FixFinder, Groups
from kbc.budget import Budget
from kbc.diagnosis.cores import CoreSearch, conflict_of, core_of, shrinking_effort
from kbc.diagnosis.kernel import parts_with_conflicts
from kbc.diagnosis.problem import Problem, Rules


def one_conflict(
    problem: Problem, budget: Budget, *, guided: bool | None = None, share: float = 1
) -> Rules | None:
    """Find one conflict (a MUS), or return None if there is none.

    Deciding may take the whole budget, and shrinking this `share` of what is left. After a Timeout
    the problem has a `known_core` if it was decided. `guided` is as for `CoreSearch.find`.
    """
    search = CoreSearch(problem.groups, problem.seed)
    if problem.first_conflict is None and search.find(budget.stage("solving"), guided):
        try:
            shrinking = budget.stage("shrinking a conflict").share(share)
            problem.first_conflict = Rules(search.shrink(shrinking))
        finally:
            problem.known_core = search.core
    return problem.first_conflict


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
    listings = deque(_of_a_part(part, first, problem.seed, budget) for part in parts)
    while listings:
        budget.stage("listing conflicts").check()
        listing = listings.popleft()
        conflict = next(listing, None)
        if conflict is not None:
            listings.append(listing)
            if conflict != first:
                yield conflict


def _of_a_part(part: Groups, known: Rules, seed: int, budget: Budget) -> Iterator[Rules]:
    """Yield the conflicts of one part. A hard proposal is decided as the first conflict was."""
    finder = ConflictFinder(part)
    while True:
        conflict = finder.next(shrinking_effort(part), budget)
        if (proposal := finder.proposal) is not None:
            if known.issubset(proposal):
                conflict = sorted(known)
            else:
                conflict = conflict_of(part.keeping(proposal), seed, budget)
            finder.accept(conflict)
        if conflict is not None:
            yield Rules(conflict)
        elif proposal is None:
            return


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
