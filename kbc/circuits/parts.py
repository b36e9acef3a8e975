"""Reduces clauses to independent components, and compiles those for counting.

`Parts` takes out the backbone and the equivalent atoms, and then offers three ways to go on.
`whole` compiles circuits that can answer any question. `for_total` may leave out atoms that others
determine, which keeps the count and can make compiling far easier. `easy_and_hard` compiles only
the easy components, and leaves the rest to `planning/hard_counts.py`.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from kbc import _native, efforts
from kbc._native import Cnf, Component, Presolver, Reduction, Table
from kbc.budget import UNLIMITED, Budget
from kbc.compilation.bits import bits_by_component
from kbc.compilation.compiler import backbone_effort
from kbc.compilation.sizes import sizes_for
from kbc.errors import EffortSpent, LimitError, Timeout

# Each preprocessing step may take this share of the time left, so that compiling gets the rest.
_SHARE_FOR_A_STEP = 0.5
# A circuit with no variables and one model. It stands in for a component that is counted elsewhere.
_ONE = Table([[0], [0, 0]], True)


class Shortcut(NamedTuple):
    """Circuits with the right number of models, which may leave atoms out."""

    tables: list[Table]
    over: list[int]  # the atoms that they count
    stand_ins: list[int]  # other variables that they count, in the place of atoms
    work: int  # the effort of the circuits that leave atoms out; 0 if there are none


class Parts:
    """Some clauses, reduced and split, whose models are told apart by the atoms `over`."""

    def __init__(
        self,
        cnf: Cnf,
        over: Sequence[int] | None,
        budget: Budget,
        effort: int = UNLIMITED,
        bits: Sequence[int] = (),
    ) -> None:
        cnf = _native.fit_for_compiling(cnf, budget)
        presolver = Presolver(cnf, 0)
        if not presolver.decide(budget.stage("solving"), effort + backbone_effort(cnf)):
            budget.check()
            raise EffortSpent
        presolver.find_backbone(
            budget.stage("finding the backbone").share(_SHARE_FOR_A_STEP), backbone_effort(cnf)
        )
        presolver.find_equivalents(cnf, budget.stage("simplifying").share(_SHARE_FOR_A_STEP))
        self.reduction = Reduction(cnf, presolver, budget)
        if self.reduction.consistent is None:
            raise Timeout
        self._equivalents = self.reduction.equivalents()
        self._over = over
        components = self.reduction.components
        orders = bits_by_component(self.reduction, components, bits)
        self._parts = list(zip(components, orders, strict=True))
        self._counted = None if over is None else self._representatives(over)
        self._sizes = sizes_for()
        self._budget = budget.stage("compiling")

    def whole(self, effort: int) -> list[Table]:
        """Return circuits over all the counted atoms."""
        return [self._finished(self._whole(*part, effort)) for part in self._parts]

    def for_total(self, needed: Collection[int]) -> Shortcut:
        """Return circuits that may leave out atoms which others determine, unless `needed`."""
        over = range(1, self.reduction.atoms + 1) if self._over is None else self._over
        counted, kept = self._representatives(over), self._representatives(needed)
        tables, stand_ins, gone, work = [], list[int](), set[int](), 0
        for part, bits in self._parts:
            table = self._first_try(part, bits)
            if not (table.complete or bits):
                roles = _places(part, kept), _places(part, counted)
                table, left, spent = _native.compile_ddnnf(
                    part.cnf, *roles, UNLIMITED, *self._sizes, self._budget
                )
                variables = part.variables
                ranged = {variables[place - 1] for place in left}
                gone.update(set(variables) - ranged)
                stand_ins += sorted(ranged - counted)
                work += max(spent, 1)
            tables.append(self._finished(table))
        left = [atom for atom in over if abs(self._equivalents.get(atom, atom)) not in gone]
        return Shortcut(tables, left, stand_ins, work)

    def easy_and_hard(self) -> tuple[list[Table], list[tuple[Cnf, list[int]]]]:
        """Return a circuit for each component, and the hard components, smallest first.

        The circuit of a hard component is a placeholder that counts 1. The component itself is
        returned as its clauses and its counted variables.
        """
        over = range(1, self.reduction.atoms + 1) if self._over is None else self._over
        counted, tables, hard = self._representatives(over), [], []
        for part, bits in self._parts:
            table = self._first_try(part, bits)
            if not table.complete:
                self._budget.check()
                hard.append((part.cnf, _places(part, counted)))
            tables.append(self._finished(table) if table.complete else _ONE)
        return tables, sorted(hard, key=lambda each: len(each[0]))

    def _first_try(self, part: Component, bits: list[int]) -> Table:
        """Try briefly for the whole circuit of a component. The table may be incomplete."""
        brief = efforts.WHOLE_FOR_A_COUNT + efforts.WHOLE_FOR_A_COUNT_PER_CLAUSE * len(part.cnf)
        # A component with bits has no shortcut: leaving variables out would destroy the decision
        # diagrams that make its comparisons easy.
        return self._whole(part, bits, UNLIMITED if bits else brief)

    def _whole(self, part: Component, bits: list[int], effort: int) -> Table:
        kept = None if self._counted is None else _places(part, self._counted)
        sizes, budget = self._sizes, self._budget
        return _native.compile_ddnnf(part.cnf, kept, [], effort, *sizes, budget, bits=bits)[0]

    def _finished(self, table: Table) -> Table:
        """Return a table and deduct its size from the memory left, or raise if it is incomplete."""
        if not table.complete:
            self._budget.check()
            raise LimitError("the circuit that this needs is too large")
        self._sizes = self._sizes.beside(table)
        return table

    def _representatives(self, atoms: Iterable[int]) -> set[int]:
        return {abs(self._equivalents.get(atom, atom)) for atom in atoms}


def _places(part: Component, atoms: Collection[int]) -> list[int]:
    """Return the numbers that a component has for those of the atoms that are in it."""
    return [place for place, atom in enumerate(part.atoms, 1) if atom in atoms]
