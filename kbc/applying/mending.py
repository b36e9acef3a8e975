"""Finds the fewest changes that make a record possible, or that make a formula hold for it.

This module chooses the method. A wanted formula goes to `goals`. Otherwise the search runs on a
circuit, if the base compiles and the record's cells suit one, and on a solver if not. Compiling is
tried briefly at first, and with more effort as more records need changes.
"""

from collections.abc import Sequence
from contextlib import suppress

from kbc import efforts
from kbc.applying.cases import RecordGroup
from kbc.applying.goals import Goal
from kbc.applying.moves import Changes, RecordCell, RecordCells
from kbc.applying.nearest_by_solver import SolverSearch
from kbc.applying.nearest_on_circuit import CircuitSearch
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import Context
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import EffortSpent, InputError
from kbc.language.pasted import plain_name
from kbc.planning.cache import OWN, circuit_of

# The solver takes this many records for each brief turn's worth of effort that compiling has had.
_RECORDS_PER_TURN = 100


class ChangeFinder:
    """Mends one record at a time. The circuit and the solver choose the same changes."""

    def __init__(
        self, context: Context, want: str | None, keep: Sequence[str], budget: Budget
    ) -> None:
        self._context, self._budget = context, budget
        self._keep = frozenset(_checked(name, context.vocabulary) for name in keep)
        self._goal = None if want is None else Goal(context, want, self._keep, budget)
        self._cells = self._goal.cells if self._goal else RecordCells(context, budget)
        self._on_circuit: CircuitSearch | None = None
        self._effort, self._records_to_wait = efforts.BRIEF_COMPILING, 0

    def changes(self, case: RecordGroup) -> Changes | None:
        """Return the new value of each name that has to change, or None if no changes will do."""
        if not self._keep.isdisjoint(case.invalid):
            return None
        self._budget.check()
        cells = self._cells.of(case.values, case.invalid)
        if self._goal:
            return self._goal.changes(cells)
        if circuit := self._circuit_for(cells):
            return circuit.nearest(cells, self._keep)
        found = self._by_solver.nearest(cells, self._keep)
        return None if found is None else found.changes

    def _circuit_for(self, cells: Sequence[RecordCell]) -> CircuitSearch | None:
        """Return the search on a circuit if it can take these cells. Compile if a turn is due."""
        if not CircuitSearch.suits(cells):
            return None
        self._records_to_wait -= 1
        if self._on_circuit is None and self._records_to_wait < 0:
            context, budget, effort = self._context, self._budget, self._effort
            self._records_to_wait = _RECORDS_PER_TURN * effort // efforts.BRIEF_COMPILING
            self._effort = min(effort * efforts.TURN_GROWTH, efforts.LONG_COMPILING)
            with suppress(EffortSpent):
                counter = circuit_of(context, OWN, lambda: context.beliefs(budget), effort, budget)
                if counter.reduction.consistent:
                    circuit = counter.smooth(budget)
                    self._on_circuit = CircuitSearch(circuit, context.vocabulary, budget)
        return self._on_circuit

    @cached_property
    def _by_solver(self) -> SolverSearch:
        context, budget = self._context, self._budget
        return SolverSearch(context.beliefs(budget), context.vocabulary, budget)


def _checked(name: str, vocabulary: Vocabulary) -> str:
    """Return the variable or atom that a name in `keep` means. Its letter case may differ."""
    from kbc.language.sheets.names import Spellings

    own = plain_name(name)
    if vocabulary.is_a_variable(own):
        return own
    if choice := vocabulary.choices.get(own):
        hint = f"keep its variable, {choice[0]}"
        raise InputError(f"{name!r} is a value, and cannot be kept by itself", hint=hint)
    if own in vocabulary:
        return vocabulary.atoms[vocabulary.atom(own) - 1]
    atoms = (atom for atom in vocabulary.atoms if atom not in vocabulary.choices)
    found = Spellings([*vocabulary.variables, *vocabulary.numbers.coded, *atoms]).find(own)
    if found is None:
        raise InputError(f"there is no {name!r} to keep", hint=vocabulary.suggest(own))
    return found
