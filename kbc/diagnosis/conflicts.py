"""Finds conflicts: minimal sets of soft rules that cannot all hold (MUSes).

One conflict comes from shrinking a core. All of them are listed by MARCO, and the smallest first by
hitting sets of the fixes. A conflict never spans two independent parts of the problem, so each part
is listed separately. If the hard rules alone are inconsistent, the only conflict is empty.
"""

import heapq
from collections import deque
from collections.abc import Iterator

from kbc._native import ConflictFinder, FixFinder, Groups
from kbc.budget import Budget
from kbc.diagnosis.cores import CoreFinder, conflict_of, core_of, shrinking_effort
from kbc.diagnosis.kernel import parts_with_conflicts
from kbc.diagnosis.problem import Problem, Rules
from kbc.sat.hitting_sets import HittingSets


def one_conflict(
    problem: Problem, budget: Budget, *, guided: bool | None = None, share: float = 1
) -> Rules | None:
    """Find one conflict, or return None if the rules are consistent.

    Deciding consistency may take the whole budget, and shrinking takes at most `share` of what is
    left. If a Timeout comes during shrinking, `problem.known_core` has the smallest core so far.
    `guided` is as for `CoreFinder.find`.
    """
    search = CoreFinder(problem.groups, problem.seed)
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
    """Yield the conflicts of one part, given one conflict of the problem that is `known`.

    When the native search finds a set of rules too hard, it hands that back as its `proposal`. The
    set then goes to `conflict_of`, which can call on CaDiCaL and local search.
    """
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

    A conflict shares a rule with every fix. So a smallest hitting set of the fixes known so far is
    either a smallest conflict, or is consistent and leads to new fixes (Ignatiev et al., 2015).
    """
    hitting, finder = HittingSets(part.rules), FixFinder(part, seed)
    while (candidate := hitting.smallest(budget.stage("finding a smallest conflict"))) is not None:
        spared = candidate.copy()
        while (fix := finder.next(spared, budget)) is not None:
            hitting.hit(fix)
            spared += fix
        if len(spared) == len(candidate):
            yield Rules(candidate)
            hitting.block(candidate)
