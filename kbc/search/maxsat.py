"""Weighted MaxSAT through PySAT's RC2, under a budget."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from kbc.budget import Budget
from kbc.search.slices import solve_in_slices


class MaxSat:
    """`costs` says what it costs for each of some literals to be false."""

    def __init__(self, clauses: Iterable[list[int]], costs: Mapping[int, int]) -> None:
        formula = WCNF()
        formula.hard = list(clauses)
        formula.nv = max((abs(x) for clause in formula.hard for x in clause), default=0)
        for literal, cost in costs.items():
            formula.append([literal], weight=cost)
        self._rc2: Any = RC2(formula, solver="minisat22", exhaust=True)

    def add(self, clause: Sequence[int]) -> None:
        self._rc2.add_clause(list(clause))

    def solve(self, budget: Budget) -> set[int] | None:
        """The literals of a cheapest model."""
        solver = self._rc2.oracle

        def call(assumptions: Sequence[int] = (), expect_interrupt: bool = False) -> bool:
            def one_slice(conflicts: int) -> bool | None:
                solver.conf_budget(conflicts)
                # Expecting an interrupt keeps PySAT away from the SIGINT handler.
                answer: bool | None = solver.solve_limited(assumptions, expect_interrupt=True)
                return answer

            budget.check()
            return solve_in_slices(one_slice, budget)

        self._rc2._call_oracle = call  # RC2's hook for every SAT call
        model = self._rc2.compute()
        return None if model is None else set(model)
