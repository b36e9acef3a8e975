"""Groups the rows that agree on several integer arrays, using only NumPy operations.

The arrays are packed into one 64-bit key for each row, as the digits of a mixed-radix number.
Whenever the next array would overflow the keys, they are first renumbered densely.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.formats.records.blocks import Rows

_LARGEST = 1 << 62
# A table indexed by key is quicker than sorting, if it has at most this many entries for each row.
_MOST_PLACES_PER_ROW = 4


def groups_of(size: int, arrays: Iterable[NDArray[Any]]) -> tuple[Rows, Rows]:
    """Return the first row of each group, and the group of each of the `size` rows."""
    keys, count = np.zeros(size, np.int64), 1
    for array in arrays if size else ():
        low, high = int(array.min()), int(array.max())
        if low == high:
            continue
        if array.dtype == object or (high - low + 1) * size >= _LARGEST:
            distinct, array = np.unique(array, return_inverse=True)
            low, high = 0, len(distinct) - 1
        if count * (high - low + 1) >= _LARGEST:
            rows, keys = _numbered(keys, count)
            count = len(rows)
        keys *= high - low + 1
        keys += array
        keys -= low
        count *= high - low + 1
    return _numbered(keys, count)


def _numbered(keys: NDArray[np.int64], count: int) -> tuple[Rows, Rows]:
    """Group rows as `groups_of` does, by keys that are all less than `count`."""
    if count > _MOST_PLACES_PER_ROW * len(keys):
        _, rows, groups = np.unique(keys, return_index=True, return_inverse=True)
        return rows, groups
    row_of = np.full(count, -1, np.intp)
    row_of[keys[::-1]] = np.arange(len(keys))[::-1]  # The last to be written is the first row.
    used = np.flatnonzero(row_of >= 0)
    rows = row_of[used]
    row_of[used] = np.arange(len(used))
    return rows, row_of[keys]
