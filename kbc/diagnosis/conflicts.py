"""Minimal inconsistent sets of rules."""

import heapq
from collections import deque
from collections.abc import Iterator

from kbc._native import ConflictFinder, FixFinder, Groups
from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.problem import Problem, Rules, core_of
from kbc.diagnosis.trace import trace_rules

# The solver may spend about the cost of a trace before the trace is asked, so an easy problem never
# pays for one, and a hard one loses little by the attempt.
_DIRECT_EFFORT, _DIRECT_EFFORT_PER_LITERAL = 20_000_000, 100
# The trace is short because it only orders the rules: a poor order costs time, never correctness.
_FLIPS = 20_000
# Fewer suspects are quicker to refute, but take more doublings to hold a whole conflict.
_FIRST_SUSPECTS = 32


def one_conflict(problem: Problem, budget: Budget, *, guided: bool | None = None) -> Rules | None:
    """Find one conflict (a MUS), or return None if there is none.

    `guided` says whether to use the trace of a local search. By default it is used only if the
    solver is slow without.
    """
    groups = problem.groups
    decided, core = False, None
    if not guided:
        direct = _DIRECT_EFFORT + _DIRECT_EFFORT_PER_LITERAL * groups.size
        effort = direct if guided is None else UNLIMITED
        decided, core = groups.core(effort, budget.stage("solving"))
    if not decided:
        core = _core_by_trace(problem, budget)
    if core is None:
        return None
    return Rules(groups.keeping(core).shrink(budget.stage("shrinking a conflict")))


def _core_by_trace(problem: Problem, budget: Budget) -> list[int] | None:
    """Take the rules with the highest scores, twice as many each time, until they clash."""
    trace = trace_rules(problem.groups, budget, problem.seed, flips=_FLIPS)
    if trace.found_model:
        return None
    ranked = list(trace.scores)
    size = _FIRST_SUSPECTS
    budget.stage("solving").check()
    while (core := core_of(problem.groups.keeping(ranked[:size]), budget)) is None:
        if size >= len(ranked):
            return None
        size *= 2
    return core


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
    parts = sorted(problem.parts(budget), key=lambda part: first.issubset(part.rules))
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
    by_part = (_by_size(part, problem.seed, budget) for part in problem.parts(budget))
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
