"""The changes for a block of records, which are found once for each distinct record."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from kbc.applying.cubes import CubeMaker
from kbc.applying.grouping import groups_of
from kbc.applying.mending import Mender
from kbc.formats.records.blocks import Coded, RecordBlock, Rows


class Mending:
    """Unless it `mends_all`, a record that is possible and valid needs no changes.

    Once `most` distinct records have needed some, the later ones are passed over, as if they did
    not. That is for a caller who shows only the first few.
    """

    def __init__(self, mender: Mender, mends_all: bool, most: int | None) -> None:
        self._mender, self._mends_all = mender, mends_all
        self._room = math.inf if most is None else most

    def start(self, maker: CubeMaker, block: RecordBlock) -> Rows:
        """Turn to a block, and return the first row of each distinct record."""
        self._maker, self._is_faulty = maker, np.zeros(block.size, np.int8)
        self._is_faulty[list(block.faults)] = 1
        keys = [key for own in maker.facts.values() for key in own.exact_keys() if self._room]
        self._firsts, self._groups = groups_of(block.size, [self._is_faulty, *keys])
        self._changes: list[Any] = [{}] * len(self._firsts)
        return self._firsts

    def mend(self, start: int, end: int, is_broken: Callable[[int], bool]) -> None:
        """Mend the records that first occur in a run of rows."""
        if not self._room:
            return
        firsts, maker = self._firsts, self._maker
        rows = np.sort(firsts[(start <= firsts) & (firsts < end)])
        rows = rows if self._mends_all else rows[list(map(is_broken, rows))]
        for row, cube in zip(rows.tolist(), maker.cubes(rows, is_exact=True), strict=True):
            # No change of a value helps a record that could not be split into cells.
            found = None if self._is_faulty[row] else self._mender.changes(maker.case(row, cube))
            self._changes[self._groups[row]] = found
            self._room -= found != {}
            if not self._room:
                return

    def column(self, size: int) -> Coded:
        return Coded(self._groups[:size], self._changes)
