"""CaDiCaL, kept warm in a child process. It serves the oracle's hard questions.

It is stronger than kbc's own solver on hard questions. But it holds the GIL, cannot be interrupted,
and aborts when memory runs out, so it must not run in the caller's process.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from kbc import efforts
from kbc._native import Cnf
from kbc.budget import Budget

if TYPE_CHECKING:
    from kbc.runtime.isolation import Remote

_MOST_CONFLICTS = 2**31 - 1  # that CaDiCaL takes as a limit


class Outcome(NamedTuple):
    """The true literals of a model, or else assumptions that cannot all hold."""

    is_satisfiable: bool | None  # None if the effort ran out
    literals: list[int]
    spent: int  # the effort of this call
    statistics: dict[str, int]  # of this call alone


class Cadical:
    """A solver of `cnf`. It keeps what it learns, until a time limit ends its process."""

    def __init__(self, cnf: Cnf) -> None:
        self._cnf = cnf
        self._remote: Remote | None = None
        self._sent = 0

    def solve(
        self, added: list[int], assumptions: Sequence[int], effort: int, budget: Budget
    ) -> Outcome:
        """Solve with the clauses `added`, which each end in 0. That list may only have grown.

        Raise LimitError or OSError if there is no child process to be had, or no room for it.
        """
        from kbc.runtime.isolation import Remote

        if self._remote is None or not self._remote.is_usable:
            self._remote, self._sent = Remote(_InTheChild, self._cnf), 0
        new, self._sent = added[self._sent :], len(added)
        outcome: Outcome = self._remote.call(new, list(assumptions), effort, budget=budget)
        return outcome


def new_solver(with_proof: bool = False) -> Any:
    """Return the latest CaDiCaL that PySAT has. Only a child process may call this."""
    from pysat import solvers

    return getattr(solvers, "Cadical300", solvers.Cadical195)(with_proof=with_proof)


def limited(solver: Any, assumptions: list[int], effort: int) -> tuple[bool | None, int]:
    """Return the answer, or None if the effort ran out; and the effort that it took."""
    before = solver.accum_stats()
    solver.conf_budget(min(max(1, effort // efforts.PER_CONFLICT), _MOST_CONFLICTS))
    answer = solver.solve_limited(assumptions)
    conflicts = solver.accum_stats()["conflicts"] - before["conflicts"]
    return answer, conflicts * efforts.PER_CONFLICT


class _InTheChild:
    def __init__(self, cnf: Cnf) -> None:
        self._solver = new_solver()
        self._counted: dict[str, int] = {}
        for clause in cnf:
            self._solver.add_clause(clause)

    def __call__(self, added: list[int], assumptions: list[int], effort: int) -> Outcome:
        solver, start = self._solver, 0
        while start < len(added):
            end = added.index(0, start)
            solver.add_clause(added[start:end])
            start = end + 1
        answer, spent = limited(solver, assumptions, effort)
        found = None if answer is None else solver.get_model() if answer else solver.get_core()
        before, self._counted = self._counted, solver.accum_stats()
        statistics = {key: count - before.get(key, 0) for key, count in self._counted.items()}
        return Outcome(answer, found or [], spent, statistics)
