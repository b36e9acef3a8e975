"""Questions about formulas, put to a SAT solver that stays warm between them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.encoding.circuit import FALSE, Circuit
from kbc.encoding.tseitin import Encoder

if TYPE_CHECKING:
    from kbc.search.oracle import Oracle

_SPARE_HELPERS = 10_000


class WarmSolver:
    """A query adds only definitions of new helpers, so it never changes a later answer."""

    def __init__(self, clauses: Callable[[], Cnf]) -> None:
        self._clauses = clauses
        self._oracle: Oracle | None = None
        self._renew_at = 0
        self._lock = threading.Lock()

    @contextmanager
    def oracle(self, budget: Budget) -> Iterator["Oracle"]:
        from kbc.search.oracle import Oracle

        while not self._lock.acquire(timeout=0.05):
            budget.check()
        try:
            # Old queries' helpers slow every call down a little.
            if self._oracle is None or self._oracle.variables > self._renew_at:
                self._oracle = Oracle(self._clauses(), budget)
                self._renew_at = 2 * self._oracle.variables + _SPARE_HELPERS
            yield self._oracle
        finally:
            self._lock.release()

    def is_possible(self, circuit: Circuit, wire: int, budget: Budget) -> bool:
        with self.oracle(budget) as oracle:
            return _solve(oracle, circuit, wire, budget)

    def model(self, circuit: Circuit, wire: int, budget: Budget) -> set[int] | None:
        with self.oracle(budget) as oracle:
            return oracle.model() if _solve(oracle, circuit, wire, budget) else None


def _solve(oracle: "Oracle", circuit: Circuit, wire: int, budget: Budget) -> bool:
    if wire == FALSE:
        return False
    encoder = Encoder(circuit, oracle.variables)
    assumptions = encoder.assumptions(wire)
    oracle.add(encoder.definitions, encoder.variables)
    return oracle.solve(assumptions, budget)
