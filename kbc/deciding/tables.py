"""The faults of one decision table, in the cases that the rest of the base can really produce.

The cells say where a fault could be. A solver over the plain rules and the tables upstream then
says whether a case gets there. The table's own rules are left out of it, since an overlap would
exclude its very cases; and so are the tables downstream, which have no say in what comes in.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from kbc.caching import cached_property
from kbc.deciding.cells import missing_row
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.deciding.workbench import Assignment, Workbench
from kbc.encoding.axes import Axis, conjunction_text, places_in, run_mask
from kbc.encoding.row_index import Box
from kbc.encoding.vocabulary import Model
from kbc.errors import LimitError
from kbc.language.printer import as_written, formula_text
from kbc.language.syntax import negation

# The cases that no row matches may take exponentially many boxes to describe.
_MOST_GAPS = 500
# Narrowing a gap to the values that come in takes a question for each, so it stops at so many.
_MOST_NARROWED = 64


@dataclass(frozen=True)
class Fault:
    """Rows count from 0. `others` are the rows that hide a masked one."""

    rows: tuple[int, ...]
    where: str
    example: Model | None = None
    others: tuple[int, ...] = ()
    missing_row: tuple[str, ...] = ()


class TableCheck:
    def __init__(self, network: Network, table: Matcher) -> None:
        self._network, self.table, self.name = network, table, table.table.name
        self._index, self._axes = table.index, table.index.axes
        self._upstream = network.upstream(table)
        # If nothing restricts its columns, every point of a row is a case.
        self._is_alone = not (
            self._upstream
            or table.exceptions
            or any(map(network.is_plainly_mentioned, table.conditions))
        )

    def overlaps(self) -> Iterator[Fault]:
        """Yield the pairs that match together, without resting on a value that is undecided."""
        for pair in self.table.overlapping():
            bench, box = self._bench, self._shared(pair)
            tested = (a for a, mask in zip(self._axes, box, strict=True) if mask != a.full)
            decided = [-self._undecided(axis) for axis in tested if not axis.null]
            if model := self._case([*self._both(pair), *decided]):
                own = (each for row in pair for each, _ in self.table.excepted(bench, row))
                outside = (formula_text(negation(each.written), as_written) for each in own)
                where = " & ".join([self._text(box), *dict.fromkeys(outside)])
                yield Fault(pair, where, self._example(model))

    def can_clash(self, but: set[tuple[int, ...]]) -> bool:
        """Tell whether some case makes rows disagree, other than these pairs."""
        pairs = (p for p in self.table.overlapping() if p not in but and self.table.disagree(*p))
        return any(self._bench.solve(self._both(pair)) for pair in pairs)

    def gaps(self) -> Iterator[Fault]:
        """Yield boxes that cover the cases which no row matches. Raise LimitError if too many.

        A value that is undecided upstream counts as matching any cell. That is reported there.
        """
        if not self.table.can_have_gaps:
            return
        bench, axes = self._bench, self._axes
        undecided = list(map(self._undecided, axes))

        def outside(box: Box) -> list[int]:
            pairs = zip(undecided, map(bench.within, axes, box), strict=True)
            return [
                -literal
                for excuse, own in pairs
                for literal in (
                    own if excuse == -bench.true else [bench.any_of([excuse, bench.all_of(own)])]
                )
            ]

        searching = bench.switch(map(outside, bench.budget.watching(self.table.cover)))
        found: list[Box] = []
        for _ in range(_MOST_GAPS):
            if not (model := self._case([searching])):
                return
            start = [
                axis.full if literal in model.literals else 1 << axis.place(model)
                for axis, literal in zip(axes, undecided, strict=True)
            ]
            box = self._widest(start, found)
            found.append(box)
            where = self._text(self._as_produced(box, undecided))
            bench.add([-searching, *(-literal for literal in bench.inside(axes, box))])
            cells = missing_row(self.table.table, axes, box)
            yield Fault((), where, self._example(model), missing_row=cells)
        if bench.solve([searching]):
            raise LimitError(f"{self.name} has too many gaps to list them all")

    def masked(self) -> Iterator[Fault]:
        """Yield the rows that match some case, and always give way to a better one."""
        table, index, better = self.table, self._index, 0
        is_checked = table.table.hit in ("first", "priority")
        for tier in self._network.budget.watching(table.tiers or () if is_checked else ()):
            for row in tier:
                box = index.boxes[row]
                rivals = table.neighbours.get(row, 0) & better
                if not rivals or (self._is_alone and self._has_a_free_corner(box, rivals)):
                    continue
                others = self._hiding(row, rivals)
                if others and (model := self._case(table.match(self._bench, row))):
                    where = self._text(box)
                    yield Fault((row,), where, self._example(model), others)
            better |= sum(1 << row for row in tier)

    def unmatched(self) -> Iterator[Fault]:
        """Yield the rows that no case matches."""
        left = self._index.all_rows
        for row, box in enumerate(self._network.budget.watching(self._index.boxes)):
            if all(box) and (self._is_alone or not left >> row & 1):
                continue
            if not (all(box) and self._bench.solve(self.table.match(self._bench, row))):
                yield Fault((row,), conjunction_text(self._axes, box) if all(box) else "false")
            elif self.table.neighbours.get(row, 0) >> row:  # This case may serve later rows too.
                model = self._bench.model()
                left &= ~self._index.meeting([1 << axis.place(model) for axis in self._axes])

    @cached_property
    def _bench(self) -> Workbench:
        def excuses(bench: Workbench) -> Mapping[int, int]:
            """Let a clash upstream leave its results open, rather than exclude the case."""
            clashes = {each: each.clash(bench) for each in self._upstream if each.clashing}
            return {each.rules[row]: x for each, x in clashes.items() for row in each.clashing}

        network = self._network
        return network.workbench(network.preferred(network.rules(self._upstream, excuses)[0]))

    @cached_property
    def _silent(self) -> dict[Matcher, int]:
        return {each: each.silent(self._bench) for each in self._upstream}

    def _undecided(self, axis: Axis) -> int:
        """Return a literal for a table that this column depends on having failed to decide."""
        feeders = self._network.feeders(axis.name) if self._upstream else ()
        return self._bench.any_of(self._silent[each] for each in feeders if each in self._silent)

    def _shared(self, pair: Sequence[int]) -> Box:
        return tuple(map(int.__and__, *(self._index.boxes[row] for row in pair)))

    def _both(self, pair: Sequence[int]) -> list[int]:
        return [literal for row in pair for literal in self.table.applies(self._bench, row)]

    def _has_a_free_corner(self, box: Box, rivals: int) -> bool:
        corners = [mask & -mask for mask in box], [1 << mask.bit_length() - 1 for mask in box]
        return any(not self._index.meeting(corner) & rivals for corner in corners)

    def _hiding(self, row: int, rivals: int) -> tuple[int, ...]:
        """Return a minimal set of the rivals that covers a row, or none if there is none."""
        bench, table = self._bench, self.table
        own = table.match(bench, row)
        fails = {each: -bench.all_of(table.match(bench, each)) for each in places_in(rivals)}
        if bench.solve([*own, *fails.values()]):
            return ()
        core = bench.core()
        needed = [each for each, literal in fails.items() if literal in core]
        for each in reversed(needed.copy()):
            rest = [other for other in needed if other != each]
            if not bench.solve([*own, *map(fails.__getitem__, rest)]):
                needed = rest
        return tuple(needed)

    def _widest(self, start: Sequence[int], others: Sequence[Box]) -> Box:
        """Grow a box that meets no row: first by whole axes, and then as far as each will go.

        It keeps clear of the `others` too, so that they can all become rows of one table.
        """
        index, box = self._index, list(start)

        def obstacles(at: int) -> tuple[int, int]:
            """Return the rows that the box could run into along an axis, and the places taken."""
            rest = [*box[:at], -1, *box[at + 1 :]]
            near = (other[at] for other in others if all(map(int.__and__, other, rest)))
            return index.meeting(box, but=at), reduce(or_, near, 0)

        for at, axis in enumerate(self._axes):
            rows, taken = obstacles(at)
            if not (taken or rows & index.meeting_on(at, axis.full)):
                box[at] = axis.full
        for at, axis in enumerate(self._axes):
            if box[at] in (axis.full, axis.null_mask):
                continue
            (rows, taken), place = obstacles(at), box[at].bit_length() - 1
            for side in range(place - 1, -1, -1), range(place + 1, axis.size):
                for mask in (1 << other for other in side):
                    if not (taken & mask or rows & index.meeting_on(at, mask)):
                        box[at] |= mask
                    elif axis.is_ordered:
                        break
        return tuple(box)

    def _text(self, box: Box) -> str:
        axes = self._worded
        return conjunction_text(axes, [mask & a.full for a, mask in zip(axes, box, strict=True)])

    @cached_property
    def _worded(self) -> list[Axis]:
        """The axes, without null where no case is null, so that a formula need not deny it."""

        def is_never_null(axis: Axis) -> bool:
            return bool(axis.null) and not self._bench.solve(
                self._bench.within(axis, axis.null_mask)
            )

        vocabulary = self._network.vocabulary
        return [Axis(a.name, vocabulary) if is_never_null(a) else a for a in self._axes]

    def _as_produced(self, box: Box, undecided: Sequence[int]) -> Box:
        """Narrow a gap, on each axis that a table decides, to the values that reach it."""
        bench, narrower = self._bench, list(box)
        for at, axis in enumerate(self._axes):
            if box[at] == axis.full or axis.name not in self._network.deciders:
                continue
            inside, seen = [*bench.inside(self._axes, box), -undecided[at]], 0
            while seen.bit_count() < _MOST_NARROWED:
                if not bench.solve([*inside, *bench.within(axis, box[at] & ~seen)]):
                    hull = run_mask((seen & -seen or 1).bit_length() - 1, seen.bit_length())
                    narrower[at] = (hull & box[at] if axis.is_ordered else seen) or box[at]
                    break
                seen |= 1 << axis.place(bench.model())
        return tuple(narrower)

    def _case(self, assumptions: Sequence[int]) -> Assignment | None:
        codings = (axis.coding for axis in self._shown if axis.coding)
        bits = [self._bench.number(bit) for coding in codings for bit in reversed(coding.bits)]
        return self._bench.plainest(assumptions, bits)

    def _example(self, model: Assignment) -> Model:
        return {axis.name: axis.value(model) for axis in self._shown}

    @cached_property
    def _shown(self) -> list[Axis]:
        """The inputs, and any other column that nothing gives a value. Those in use come first."""
        network, inputs = self._network, self._network.inputs
        tables = (self.table, *reversed(self._upstream))
        columns = (c for each in tables for c in each.table.conditions)
        used = (
            name
            for column in columns
            for name in filter(None, (column.name, column.null))
            if name in inputs
            or not (name in network.deciders or network.is_plainly_mentioned(name))
        )
        return [Axis(name, network.vocabulary) for name in dict.fromkeys([*used, *inputs])]
