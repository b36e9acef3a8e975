"""Fills the `changes` column of a block, with one search for each distinct record.

Records that share a judgement may still need different changes, because the cost of a move depends
on the exact value in a cell. So the records are grouped again here, by exact values.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from kbc.applying.cubes import CubeMaker
from kbc.applying.grouping import groups_of
from kbc.applying.mending import ChangeFinder
from kbc.formats.records.blocks import Coded, RecordBlock, Rows


class BlockChanges:
    """Finds the changes for one block after another.

    Unless `mends_all` is set, only impossible and invalid records are searched. Once `most`
    distinct records have needed changes, later ones are skipped and reported as needing none. That
    serves a caller who shows only the first few.
    """

    def __init__(self, finder: ChangeFinder, mends_all: bool, most: int | None) -> None:
        self._finder, self._mends_all = finder, mends_all
        self._room = math.inf if most is None else most

    def start(self, maker: CubeMaker, block: RecordBlock) -> Rows:
        """Begin a new block, and return the first row of each distinct record."""
        self._maker, self._is_faulty = maker, np.zeros(block.size, np.int8)
        self._is_faulty[list(block.faults)] = 1
        keys = [key for own in maker.facts.values() for key in own.exact_keys() if self._room]
        self._firsts, self._groups = groups_of(block.size, [self._is_faulty, *keys])
        self._changes: list[Any] = [{}] * len(self._firsts)
        return self._firsts

    def mend(self, start: int, end: int, is_broken: Callable[[int], bool]) -> None:
        """Find changes for the records that first occur from row `start` up to row `end`."""
        if not self._room:
            return
        firsts, maker = self._firsts, self._maker
        rows = np.sort(firsts[(start <= firsts) & (firsts < end)])
        rows = rows if self._mends_all else rows[list(map(is_broken, rows))]
        for row, cube in zip(rows.tolist(), maker.cubes(rows, is_exact=True), strict=True):
            # No change of a value helps a record that could not be split into cells.
            found = None if self._is_faulty[row] else self._finder.changes(maker.case(row, cube))
            self._changes[self._groups[row]] = found
            self._room -= found != {}
            if not self._room:
                return

    def column(self, size: int) -> Coded:
        return Coded(self._groups[:size], self._changes)
