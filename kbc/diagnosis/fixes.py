"""Finds fixes: minimal sets of rules whose removal restores consistency (MCSes).

A fix of the whole problem is a union of one fix from each independent part. Each part lists its
own, either as they are found or cheapest first by MaxSAT. `best_fix` is the anytime search, for
when there is no time to prove a fix the cheapest.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import inf

from kbc._native import FixFinder, Groups
from kbc.budget import Budget
from kbc.diagnosis.locating import Located
from kbc.diagnosis.problem import Problem, Rules
from kbc.errors import Timeout
from kbc.planning.cheapest import close
from kbc.sat.bracket import Bracket
from kbc.sat.unions import unions

# The effort of one turn of local search, which is at most about a tenth of a second. It goes first,
# so that there is soon a fix to show.
_HEAD_START, _HEAD_START_PER_LITERAL = 20_000_000, 5000
# The rest of the time is for making the best fix minimal, which is nearly always quick.
_SHARE_FOR_THE_SEARCH = 0.9
_Search = Callable[[Groups, Problem, Budget], Iterator[Rules]]


@dataclass(frozen=True)
class Estimate:
    """The best fix so far.

    The other rules hold in `model`, and `bound` is a proved lower bound on the cost of any fix.
    Unless `is_minimal`, some of the `rules` may not need to be removed.
    """

    rules: Rules
    bound: int
    is_minimal: bool
    model: list[int]


def all_fixes(problem: Problem, budget: Budget, *, cheapest: bool = False) -> Iterator[Rules]:
    """Yield each fix (an MCS) once. A consistent problem has one, which is empty."""
    if problem.is_hopeless(budget):
        return
    search = _by_cost if cheapest else _as_found
    by_part = [
        _among_suspects(found, search, problem, budget)
        if (found := problem.located(part))
        else search(part, problem, budget)
        for part in problem.parts(budget)
    ]
    for fix in unions(by_part, problem.cost):
        yield fix
        budget.check()


def best_fix(problem: Problem, budget: Budget, start: list[int] | None = None) -> Estimate | None:
    """Find the cheapest fix that the time allows, or return None if there is none at all.

    It needs no proof that the rules are inconsistent, which may be far harder than a good fix.
    `start` is a model of the hard clauses.
    """
    least = problem.least_cost()
    bracket = Bracket(problem.groups, problem.weights, problem.seed, least, hurry=inf)
    if start is not None:
        bracket.offer(start)
    search = budget.stage("finding a cheap fix").share(_SHARE_FOR_THE_SEARCH)
    with suppress(Timeout):
        search.check()
        _head_start(
            bracket, min(_HEAD_START, _HEAD_START_PER_LITERAL * problem.groups.size), search
        )
        bracket.close(search)
        if bracket.best is None:
            return None
    if bracket.best is None:
        raise Timeout
    is_minimal = bracket.minimise(budget.stage("making the fix minimal"))
    return Estimate(Rules(bracket.best.broken), bracket.bound, is_minimal, bracket.best.model)


def _head_start(bracket: Bracket, effort: int, budget: Budget) -> None:
    """Run local search for as long as each turn lowers the cost by at least 1%."""
    before = None
    while bracket.search(effort, budget) and bracket.best:
        if before is not None and 100 * bracket.best.cost > 99 * before:
            return
        before = bracket.best.cost


def fixes_of(parts: list[Groups], problem: Problem, budget: Budget) -> Iterator[Rules]:
    """Yield the fixes of some independent parts together."""
    return unions([_as_found(part, problem, budget) for part in parts], problem.cost)


def _among_suspects(
    found: Located, search: _Search, problem: Problem, budget: Budget
) -> Iterator[Rules]:
    """Yield the fixes of the suspects that also fix the whole part.

    A fix that does not gives a new core, whose rules join the suspects before the listing restarts.
    Every fix of the part contains a fix of the suspects, so none is missed or out of order.
    """
    seen = set[Rules]()
    while True:
        by_part = [search(part, problem, budget) for part in found.narrowed(budget)]
        for fix in unions(by_part, problem.cost):
            if fix in seen:
                continue
            if core := found.core_without(fix, budget):
                found.suspects.update(core)
                break
            seen.add(fix)
            yield fix
        else:
            return


def _as_found(part: Groups, problem: Problem, budget: Budget) -> Iterator[Rules]:
    finder = FixFinder(part, problem.seed)
    while (fix := finder.next([], budget.stage("listing fixes"))) is not None:
        yield Rules(fix)


def _by_cost(part: Groups, problem: Problem, budget: Budget) -> Iterator[Rules]:
    """Yield the fixes of one part, cheapest first, by MaxSAT."""
    # The part is known to be inconsistent, and proving that again might be the hardest step.
    lightest = min((problem.cost([rule]) for rule in part.rules), default=0)
    bracket = Bracket(part, problem.weights, problem.seed, lightest)
    close(bracket, budget.stage("finding a cheapest fix"))
    yield from map(Rules, bracket.fixes(budget))
