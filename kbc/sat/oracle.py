"""One warm SAT solver that honours a budget, and lets other threads run.

kbc's own solver answers first. A question that takes it more than a counted effort goes on to
CaDiCaL, which is stronger on hard ones. No step depends on the clock, so the same questions always
get the same models.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from kbc._native import Cnf, Solver
from kbc.budget import UNLIMITED, Budget
from kbc.efforts import OWN_EFFORT, OWN_EFFORT_PER_CLAUSE, OWN_PARTS_ONCE_WARM
from kbc.errors import EffortSpent, LimitError, Timeout
from kbc.runtime.log import log

if TYPE_CHECKING:
    from kbc.sat.cadical import Cadical


class Oracle:
    """An incremental SAT solver that passes its hard questions on to CaDiCaL."""

    def __init__(self, cnf: Cnf) -> None:
        self.variables = self.first_variables = cnf.variables
        self._cnf = cnf
        self._added: list[int] = []
        self._solver = Solver(cnf)
        self._effort = OWN_EFFORT + OWN_EFFORT_PER_CLAUSE * len(cnf)
        self._cadical: Cadical | None = None
        self._found: list[int] | None = None  # the last model or core, if it is CaDiCaL's
        self._is_model_current = False  # whether kbc's solver has one of all the clauses
        self._elsewhere = Counter[str]()  # CaDiCaL's statistics

    def add(self, flat: Sequence[int], variables: int) -> None:
        """Add clauses that each end in 0, and that raise the variable count to `variables`."""
        self._solver.add(flat, variables)
        self._is_model_current = False
        self._added += flat
        self.variables = variables

    def prefer(self, literals: Sequence[int]) -> None:
        """Have the next model hold these literals where that is easy."""
        self._solver.prefer(literals)

    def solve(self, assumptions: Sequence[int], budget: Budget, effort: int = UNLIMITED) -> bool:
        """Tell whether the clauses have a model in which the assumptions hold.

        Raise Timeout or EffortSpent. What has been learned by then is kept.
        """
        self._found = None
        answer = self._solver.solve(assumptions, min(effort, self._effort), budget)
        self._is_model_current |= bool(answer)
        if answer is None and effort > self._effort:
            try:
                answer = self._by_cadical(assumptions, effort, budget)
            except Timeout:
                raise
            except (LimitError, OSError):  # There is no child process to be had, or no room for it.
                answer = self._solver.solve(assumptions, effort, budget)
        if answer is None:
            raise EffortSpent
        return answer

    def solve_any(
        self, cubes: Sequence[Sequence[int]], budget: Budget, effort: int = UNLIMITED
    ) -> bool:
        """Tell whether some cube has a model. The last model is often one, and is tried first."""
        if self._is_model_current and self._solver.satisfies_any(cubes):
            return True
        return any(self.solve(cube, budget, effort) for cube in cubes)

    def model(self) -> set[int]:
        """Return the true literals once `solve` says yes. A variable in no clause may be absent."""
        return set(self._solver.model() if self._found is None else self._found)

    def core(self) -> set[int]:
        """Return assumptions that cannot all hold, once `solve` says no."""
        return set(self._solver.core() if self._found is None else self._found)

    def statistics(self) -> dict[str, int]:
        return {key: n + self._elsewhere[key] for key, n in self._solver.statistics().items()}

    def _by_cadical(self, assumptions: Sequence[int], effort: int, budget: Budget) -> bool | None:
        """Ask CaDiCaL, and tell kbc's solver the result, so the next question starts warm."""
        from kbc.sat.cadical import Cadical

        if self._cadical is None:
            self._cadical = Cadical(self._cnf)
            self._effort //= OWN_PARTS_ONCE_WARM
        log("a hard question goes to CaDiCaL")
        answer, found, statistics = self._cadical.solve(self._added, assumptions, effort, budget)
        self._elsewhere.update(statistics)
        if answer:
            # CaDiCaL gives no value to a variable above those in its clauses and assumptions.
            found += range(-len(found) - 1, -self.variables - 1, -1)
            self._solver.prefer(found)
        elif answer is not None:
            self.add([*(-literal for literal in found), 0], self.variables)
        self._found = found
        return answer


def all_models(cnf: Cnf, atoms: Iterable[int], budget: Budget) -> Iterator[set[int]]:
    """Yield one model, as its true literals, for each assignment to `atoms` that has any."""
    oracle = Oracle(cnf)
    while oracle.solve([], budget.stage("solving")):
        model = oracle.model()
        yield model
        budget.check()
        oracle.add([*(-atom if atom in model else atom for atom in atoms), 0], oracle.variables)
