"""Finds the gaps of a decision table: the cases that no row matches.

A solver finds a case that reaches the table and lies outside every row. The case is grown into a
box that meets no row and no earlier gap, so that all the boxes could be added as rows without
overlapping. The box is then excluded, and the search repeats.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import or_

from kbc.deciding.cases import Cases, TableFault
from kbc.deciding.cells import missing_row
from kbc.deciding.network import Network
from kbc.encoding.axes import run_mask
from kbc.encoding.row_index import Box, RowIndex
from kbc.errors import LimitError

# The gaps of a table may take exponentially many boxes to describe.
_MOST_GAPS = 500
# Narrowing a gap to the values that reach it takes a solver call for each, so it gives up here.
_MOST_NARROWED = 64


class TooManyGaps(LimitError):
    pass


def gaps(cases: Cases) -> Iterator[TableFault]:
    """Yield boxes that cover all the gaps. Raise TooManyGaps after `_MOST_GAPS` of them.

    A case is not a gap if other rules decide it, though a box may include such cases. A value that
    is undecided upstream counts as matching any cell, since that fault is reported upstream.
    """
    table, index = cases.table, cases.table.index
    if not table.can_have_gaps:
        return
    bench, axes = cases.bench, index.axes
    undecided = list(map(cases.undecided, axes))

    def outside(box: Box) -> list[int]:
        clause = []
        for excuse, own in zip(undecided, map(bench.within, axes, box), strict=True):
            is_excused = excuse != -bench.true
            clause += [bench.any_of([excuse, bench.all_of(own)])] if is_excused else own
        return [-literal for literal in clause]

    searching = bench.switch(map(outside, bench.budget.watching(table.cover)))
    bench.add([-searching, cases.left_open()])
    found, said = list[Box](), set[str]()
    # Values that no row mentions go first. They make a few wide gaps, which others would cut up.
    unused = (a.full & ~reduce(or_, (b[at] for b in table.cover), 0) for at, a in enumerate(axes))
    for first in [*(bench.within(*pair) for pair in zip(axes, unused, strict=True) if pair[1]), []]:
        while model := cases.find([searching, *first]):
            if len(found) == _MOST_GAPS:
                raise TooManyGaps(f"{table.name} has too many gaps to list them all")
            point = [
                axis.full if literal in model.literals else 1 << axis.place(model)
                for axis, literal in zip(axes, undecided, strict=True)
            ]
            box = _widest(index, point, found)
            found.append(box)
            bench.add([-searching, *(-literal for literal in bench.inside(axes, box))])
            # The formula need not keep clear of the other gaps, and is shorter if it does not.
            where = cases.text(_as_produced(cases, _without_idle_axes(index, box, ()), undecided))
            where = cases.text(box) if where in said else where
            said.add(where)
            cells = missing_row(table.table, axes, box)
            yield TableFault((), where, cases.example(model), missing_row=cells, box=box)


def note_open_gaps(network: Network) -> None:
    """Set `open_gaps` for each table whose gaps other rules may fill.

    The checks of the tables downstream need to know which cases are really left undecided.
    """
    for table in network.tables:
        if table.can_have_gaps and network.is_backed(table):
            with suppress(TooManyGaps):  # Every case that no row matches then counts.
                table.open_gaps = [fault.box for fault in gaps(Cases(network, table))]


def _obstacles(
    index: RowIndex, box: Sequence[int], at: int, others: Sequence[Box]
) -> tuple[int, int]:
    """Return what a box could run into if it grew along axis `at`.

    That is a set of rows, and a mask of the places that the boxes in `others` take up.
    """
    rest = [*box[:at], -1, *box[at + 1 :]]
    near = (other[at] for other in others if all(map(int.__and__, other, rest)))
    return index.meeting(box, but=at), reduce(or_, near, 0)


def _without_idle_axes(index: RowIndex, start: Sequence[int], others: Sequence[Box]) -> list[int]:
    """Widen a box to the whole of each axis along which it would run into nothing."""
    box = list(start)
    for at, axis in enumerate(index.axes):
        rows, taken = _obstacles(index, box, at, others)
        if not (taken or rows & index.meeting_on(at, axis.full)):
            box[at] = axis.full
    return box


def _widest(index: RowIndex, point: Sequence[int], others: Sequence[Box]) -> Box:
    """Grow a box that meets no row: first by whole axes, and then as far as each will go.

    It keeps clear of the `others` too, so that they can all become rows of one table.
    """
    box = _without_idle_axes(index, point, others)
    for at, axis in enumerate(index.axes):
        if box[at] in (axis.full, axis.null_mask):
            continue
        (rows, taken), place = _obstacles(index, box, at, others), box[at].bit_length() - 1
        for side in range(place - 1, -1, -1), range(place + 1, axis.size):
            for mask in (1 << other for other in side):
                if not (taken & mask or rows & index.meeting_on(at, mask)):
                    box[at] |= mask
                elif axis.is_ordered:
                    break
    return tuple(box)


def _as_produced(cases: Cases, box: Sequence[int], undecided: Sequence[int]) -> list[int]:
    """Narrow a gap, on each axis that a table decides, to the values that reach it."""
    bench, axes, narrower = cases.bench, cases.table.index.axes, list(box)
    for at, axis in enumerate(axes):
        if box[at] == axis.full or axis.name not in cases.network.deciders:
            continue
        inside, seen = [*bench.inside(axes, box), -undecided[at]], 0
        while seen.bit_count() < _MOST_NARROWED:
            if not bench.solve([*inside, *bench.within(axis, box[at] & ~seen)]):
                hull = run_mask((seen & -seen or 1).bit_length() - 1, seen.bit_length())
                narrower[at] = (hull & box[at] if axis.is_ordered else seen) or box[at]
                break
            seen |= 1 << axis.place(bench.model())
    return narrower
