"""Smallest hitting sets, by the native MaxSAT solver."""

from collections.abc import Iterable, Mapping, Sequence

from kbc import _native
from kbc._native import ALWAYS, Cnf, Groups
from kbc.budget import UNLIMITED, Budget


class MaxSat:
    """An incremental MaxSAT solver. `costs` says what it costs for some literals to be false."""

    def __init__(
        self, clauses: Iterable[list[int]], costs: Mapping[int, int], budget: Budget
    ) -> None:
        hard = list(budget.watching(clauses))
        flat = [x for clause in (*hard, *zip(costs)) for x in (*clause, 0)]
        variables = max(map(abs, flat), default=0)
        owners = [*[ALWAYS] * len(hard), *range(len(costs))]
        groups = Groups(Cnf(variables, variables, [], flat), owners)
        self._solver = _native.MaxSat(groups, list(costs.values()))

    def add(self, clause: Sequence[int]) -> None:
        self._solver.add(clause)

    def solve(self, budget: Budget) -> set[int] | None:
        """Return the literals of a cheapest model, or None if the clauses have no model."""
        budget.check()
        return set(self._solver.model()) if self._solver.run(UNLIMITED, budget) else None
