"""CaDiCaL in a child process, which stays warm between the oracle's hard questions.

CaDiCaL, from PySAT, is stronger than kbc's own solver on hard questions. But it holds the GIL,
cannot be interrupted, and aborts when memory runs out, so it must not run in the caller's process.
A time limit kills the child, and the next question starts another. If no child can be run, a call
returns None and the caller falls back on kbc's own solver.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from kbc import efforts
from kbc._native import Cnf
from kbc.budget import Budget
from kbc.errors import LimitError, Timeout

if TYPE_CHECKING:
    from kbc.runtime.isolation import Remote

_MOST_CONFLICTS = 2**31 - 1  # the largest conflict limit that CaDiCaL accepts
# The effort of one propagation in CaDiCaL, and of one call with its round trip to the child.
_PER_PROPAGATION, _PER_CALL = 12, 15_000


class SatResult(NamedTuple):
    """The true literals of a model, or else assumptions that cannot all hold."""

    is_satisfiable: bool | None  # None if the effort ran out
    literals: list[int]
    spent: int  # the effort of this call
    statistics: dict[str, int]  # of this call alone


class Child:
    """A solver's child process, which is started again if a time limit has ended it."""

    def __init__(self, make: Callable[[], Callable[..., Any]]) -> None:
        self._make = make
        self._remote: Remote | None = None
        self._is_fresh = self._has_failed = False

    def start(self) -> None:
        """Start the process if it is not running, without waiting for it to be ready."""
        from kbc.runtime.isolation import Remote

        if not (self._has_failed or (self._remote and self._remote.is_usable)):
            try:
                self._remote, self._is_fresh = Remote(self._make), True
            except OSError:
                self._has_failed = True

    def end_if_unused(self) -> None:
        if self._is_fresh:
            self._remote = None

    def call(self, arguments: Callable[[bool], tuple[Any, ...]], budget: Budget) -> Any:
        """Send `arguments(is_fresh)` to the child, and return its reply.

        `is_fresh` says that the process is new, and so must be sent all the clauses. If a process
        cannot be started or dies, return None, for this call and all later ones.
        """
        self.start()
        if self._has_failed or self._remote is None:
            return None
        is_fresh, self._is_fresh = self._is_fresh, False
        try:
            return self._remote.call(*arguments(is_fresh), budget=budget)
        except Timeout:
            raise
        except (LimitError, OSError):
            self._has_failed = True
            return None


class Cadical:
    """A solver of `cnf`. It keeps what it learns, until a time limit ends its process."""

    def __init__(self, cnf: Cnf) -> None:
        self.child = Child(_InTheChild)
        self._cnf = cnf
        self._sent = 0

    def solve(
        self, added: list[int], assumptions: Sequence[int], effort: int, budget: Budget
    ) -> SatResult | None:
        """Solve `cnf` together with the clauses `added`, which each end in 0.

        `added` must begin with what the last call passed, since only the rest is sent. Return None
        if there is no child process.
        """
        sent, self._sent = self._sent, len(added)

        def arguments(is_fresh: bool) -> tuple[Any, ...]:
            news = (self._cnf, added) if is_fresh else ((), added[sent:])
            return *news, list(assumptions), effort

        outcome: SatResult | None = self.child.call(arguments, budget)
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
    done = {key: count - before[key] for key, count in solver.accum_stats().items()}
    spent = done["conflicts"] * efforts.PER_CONFLICT + done["propagations"] * _PER_PROPAGATION
    return answer, _PER_CALL + spent


class _InTheChild:
    """The half of `Cadical` that runs in the child process."""

    def __init__(self) -> None:
        self._solver = new_solver()
        self._counted: dict[str, int] = {}

    def __call__(
        self, clauses: Iterable[list[int]], added: list[int], assumptions: list[int], effort: int
    ) -> SatResult:
        solver, start = self._solver, 0
        for clause in clauses:
            solver.add_clause(clause)
        while start < len(added):
            end = added.index(0, start)
            solver.add_clause(added[start:end])
            start = end + 1
        answer, spent = limited(solver, assumptions, effort)
        found = None if answer is None else solver.get_model() if answer else solver.get_core()
        before, self._counted = self._counted, solver.accum_stats()
        statistics = {key: count - before.get(key, 0) for key, count in self._counted.items()}
        return SatResult(answer, found or [], spent, statistics)
