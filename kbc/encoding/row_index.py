"""Finds the rows of a decision table that meet a box, without going through the rows.

A set of rows is an integer with a bit for each row. For each of its places (`axes.py`), a column
keeps the set of rows whose range has started by there, and the set whose range has ended. The rows
that meet a range are the difference of two such sets. So a question costs a few operations on
integers for each column.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from operator import and_, getitem, or_

from kbc.budget import Budget
from kbc.encoding.axes import Axis, places_in, runs_in
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.decision_table import DecisionTable, Test

Box = tuple[int, ...]  # a mask for each axis
# `cover` stops once a round removes at most one box in this many, which keeps its work linear.
_LEAST_GAIN = 50


class RowIndex:
    """A table's rows as boxes. Conditions that have the same name share one axis."""

    def __init__(self, table: DecisionTable, vocabulary: Vocabulary, budget: Budget) -> None:
        nulls = {column.name: column.null for column in table.conditions}
        self.axes = [Axis(name, vocabulary, null=null) for name, null in nulls.items()]
        self.all_rows = (1 << len(table.rows)) - 1
        columns = []
        for axis in budget.watching(self.axes):
            masks = [axis.full] * len(table.rows)
            for place, column in enumerate(table.conditions):
                if column.name == axis.name:
                    own = _masks(axis, [row.tests[place] for row in table.rows])
                    masks = list(map(int.__and__, masks, own))
            columns.append(masks)
        self.boxes: list[Box] = list(zip(*columns, strict=True)) or [()] * len(table.rows)
        self._columns = list(map(_Column, self.axes, columns))

    def meeting(self, box: Sequence[int], but: int | None = None) -> int:
        """Return the rows that share a point with a box, on every axis `but` one."""
        own = list(map(getitem, self._columns, box))
        if but is not None:
            del own[but]
        return reduce(and_, own, self.all_rows)

    def holds(self, row: int, box: Sequence[int]) -> bool:
        """Tell whether a row matches every point of a box."""
        return not any(own & ~mask for own, mask in zip(box, self.boxes[row], strict=True))

    def meeting_on(self, axis: int, mask: int) -> int:
        return self._columns[axis][mask]

    def neighbours(self, budget: Budget) -> dict[int, int]:
        """Map each row that overlaps other rows to the set of those rows."""
        rows = enumerate(map(self.meeting, budget.watching(self.boxes)))
        return {row: met ^ 1 << row for row, met in rows if met & met - 1}

    def cover(self, budget: Budget) -> list[Box]:
        """Return fewer boxes for the same points, by joining those that differ on just one axis.

        Most tables come from splitting cases again and again. This undoes that, so that little is
        left but the rows around a gap.
        """
        boxes = dict.fromkeys(box for box in self.boxes if all(box))
        while True:
            before = len(boxes)
            for at in budget.watching(range(len(self.axes))):
                joined: dict[Box, int] = {}
                for box in boxes:
                    rest = box[:at] + box[at + 1 :]
                    joined[rest] = joined.get(rest, 0) | box[at]
                if len(joined) < len(boxes):
                    boxes = {(*rest[:at], mask, *rest[at:]): None for rest, mask in joined.items()}
            if before - len(boxes) <= before // _LEAST_GAIN:
                return list(boxes)


def _masks(axis: Axis, tests: Sequence[Test | None]) -> Iterator[int]:
    known = {
        key: axis.mask(test.values) | (axis.null_mask if test.takes_null else 0)
        for key, test in dict(zip(map(id, tests), tests, strict=True)).items()
        if test is not None
    }
    known[id(None)] = axis.full
    return map(known.__getitem__, map(id, tests))


class _Column(dict[int, int]):
    """A dictionary from a mask to the set of rows that meet it, filled in on demand."""

    def __init__(self, axis: Axis, masks: Sequence[int]) -> None:
        rows_of = dict.fromkeys(masks, 0)
        for row, mask in enumerate(masks):
            rows_of[mask] |= 1 << row
        starts, ends = ([0] * (axis.size + 2) for _ in range(2))
        self._scattered: dict[int, int] = {}  # the rows of each mask that has several runs
        for mask, rows in rows_of.items():
            runs = list(runs_in(mask))
            if len(runs) == 1:
                starts[runs[0][0]] |= rows
                ends[runs[0][1]] |= rows
            elif runs:
                self._scattered[mask] = rows
        self._started, self._ended = (list(accumulate(e, int.__or__)) for e in (starts, ends))
        self._scattered_at = _by_place(self._scattered, axis.size + 2)

    def __missing__(self, mask: int) -> int:
        rows = 0
        for start, end in runs_in(mask):
            rows |= self._started[end - 1] ^ self._ended[start]
        if mask.bit_count() < len(self._scattered):
            rows = reduce(or_, map(self._scattered_at.__getitem__, places_in(mask)), rows)
        elif self._scattered:
            rows = reduce(or_, (own for key, own in self._scattered.items() if key & mask), rows)
        return self.setdefault(mask, rows)


def _by_place(rows_of: Mapping[int, int], size: int) -> list[int]:
    """Return the rows at each place, given the rows that have each mask."""
    changes = [0] * size
    for mask, rows in rows_of.items():
        for place in (end for run in runs_in(mask) for end in run):
            changes[place] ^= rows
    return list(accumulate(changes, int.__xor__))
