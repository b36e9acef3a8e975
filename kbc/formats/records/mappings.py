"""Reads records that are Python mappings, such as dicts.

Nested mappings are flattened into names such as `Applicant.Age`. Records may have different keys,
so each block has its own header.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from kbc.arguments import shown
from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.records.blocks import Coded, RecordBlock, Rows

# A source may be slow or endless, so the first blocks are small.
_FIRST_SIZE, _GROWTH, _LARGEST_SIZE = 16, 4, 16_384
_DEEPEST = 100  # A mapping may hold itself.


def has_keys(value: object) -> bool:
    """Tell a mapping by its methods, so that a dataframe's row counts as one."""
    return hasattr(value, "keys") and hasattr(value, "items") and not isinstance(value, type)


def coded(cells: Sequence[Any]) -> Coded:
    """Give equal cells one code. True, 1 and 1.0 stay apart, and so do 1.5 and 1.50."""
    places: dict[Any, int] = {}
    values: list[Any] = []
    codes = []
    for cell in cells:
        kind = type(cell)
        key = cell if kind is str else (kind, str(cell) if isinstance(cell, Decimal) else cell)
        try:
            code = places.setdefault(key, len(values))
        except (TypeError, ValueError):  # A list has no hash.
            code = len(values)
        if code == len(values):
            values.append(cell)
        codes.append(code)
    return Coded(np.array(codes, np.intp), values)


class MappingBlock(RecordBlock):
    """A block whose header has the keys of all its records. A missing key reads as None."""

    is_keyed = True

    def __init__(self, records: Sequence[dict[str, Any]], first_row: int) -> None:
        self._records, self.size, self.first_row = records, len(records), first_row
        keys: dict[str, Any] = {}
        for record in records:
            keys.update(record)
        self.header = list(keys)

    def distinct(self, column: int, rows: Rows | None = None) -> Coded:
        key, every = self.header[column], self._records
        records = every if rows is None else map(every.__getitem__, rows.tolist())
        return coded([record.get(key) for record in records])


def mapping_blocks(records: Iterable[Any], budget: Budget | None = None) -> Iterator[RecordBlock]:
    """Yield blocks, and at least one. Each mapping is copied at once, as a source may reuse it."""
    budget = budget or Budget()
    numbered, size, first_row = enumerate(records, 1), _FIRST_SIZE, 1
    while True:
        flat, faults = list[dict[str, Any]](), dict[int, str]()
        for row, record in budget.watching(islice(numbered, size)):
            try:
                flat.append(_flattened(record, row))
            except _Unclear as fault:
                faults[len(flat)] = str(fault)
                flat.append({})
        if flat or first_row == 1:
            block = MappingBlock(flat, first_row)
            block.faults = faults
            yield block
        if len(flat) < size:
            return
        first_row, size = first_row + size, min(size * _GROWTH, _LARGEST_SIZE)


class _Unclear(Exception):
    """A record cannot be flattened into exactly one cell for each name."""


_PLAIN = frozenset((str, int, float, bool, type(None), Decimal))


def _flattened(record: Any, row: int) -> dict[str, Any]:
    """Copy a record, with the items of inner mappings named as in DMN: `Applicant.Age`."""
    if not has_keys(record):
        hint = "a record is a mapping from names to values"
        raise InputError(f"record {row} is {shown(record)}", hint=hint)
    flat: dict[str, Any] = {}
    stack = [("", iter(record.items()))]
    while stack:
        prefix, items = stack[-1]
        for key, cell in items:
            if key is None:  # csv.DictReader puts surplus cells under this key.
                raise _Unclear("the record has more cells than there are names")
            name = f"{prefix}{key}"
            if type(cell) not in _PLAIN and has_keys(cell):
                if len(stack) > _DEEPEST:
                    raise _Unclear("the record is nested too deeply")
                stack.append((f"{name}.", iter(cell.items())))
                break
            if name in flat:
                raise _Unclear(f"the record has {name} twice")
            flat[name] = cell
        else:
            stack.pop()
    return flat
