"""Weighted MaxSAT through PySAT's RC2, under a budget."""

import mmap
from collections.abc import Callable, Iterable, Mapping, Sequence

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF

from kbc import efforts
from kbc.budget import Budget

_PROPAGATIONS = efforts.MAXSAT_SLICE // efforts.PER_PROPAGATION
_PROPAGATIONS_PER_VARIABLE = efforts.MAXSAT_SLICE_PER_VARIABLE // efforts.PER_PROPAGATION
_PROPAGATIONS_TO_SHRINK = efforts.MAXSAT_SHRINKING // efforts.PER_PROPAGATION
# These estimates include RC2's own objects. They are generous because too low a one lets MiniSat
# abort the process, while too high a one only refuses early.
_BYTES_PER_CLAUSE, _BYTES_PER_VARIABLE = 200, 500


class _BudgetedRC2(RC2):  # type: ignore[misc]  # PySAT has no types.
    """RC2 with every SAT call run in slices, under the `budget` that is set before `compute`."""

    budget: Budget
    on_model: Callable[[list[int]], None] | None = None
    on_pause: Callable[[int], None] | None = None

    def has_model(self) -> bool:
        return self._call_oracle()

    def _call_oracle(self, assumptions: Sequence[int] = (), expect_interrupt: bool = False) -> bool:
        while (answer := self._slice(assumptions, _PROPAGATIONS)) is None:
            pass
        if answer and self.on_model:
            self.on_model(self.oracle.get_model())
        return answer

    def _slice(self, assumptions: Sequence[int], propagations: int) -> bool | None:
        solver = self.oracle
        self.budget.check()
        if self.on_pause:
            self.on_pause(solver.accum_stats()["propagations"])
        solver.prop_budget(propagations + _PROPAGATIONS_PER_VARIABLE * solver.nof_vars())
        # When it expects an interrupt, PySAT releases the GIL and leaves SIGINT alone.
        answer: bool | None = solver.solve_limited(assumptions, expect_interrupt=True)
        return answer


class _StratifiedRC2(_BudgetedRC2, RC2Stratified):  # type: ignore[misc]
    """RC2 that takes the heaviest costs first, and so meets good models on its way."""

    core: list[int]

    def minimize_core(self) -> None:
        """Drop what a short search finds needless, the lightest first, as those split weights."""
        core, place = sorted(self.core, key=self.wght.__getitem__), 0
        while place < len(core) and len(core) > 1:
            rest = core[:place] + core[place + 1 :]
            answer = self._slice(rest, _PROPAGATIONS_TO_SHRINK)
            if answer is None:
                break
            core, place = (core, place + 1) if answer else (rest, place)
        self.core = core


class MaxSat:
    """An incremental MaxSAT solver. `costs` says what it costs for some literals to be false."""

    def __init__(
        self, clauses: Iterable[list[int]], costs: Mapping[int, int], budget: Budget
    ) -> None:
        self._rc2 = _BudgetedRC2(_formula(clauses, costs, budget), solver="minisat22", exhaust=True)

    def add(self, clause: Sequence[int]) -> None:
        self._rc2.add_clause(list(clause))

    def solve(self, budget: Budget) -> set[int] | None:
        """Return the literals of a cheapest model, or None if the clauses have no model."""
        self._rc2.budget = budget
        model = self._rc2.compute()
        return None if model is None else set(model)


class Minimizer:
    """One search for a cheapest model, with costs of any sizes. It shows its progress."""

    def __init__(
        self, clauses: Iterable[list[int]], costs: Mapping[int, int], budget: Budget
    ) -> None:
        kind = _StratifiedRC2 if costs else _BudgetedRC2
        self._rc2 = kind(_formula(clauses, costs, budget), solver="minisat22", exhaust=True)
        self._rc2.budget = budget

    @property
    def bound(self) -> int:
        """What every model has been proved to cost so far."""
        return int(self._rc2.cost)

    def know_of(self, cost: int) -> None:
        """Tell it of a model of this cost, so that it can require whatever is dearer to give up."""
        self._rc2.ubnd = cost

    def solve(self, on_model: Callable[[list[int]], None], on_pause: Callable[[int], None]) -> bool:
        """Say whether there is a model. A cheapest one is then among those that `on_model` got.

        Between slices, `on_pause` gets the propagations so far, and may raise to end the search.
        """
        self._rc2.on_model, self._rc2.on_pause = on_model, on_pause
        try:
            return bool(self._rc2.has_model()) and self._rc2.compute() is not None
        finally:  # These refer back to the solver, whose memory should not wait for the collector.
            self._rc2.on_model = self._rc2.on_pause = None


def _formula(clauses: Iterable[list[int]], costs: Mapping[int, int], budget: Budget) -> WCNF:
    formula = WCNF()
    formula.hard = list(budget.watching(clauses))
    formula.nv = max((abs(x) for clause in formula.hard for x in clause), default=0)
    for literal, cost in budget.watching(costs.items()):
        formula.append([literal], weight=cost)
    _require_room(_BYTES_PER_CLAUSE * len(formula.hard) + _BYTES_PER_VARIABLE * formula.nv)
    return formula


def _require_room(size: int) -> None:
    """Raise MemoryError unless `size` bytes can be had: MiniSat aborts if an allocation fails."""
    try:
        mmap.mmap(-1, size + mmap.PAGESIZE, mmap.MAP_PRIVATE).close()
    except OSError:
        raise MemoryError from None
