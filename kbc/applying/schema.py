"""What a run over records needs to know about a base, worked out once.

That is its outputs, quantities and tables, the literal for each value of a column, and which values
the rules can tell apart. The fewer they can, the more records share one judgement.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from kbc._native import ALWAYS
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.encoding.axes import Axis, runs_in
from kbc.language.arithmetic import Sum
from kbc.language.decision_table import LISTS
from kbc.language.lowering import lowered
from kbc.language.sheets.names import Names
from kbc.language.syntax import atoms_in

# A cell without a place has one of `columns.UNKNOWN`, `INVALID` and `NULL`, which are -1 to -3. An
# array that is indexed by place has three extra entries at its end for them.
_SENTINELS = 3


class Schema:
    """The facts about one base.

    Reading the rules of a compiled file is slow, so they are read only if the base may have
    outputs, tables or coded variables. Otherwise `network` is None.
    """

    def __init__(self, context: Context, budget: Budget) -> None:
        # A record may give any facts, and a file compiled to its preferred models alone cannot
        # answer for all of those. So such a file is run from its rules.
        self.context = context = context.rules(budget) if context.preference else context
        vocabulary = context.vocabulary
        may_decide = isinstance(context, CompiledContext) and context.contents.least_version > 2
        self.network: Network | None = None
        if may_decide or vocabulary.outputs or vocabulary.numbers.coded:
            rules = context.rules(budget)
            vocabulary = rules.vocabulary
            self.network = Network(rules, vocabulary.inputs, budget)
        self.vocabulary, self._budget = vocabulary, budget
        self.tables = self.network.tables if self.network else []
        atoms = (atom for atom in vocabulary.atoms if atom not in vocabulary.owners)
        self.names = Names(vocabulary.variables, vocabulary.numbers.domains, atoms)
        columns = [c for each in self.tables for c in (*each.table.conditions, *each.table.results)]
        self.nulls = {column.name: column.null for column in columns if column.null}
        self._axes: dict[str, Axis] = {}
        self._literals: dict[str, NDArray[np.int32]] = {}

    @cached_property
    def lists(self) -> dict[str, tuple[Matcher, int]]:
        """The outputs that are lists, each with its table and its place among the results."""
        wanted = set(self.vocabulary.outputs)
        return {
            column.name: (each, place)
            for each in self.tables
            if each.table.hit in LISTS and not wanted.isdisjoint(each.results)
            for place, column in enumerate(each.table.results)
        }

    @cached_property
    def members(self) -> set[str]:
        """The atoms that say which values those lists have."""
        return set[str]().union(*(table.results for table, _ in self.lists.values()))

    @cached_property
    def outputs(self) -> list[str]:
        """The outputs that have one value."""
        return [name for name in self.vocabulary.outputs if name not in self.members]

    @cached_property
    def quantities(self) -> dict[str, Sum]:
        """The quantities, as sums over atoms alone."""
        vocabulary = self.vocabulary
        own = vocabulary.quantities.items()
        return {n: lowered(total, vocabulary.variables, vocabulary.numbers) for n, total in own}

    @cached_property
    def by_bits(self) -> set[str]:
        """The variables whose bits matter other than through the atoms of relations."""
        vocabulary, network = self.vocabulary, self.network
        coded = vocabulary.numbers.coded.items()
        bits = {vocabulary.number(bit): name for name, coding in coded for bit in coding.bits}
        if not (bits and network):
            return set()
        theory = network.context.theory
        cnf = theory.cnf.keeping([owner != ALWAYS for owner in theory.owners])
        used = bits.keys() & set(map(abs, cnf.definitions() + cnf.constraints()))
        return {bits[bit] for bit in used}.union(self._counted)

    def axis(self, name: str) -> Axis:
        if name not in self._axes:
            self._axes[name] = Axis(name, self.vocabulary)
        return self._axes[name]

    def literals(self, name: str) -> NDArray[np.int32]:
        """Return the literal for each place of a name, followed by 0 for each sentinel."""
        if name not in self._literals:
            axis = self.axis(name)
            own = self.vocabulary.numbers_of(axis.atoms)
            own = [-own[0], own[0]] if axis.is_an_atom else own
            self._literals[name] = np.array([*own, *[0] * _SENTINELS], np.int32)
        return self._literals[name]

    def alike(self, name: str) -> NDArray[np.int32] | None:
        """Map each place of a name to an equivalent one, which no rule can tell from it.

        Return None if no places are known to be equivalent.
        """
        return self._alike.get(name)

    @cached_property
    def _alike(self) -> dict[str, NDArray[np.int32]]:
        """The maps for `alike`, for listed numbers that only the conditions of tables mention.

        Each place maps to the start of its run, where runs end at the borders of the conditions.
        """
        network, borders = self.network, defaultdict[str, set[int]](set)
        if not network or any(table.exceptions for table in self.tables):
            return {}
        others = {*self._counted, *self.vocabulary.outputs, *network.deciders}
        for table in self.tables:
            for at, axis in enumerate(table.index.axes):
                is_listed = axis.is_ordered and not axis.coding
                if is_listed and not (
                    axis.name in others or network.is_plainly_mentioned(axis.name)
                ):
                    masks = {box[at] for box in table.index.boxes}
                    borders[axis.name].update(
                        end for m in masks for run in runs_in(m) for end in run
                    )
        found = {}
        for name, own in borders.items():
            starts = [place if place in own else 0 for place in range(self.axis(name).size)]
            found[name] = np.array(
                [*np.maximum.accumulate(starts), *range(-_SENTINELS, 0)], np.int32
            )
        return found

    @cached_property
    def _counted(self) -> set[str]:
        """The variables that some quantity depends on."""

        def names(total: Sum) -> Iterator[str]:
            yield from total.tables
            for atom in (atom.name for formula in total.formulas for atom in atoms_in(formula)):
                if choice := self.vocabulary.choices.get(atom):
                    yield choice[0]
                elif owner := self.vocabulary.owners.get(atom):
                    yield from [owner] if atom in self.vocabulary.numbers.coded[owner].bits else []

        return {name for total in self.quantities.values() for name in names(total)}
