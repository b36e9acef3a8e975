"""Minimal sets of rules whose removal restores consistency."""

import heapq
from collections.abc import Callable, Iterator, Sequence

from kbc._native import ALWAYS, FixFinder, Groups
from kbc.budget import Budget
from kbc.diagnosis.problem import Problem, Rules


def all_fixes(problem: Problem, budget: Budget, *, cheapest: bool = False) -> Iterator[Rules]:
    """Each once. A consistent problem has one, which is empty."""
    if problem.is_hopeless(budget):
        return
    search = _by_cost if cheapest else _as_found
    by_part = [search(part, problem, budget) for part in problem.parts(budget)]
    for fix in _unions(by_part, problem.cost):
        yield fix
        budget.check()


def _as_found(part: Groups, problem: Problem, budget: Budget) -> Iterator[Rules]:
    finder = FixFinder(part, problem.seed)
    while (fix := finder.next([], budget.stage("listing fixes"))) is not None:
        yield Rules(fix)


def _by_cost(part: Groups, problem: Problem, budget: Budget) -> Iterator[Rules]:
    from kbc.search.maxsat import MaxSat

    selectors = {rule: number for number, rule in enumerate(part.rules, part.variables + 1)}
    solver = MaxSat(
        (clause if r == ALWAYS else [*clause, -selectors[r]] for r, clause in part.clauses()),
        {selector: problem.weights.get(rule, 1) for rule, selector in selectors.items()},
    )
    while (model := solver.solve(budget.stage("finding a cheapest fix"))) is not None:
        fix = Rules(rule for rule, selector in selectors.items() if selector not in model)
        yield fix
        solver.add([selectors[rule] for rule in fix])


def _unions(sources: Sequence[Iterator[Rules]], cost: Callable[[Rules], int]) -> Iterator[Rules]:
    """Every union of one set from each source; by cost, if each source is.

    A choice lists the sources that are past their first set. It is only ever extended at or after
    its last one, which reaches each choice exactly once.
    """
    drawn = [[next(source)] for source in sources]
    queue: list[tuple[int, tuple[tuple[int, int], ...]]] = [(0, ())]
    while queue:
        extra, choice = heapq.heappop(queue)
        places = dict(choice)
        yield Rules().union(*(sets[places.get(i, 0)] for i, sets in enumerate(drawn)))
        for i in range(choice[-1][0] if choice else 0, len(sources)):
            sets, place = drawn[i], places.get(i, 0) + 1
            if place == len(sets) and (more := next(sources[i], None)) is not None:
                sets.append(more)
            if place < len(sets):
                step = cost(sets[place]) - cost(sets[place - 1])
                heapq.heappush(queue, (extra + step, tuple((places | {i: place}).items())))
