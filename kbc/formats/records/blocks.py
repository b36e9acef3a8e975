"""`RecordBlock`, the interface through which all records are read.

A block holds many records by column, so that no record needs a Python object of its own. A column
usually has few distinct cells, and `distinct` lets the caller interpret each of them only once. For
columns of numbers or dates, where most cells differ, `numbers` and `days` convert in bulk.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbc.formats.records.values import python_value
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value

Rows = NDArray[np.intp]
# An integer for each record, and a mask of the records for which that integer is valid.
Plain = tuple[NDArray[np.int64], NDArray[np.bool_]]


class Coded(NamedTuple):
    """A column whose record i has `values[codes[i]]`. A value may stand there more than once."""

    codes: NDArray[np.integer[Any]]
    values: Sequence[Any]


class RecordBlock(ABC):
    """Consecutive records. All blocks of a source have the same `header`, unless `is_keyed`."""

    header: Sequence[str]
    size: int
    first_row: int  # the number of the first record, counting from 1
    # The records that could not be split into cells: each one's index in the block, and the cause.
    faults: Mapping[int, str] = {}
    is_keyed = False  # If so, each record names its own cells, and has None in the other columns.

    @abstractmethod
    def distinct(self, column: int, rows: Rows | None = None) -> Coded:
        """Return the cells of a column, or of some rows of it, as they stand."""

    def numbers(self, column: int, places: int) -> Plain | None:
        """Return a column times 10**places, for the cells where that is plainly an exact integer.

        This is only a shortcut. The other cells go through `distinct` and `value`, as all cells do
        if it returns None.
        """
        return None

    def days(self, column: int) -> Plain | None:
        """Return the ordinals of the cells that are plainly dates, as `numbers` does."""
        return None

    def value(self, names: Names, name: str, column: int, cell: Any) -> Value | bool | None:
        """Return what a cell from `distinct` gives a variable or an atom, or None if it is empty.

        Raise BadCell if the cell is not one of its values.
        """
        return python_value(names, name, cell)
