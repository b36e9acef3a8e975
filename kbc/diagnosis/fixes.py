"""Minimal sets of rules whose removal restores consistency."""

from collections.abc import Iterator

from kbc._native import ALWAYS, FixFinder, Groups
from kbc.budget import Budget
from kbc.diagnosis.problem import Problem, Rules
from kbc.sat.unions import unions


def all_fixes(problem: Problem, budget: Budget, *, cheapest: bool = False) -> Iterator[Rules]:
    """Yield each fix (an MCS) once. A consistent problem has one, which is empty."""
    if problem.is_hopeless(budget):
        return
    search = _by_cost if cheapest else _as_found
    by_part = [search(part, problem, budget) for part in problem.parts(budget)]
    for fix in unions(by_part, problem.cost):
        yield fix
        budget.check()


def _as_found(part: Groups, problem: Problem, budget: Budget) -> Iterator[Rules]:
    finder = FixFinder(part, problem.seed)
    while (fix := finder.next([], budget.stage("listing fixes"))) is not None:
        yield Rules(fix)


def _by_cost(part: Groups, problem: Problem, budget: Budget) -> Iterator[Rules]:
    """Yield the fixes of one part, cheapest first, by MaxSAT."""
    from kbc.sat.maxsat import MaxSat

    selectors = {rule: number for number, rule in enumerate(part.rules, part.variables + 1)}
    solver = MaxSat(
        (clause if r == ALWAYS else [*clause, -selectors[r]] for r, clause in part.clauses()),
        {selector: problem.weights.get(rule, 1) for rule, selector in selectors.items()},
        budget,
    )
    while (model := solver.solve(budget.stage("finding a cheapest fix"))) is not None:
        fix = Rules(rule for rule, selector in selectors.items() if selector not in model)
        yield fix
        solver.add([selectors[rule] for rule in fix])
