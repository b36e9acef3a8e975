"""One warm PySAT solver that honours a budget."""

from collections.abc import Iterable, Iterator, Sequence

import pysolvers
from pysat.solvers import Cadical195

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.search.slices import solve_in_slices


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
        def one_slice(conflicts: int) -> bool | None:
            self._solver.conf_budget(conflicts)
            # Not solve_limited(): on the main thread it replaces the SIGINT handler with one that
            # jumps out of the solver, which leaves the solver broken and the handler in place.
            status: int = pysolvers.cadical195_solve_lim(self._solver.cadical, assumptions, 0)
            return status > 0 if status else None

        return solve_in_slices(one_slice, budget.stage("solving"))

    def model(self) -> set[int]:
        """The true literals after a call that succeeded. A variable in no clause may be absent."""
        return set(pysolvers.cadical195_model(self._solver.cadical) or ())

    def statistics(self) -> dict[str, int]:
        return dict(self._solver.accum_stats())


def all_models(cnf: Cnf, atoms: Iterable[int], budget: Budget) -> Iterator[set[int]]:
    """One for each assignment to `atoms` that has any, as its true literals."""
    oracle = Oracle(cnf, budget)
    while oracle.solve([], budget):
        yield (model := oracle.model())
        budget.check()
        oracle.add([*(-atom if atom in model else atom for atom in atoms), 0], oracle.variables)
