"""The cases that can really reach one decision table, given the rest of the base.

The cells of a table may suggest a gap or an overlap that no input leads to, so each is checked
against these cases. They are the preferred models of the plain rules, the tables upstream, and any
other tables that decide the same results. The table's own rules are left out, since an overlap
would exclude the very cases that show it. So are the tables downstream, which have no say in what
comes in.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kbc._native import Cnf
from kbc.caching import cached_property
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.deciding.workbench import Assignment, Workbench
from kbc.encoding.axes import Axis, conjunction_text
from kbc.encoding.vocabulary import Model


@dataclass(frozen=True)
class TableFault:
    """A fault of a table: the rows involved, counted from 0, and a formula for where it occurs.

    For a masked row, `others` are the rows that hide it. For a gap, `missing_row` has the cells of
    a row that would fill it.
    """

    rows: tuple[int, ...]
    where: str
    example: Model | None = None
    others: tuple[int, ...] = ()
    missing_row: tuple[str, ...] = ()
    box: tuple[int, ...] = ()  # `missing_row` as masks


class Cases:
    """A solver over the cases that reach `table`, with ways to find and word examples."""

    def __init__(self, network: Network, table: Matcher) -> None:
        self.network, self.table = network, table
        self._axes, self._upstream = table.index.axes, network.upstream(table)
        others = {*self._upstream, *network.backers(table)}
        self._others = [each for each in network.tables if each in others]
        shared = set[str]().union(*(each.conditions | each.results for each in others))
        bound = {n for n in table.conditions if n in shared or network.is_plainly_mentioned(n)}
        # An axis is *bound* if other rules mention it. On the rest, a case may have any value.
        self.is_bound = [axis.name in bound or axis.null in bound for axis in self._axes]

    @cached_property
    def bench(self) -> Workbench:
        return self.network.workbench(self._cnf)

    def left_open(self) -> int:
        """Return a literal for the other rules leaving some result of the table undecided.

        It switches on a second copy of those rules, with the same inputs and a different result.
        """
        bench, network, vocabulary = self.bench, self.network, self.network.vocabulary
        if not network.is_backed(self.table):
            return bench.true
        names = [*network.inputs, *self.table.conditions]
        same = [atom for name in names for atom in vocabulary.atoms_of(name)]
        same += vocabulary.numbers_of(vocabulary.numbers.relations_among(names))
        clauses, twin = bench.copy(self._cnf, dict(zip(same, same, strict=True)))
        results = [Axis(name, vocabulary) for name in sorted(self.table.results)]
        atoms = (atom for axis in results for atom in vocabulary.atoms_of(axis.name))
        unequal = [bench.all_of([sign * a, -sign * twin[a]]) for a in atoms for sign in (1, -1)]
        wide = (bench.number(atom) for axis in results for atom in axis.wide_cells)
        return bench.switch([*clauses, [*unequal, *wide]])

    @cached_property
    def _cnf(self) -> Cnf:
        def excuses(bench: Workbench) -> Mapping[int, int]:
            """Let a clash upstream leave its results open, rather than exclude the case."""
            clashes = {each: each.clash(bench) for each in self._others if each.clashing}
            return {each.rules[row]: x for each, x in clashes.items() for row in each.clashing}

        return self.network.preferred(self.network.rules(self._others, excuses)[0])

    def undecided(self, axis: Axis) -> int:
        """Return a literal that is true if a table which feeds this column fails to decide."""
        feeders = self.network.feeders(axis.name) if self._upstream else ()
        return self.bench.any_of(self._failures[each] for each in feeders if each in self._failures)

    def find(self, assumptions: Sequence[int]) -> Assignment | None:
        """Find a case under some assumptions, with small numbers so that it is a good example."""
        codings = (axis.coding for axis in self._shown if axis.coding)
        bits = [self.bench.number(bit) for coding in codings for bit in reversed(coding.bits)]
        return self.bench.plainest(assumptions, bits)

    def example(self, model: Assignment) -> Model:
        return {axis.name: axis.value(model) for axis in self._shown}

    def example_in(self, box: Sequence[int], more: Sequence[int] = ()) -> Model | None:
        """Find a case in a box where some `more` literals hold, if there is one.

        Only the axes that are bound go to the solver, so that many boxes share an answer.
        """
        own = zip(self._axes, box, self.is_bound, strict=True)
        free = {axis: mask for axis, mask, is_bound in own if not (is_bound or more)}
        masks = [a.full if a in free else mask for a, mask in zip(self._axes, box, strict=True)]
        key = (*self.bench.inside(self._axes, masks), *more)
        if key not in self._examples:
            model = self.find(key)
            self._examples[key] = self.example(model) if model else None
        if (found := self._examples[key]) is None:
            return None
        example = dict(found)
        for axis, mask in free.items():
            example[axis.name] = axis.plainest(mask & axis.all_values or axis.all_values)
            example |= {axis.null: mask == axis.null_mask} if axis.null else {}
        return example

    def text(self, box: Sequence[int]) -> str:
        axes = self._worded
        return conjunction_text(axes, [mask & a.full for a, mask in zip(axes, box, strict=True)])

    @cached_property
    def _examples(self) -> dict[tuple[int, ...], Model | None]:
        return {}

    @cached_property
    def _failures(self) -> dict[Matcher, int]:
        return {each: each.fails_to_decide(self.bench) for each in self._upstream}

    @cached_property
    def _worded(self) -> list[Axis]:
        """The axes for writing formulas. Null is dropped from those where no case has it."""

        def is_never_null(axis: Axis) -> bool:
            return bool(axis.null) and not self.bench.solve(self.bench.within(axis, axis.null_mask))

        vocabulary = self.network.vocabulary
        return [Axis(a.name, vocabulary) if is_never_null(a) else a for a in self._axes]

    @cached_property
    def _shown(self) -> list[Axis]:
        """The names that an example gives: the inputs, and any column that no rule gives a value.

        Those that this table and the ones upstream test come first.
        """
        network, inputs = self.network, self.network.inputs
        tables = (self.table, *reversed(self._upstream))
        columns = (column for each in tables for column in each.table.conditions)
        used = (
            name
            for column in columns
            for name in filter(None, (column.name, column.null))
            if name in inputs
            or not (name in network.deciders or network.is_plainly_mentioned(name))
        )
        others = (name for name in inputs if name not in network.free)
        return [Axis(name, network.vocabulary) for name in dict.fromkeys([*used, *others])]
