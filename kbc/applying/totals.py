"""Turns the columns of results into `Record` objects, and adds them up over blocks.

Counting works on the arrays, so Python objects are made only for the records that a caller will
see.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.applying.results import STATUSES, Judged
from kbc.applying.tallies import Record, RecordChange, RecordComparison, Tally
from kbc.budget import Budget
from kbc.encoding.theory import Rule
from kbc.formats.records.blocks import Coded, Rows

_ROWS_SHOWN = 5
# So many records are turned into Python objects at a time, however large their block is.
_AT_A_TIME = 1024


def records_of(judged: Judged, budget: Budget, rows: Rows | None = None) -> Iterator[Record]:
    """Yield the records of a block, or those in some of its rows."""
    block = judged.block
    chosen = np.arange(judged.size) if rows is None else rows
    for start in range(0, len(chosen), _AT_A_TIME):
        if start:
            budget.check()
        some = chosen[start : start + _AT_A_TIME]
        own = {name: block.distinct(place, some) for place, name in enumerate(block.header)}
        for row, status, outputs, quantities, details, cells in zip(
            some.tolist(),
            _listed(judged.status, some),
            _by_row(judged.outputs, some),
            _by_row(judged.quantities, some),
            _by_row(judged.details, some),
            _by_row(own, np.arange(len(some))),
            strict=True,
        ):
            # Records that are alike share their details, and a caller may edit one of them.
            details = {key: dict(v) if isinstance(v, dict) else v for key, v in details.items()}
            yield Record(block.first_row + row, status, outputs, quantities, cells=cells, **details)


def _listed(column: Coded, rows: Rows) -> list[Any]:
    return list(map(column.values.__getitem__, column.codes[rows].tolist()))


def _by_row(columns: Mapping[str, Coded], rows: Rows) -> Iterator[dict[str, Any]]:
    lists = [_listed(column, rows) for column in columns.values()]
    cells = zip(*lists, strict=True) if lists else repeat((), len(rows))
    return (dict(zip(columns, each, strict=True)) for each in cells)


def _having(status: Coded, word: str) -> NDArray[np.bool_]:
    return np.array([each == word for each in status.values], np.bool_).take(status.codes)


class RunningTotals:
    """Adds up blocks into a `Tally`.

    It keeps the first `shown` records that are not ok or that need changes. If `shown` is None, it
    keeps every record.
    """

    def __init__(self, shown: int | None) -> None:
        self._shown = shown
        self._counts = dict.fromkeys(STATUSES, 0)
        self._failing = Counter[Rule]()
        self._records: list[Record] = []

    def add(self, judged: Judged, budget: Budget) -> None:
        """Count a block. If the time runs out meanwhile, none of the block is counted."""
        status = judged.status
        if self._shown is None:
            self._records += list(records_of(judged, budget))
        elif (room := self._shown - len(self._records)) > 0:
            is_shown = ~_having(status, "ok")
            if (changes := judged.details.get("changes")) is not None:
                is_shown |= np.array([each != {} for each in changes.values], np.bool_)[
                    changes.codes
                ]
            rows = np.flatnonzero(is_shown)[:room]
            self._records += list(records_of(judged, budget, rows))
        for code, count in enumerate(np.bincount(status.codes).tolist()):
            self._counts[status.values[code]] += count
        if (because := judged.details.get("because")) is not None:
            counts = np.bincount(because.codes[_having(status, "impossible")])
            for code in np.flatnonzero(counts).tolist():
                self._failing.update(dict.fromkeys(because.values[code] or (), int(counts[code])))

    def tally(self, details: Sequence[str], unused: Iterable[str], is_complete: bool) -> Tally:
        failing = sorted(self._failing.items(), key=lambda x: (-x[1], x[0].line, x[0].name))
        lists = tuple(failing), tuple(self._records), tuple(details)
        return Tally(self._counts, *lists, is_complete, tuple(unused))


class RunningDifferences:
    """Adds up how two bases differ on blocks. An output that one base lacks counts as None."""

    def __init__(self) -> None:
        self._records = self._changed = 0
        self._changes: dict[str | None, dict[tuple[Any, Any], RecordChange]] = {}

    def add(self, old: Judged, new: Judged) -> None:
        size, first_row = old.block.size, old.block.first_row
        nothing = Coded(np.zeros(size, np.intp), [None])
        is_changed = self._compare(None, old.status, new.status, first_row)
        for name in {**old.outputs, **new.outputs}:
            sides = old.outputs.get(name, nothing), new.outputs.get(name, nothing)
            is_changed |= self._compare(name, *sides, first_row)
        self._records += size
        self._changed += int(is_changed.sum())

    def _compare(
        self, output: str | None, old: Coded, new: Coded, first_row: int
    ) -> NDArray[np.bool_]:
        """Count the changes in one column by old and new value, and flag the rows that change."""
        changes = self._changes.setdefault(output, {})
        numbers: dict[Any, int] = {}

        def numbered(column: Coded) -> NDArray[np.int64]:
            own = [numbers.setdefault(_key(value), len(numbers)) for value in column.values]
            return np.array(own, np.int64).take(column.codes)

        before, after = numbered(old), numbered(new)
        differs: NDArray[np.bool_] = before != after
        rows = np.flatnonzero(differs)
        pairs = before[rows] * len(numbers) + after[rows]
        order = np.argsort(pairs, kind="stable")
        _, starts, counts = np.unique(pairs[order], return_index=True, return_counts=True)
        for start, count in zip(starts.tolist(), counts.tolist(), strict=True):
            first = rows[order[start : start + min(count, _ROWS_SHOWN)]]
            was, now = old.values[old.codes[first[0]]], new.values[new.codes[first[0]]]
            key = _key(was), _key(now)
            seen = changes.get(key) or RecordChange(output, was, now, 0, ())
            shown = (*seen.rows, *(first + first_row).tolist())[:_ROWS_SHOWN]
            changes[key] = replace(seen, count=seen.count + count, rows=shown)
        return differs

    def comparison(self, is_complete: bool) -> RecordComparison:
        changes = (
            change
            for own in self._changes.values()
            for change in sorted(own.values(), key=lambda each: (-each.count, each.rows))
        )
        return RecordComparison(self._records, self._changed, tuple(changes), is_complete)


def _key(value: Any) -> tuple[bool, Any]:
    """Tell True from 1, which Python takes to be equal."""
    return isinstance(value, bool), value
