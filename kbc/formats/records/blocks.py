"""Records by columns, a block at a time, so that no record needs a Python object of its own."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbc.formats.records.values import python_value
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value

Rows = NDArray[np.intp]
# This has a whole number for each record, and says for which of them it counts.
Plain = tuple[NDArray[np.int64], NDArray[np.bool_]]


class Coded(NamedTuple):
    """A column whose record i has `values[codes[i]]`. A value may stand there more than once."""

    codes: NDArray[np.integer[Any]]
    values: Sequence[Any]


class RecordBlock(ABC):
    """Some records in a row. All the blocks of a file have the same `header`, except in JSON."""

    header: Sequence[str]
    size: int
    first_row: int  # This counts from 1, among the records.
    # These records, by their places in the block, could not be split. Each has the cause.
    faults: Mapping[int, str] = {}
    is_keyed = False  # If so, each record names its own cells, and has None in the other columns.

    @abstractmethod
    def distinct(self, column: int, rows: Rows | None = None) -> Coded:
        """Return the cells of a column, or of some rows of it, as they stand."""

    def numbers(self, column: int, places: int) -> Plain | None:
        """Return a column times 10**places, for the cells that are plainly and exactly so.

        This is only a shortcut. The other cells go through `distinct` and `value`, as do all of
        them if it returns None.
        """
        return None

    def days(self, column: int) -> Plain | None:
        """Return the ordinals of the cells that are plainly dates, as `numbers` does."""
        return None

    def value(self, names: Names, name: str, column: int, cell: Any) -> Value | bool | None:
        """Return what a cell from `distinct` gives a variable or an atom, or None if it is empty.

        Raise BadCell if it is no value of that.
        """
        return python_value(names, name, cell)
