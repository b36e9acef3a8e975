"""One warm SAT solver that honours a budget, and lets other threads run.

kbc's own solver answers first. A question that takes it more than a counted effort goes on to
CaDiCaL, which is stronger on hard ones. That runs in a child process, because it holds the GIL,
cannot be interrupted, and aborts when memory runs out. No step depends on the clock, so the same
questions always get the same models.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from kbc._native import Cnf, Solver
from kbc.budget import UNLIMITED, Budget
from kbc.errors import LimitError, Timeout

# kbc's solver gets about half a second, which is a few times what starting CaDiCaL costs. It gets
# more for a large base, which takes longer to send there.
OWN_EFFORT, OWN_EFFORT_PER_CLAUSE = 30_000_000, 500


class Oracle:
    """An incremental SAT solver that passes its hard questions on to CaDiCaL."""

    def __init__(self, cnf: Cnf, budget: Budget) -> None:
        budget.stage("loading clauses")
        self.variables = self.first_variables = cnf.variables
        self._cnf = cnf
        self._added: list[int] = []
        self._solver = Solver(cnf)
        self._effort = OWN_EFFORT + OWN_EFFORT_PER_CLAUSE * len(cnf)
        self._model: list[int] | None = None  # if it is CaDiCaL's
        self._is_model_current = False  # whether kbc's solver has one of all the clauses
        self._elsewhere = Counter[str]()  # CaDiCaL's statistics

    def add(self, flat: Sequence[int], variables: int) -> None:
        """Add clauses that each end in 0, and that raise the variable count to `variables`."""
        self._solver.add(flat, variables)
        self._is_model_current = False
        self._added += flat
        self.variables = variables

    def solve(self, assumptions: Sequence[int], budget: Budget) -> bool:
        """Tell whether the clauses have a model in which the assumptions hold, or raise Timeout."""
        self._model = None
        answer = self._solver.solve(assumptions, self._effort, budget.stage("solving"))
        self._is_model_current |= bool(answer)
        if answer is not None:
            return answer
        try:
            return self._by_cadical(assumptions, budget)
        except Timeout:
            raise
        except (LimitError, OSError):  # There is no child process to be had, or no room for it.
            return bool(self._solver.solve(assumptions, UNLIMITED, budget))

    def solve_any(self, cubes: Sequence[Sequence[int]], budget: Budget) -> bool:
        """Tell whether some cube has a model. The last model is often one, and is tried first."""
        if self._is_model_current and self._solver.satisfies_any(cubes):
            return True
        return any(self.solve(cube, budget) for cube in cubes)

    def model(self) -> set[int]:
        """Return the true literals once `solve` says yes. A variable in no clause may be absent."""
        return set(self._solver.model() if self._model is None else self._model)

    def statistics(self) -> dict[str, int]:
        return {key: n + self._elsewhere[key] for key, n in self._solver.statistics().items()}

    def _by_cadical(self, assumptions: Sequence[int], budget: Budget) -> bool:
        """Ask CaDiCaL, and tell kbc's solver the result, so the next question starts warm."""
        from kbc.runtime.isolation import isolated

        job = isolated(_cadical, self._cnf, self._added, assumptions, budget=budget)
        ((model, statistics),) = job
        self._elsewhere.update(statistics)
        if model is None:
            self.add([*(-literal for literal in assumptions), 0], self.variables)
            return False
        self._solver.prefer(model)
        self._model = model
        return True


def _cadical(
    cnf: Cnf, added: list[int], assumptions: list[int]
) -> Iterator[tuple[list[int] | None, dict[str, int]]]:
    from pysat.solvers import Cadical195

    solver = Cadical195()
    for clause in cnf:
        solver.add_clause(clause)
    start = 0
    while start < len(added):
        end = added.index(0, start)
        solver.add_clause(added[start:end])
        start = end + 1
    for literal in assumptions:
        solver.add_clause([literal])
    model = solver.get_model() if solver.solve() else None
    yield model, solver.accum_stats()


def all_models(cnf: Cnf, atoms: Iterable[int], budget: Budget) -> Iterator[set[int]]:
    """Yield one model, as its true literals, for each assignment to `atoms` that has any."""
    oracle = Oracle(cnf, budget)
    while oracle.solve([], budget):
        model = oracle.model()
        yield model
        budget.check()
        oracle.add([*(-atom if atom in model else atom for atom in atoms), 0], oracle.variables)
