"""One warm PySAT solver that honours a budget."""

import time
from collections.abc import Sequence

import pysolvers
from pysat.solvers import Cadical195

from kbc._native import Cnf
from kbc.budget import Budget

_SLICE_SECONDS = 0.1
_FIRST_SLICE_CONFLICTS = 200


class Oracle:
    def __init__(self, cnf: Cnf, budget: Budget) -> None:
        self.variables = cnf.variables
        self._solver = Cadical195()
        budget.stage("loading clauses", len(cnf))
        for index, clause in enumerate(cnf, 1):
            self._solver.add_clause(clause)
            if index % 10_000 == 0:
                budget.check(index)

    def add(self, flat: Sequence[int], variables: int) -> None:
        """Add clauses that each end in 0, and that raise the variable count to `variables`."""
        self.variables = variables
        start = 0
        while start < len(flat):
            end = flat.index(0, start)
            self._solver.add_clause(flat[start:end])
            start = end + 1

    def solve(self, assumptions: Sequence[int], budget: Budget) -> bool:
        """CaDiCaL cannot be interrupted, so it runs in slices of conflicts."""
        conflicts, total = _FIRST_SLICE_CONFLICTS, 0
        while True:
            started = time.monotonic()
            self._solver.conf_budget(conflicts)
            # Not solve_limited(): on the main thread it replaces the SIGINT handler with one that
            # jumps out of the solver, which leaves the solver broken and the handler in place.
            status: int = pysolvers.cadical195_solve_lim(self._solver.cadical, assumptions, 0)
            if status:
                return status > 0
            total += conflicts
            budget.stage("solving").check(total)
            speed_up = _SLICE_SECONDS / max(time.monotonic() - started, 1e-6)
            conflicts = max(10, int(conflicts * min(2.0, speed_up)))
