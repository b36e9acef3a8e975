"""Answers satisfiability questions with a SAT solver that keeps what it learns between them.

A question's formula is never added as a constraint. It is assumed, either cube by cube or through
helpers that are defined for it. Definitions rule out no model, so a question cannot change a later
answer.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from kbc._native import Cnf
from kbc.budget import UNLIMITED, Budget
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import FALSE, Xag
from kbc.errors import EffortSpent, Timeout
from kbc.runtime.log import log

if TYPE_CHECKING:
    from kbc.sat.oracle import Oracle

T = TypeVar("T")
# The helpers of old questions slow every call down a little. So a solver is dropped once it has
# twice the variables that it started with, plus this many.
_SPARE_HELPERS = 10_000
# Each idle solver holds a copy of the clauses. Any further threads build solvers that are not kept.
_MOST_IDLE_SOLVERS = 8
# A formula with at most this many cubes is asked cube by cube, which leaves no helpers behind.
_FEW_CUBES = 4


class WarmSolver:
    """A pool of solvers over the same clauses.

    A thread takes an idle solver for itself, or builds another. There is no lock, so a hard
    question holds up no other, and a forked child never waits for a thread that it does not have.
    """

    def __init__(self, clauses: Callable[[], Cnf]) -> None:
        self._clauses = clauses
        self._idle: list[Oracle] = []

    def is_possible(self, xag: Xag, wire: int, budget: Budget, effort: int = UNLIMITED) -> bool:
        cubes = xag.cubes(wire, False)
        if cubes is None or len(cubes) > _FEW_CUBES:
            return self._lend(budget, lambda oracle: _solve(oracle, xag, wire, budget, effort))
        return bool(cubes) and self._lend(budget, lambda own: own.solve_any(cubes, budget, effort))

    def model(self, xag: Xag, wire: int, budget: Budget) -> set[int] | None:
        def find(oracle: "Oracle") -> set[int] | None:
            return oracle.model() if _solve(oracle, xag, wire, budget) else None

        return None if wire == FALSE else self._lend(budget, find)

    def _lend(self, budget: Budget, use: Callable[["Oracle"], T]) -> T:
        oracle = self._take(budget)
        try:
            budget.stage("solving")
            answer = use(oracle)
        except (Timeout, EffortSpent):  # any other exception may have left the solver half updated
            self._give_back(oracle)
            raise
        self._give_back(oracle)
        return answer

    def _take(self, budget: Budget) -> "Oracle":
        try:
            return self._idle.pop()
        except IndexError:
            from kbc.sat.oracle import Oracle

            log("verdicts: by a solver, which is kept warm")
            budget.stage("loading clauses")
            return Oracle(self._clauses())

    def _give_back(self, oracle: "Oracle") -> None:
        is_worn = oracle.variables > 2 * oracle.first_variables + _SPARE_HELPERS
        if not is_worn and len(self._idle) < _MOST_IDLE_SOLVERS:
            self._idle.append(oracle)


def _solve(oracle: "Oracle", xag: Xag, wire: int, budget: Budget, effort: int = UNLIMITED) -> bool:
    """Define helpers for a wire, which must not be FALSE, and tell whether it can be true."""
    encoder = Encoder(xag, oracle.variables, budget)
    assumptions = encoder.assumptions(wire)
    oracle.add(encoder.definitions, encoder.variables)
    return oracle.solve(assumptions, budget, effort)
