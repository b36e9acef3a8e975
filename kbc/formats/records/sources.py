"""Turns the `records` argument into blocks, whether it is a path, a dataframe or mappings.

The argument is checked at once, but reading needs the base's names. So `source_of` returns a
function, which is called later with those names.
"""

import os
from collections.abc import Callable, Container, Iterable, Iterator
from typing import Any

from kbc.arguments import path_of, shown
from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.records.blocks import RecordBlock
from kbc.language.sheets.names import Names

# Takes a base's names and its abstract features, and yields at least one block.
Source = Callable[[Names, Container[str], Budget], Iterator[RecordBlock]]
_LIBRARIES = {"pandas", "polars", "pyarrow", "dask", "dask_expr"}


def is_table(records: object) -> bool:
    """Tell a dataframe, or a class that is derived from one, without importing its library."""
    homes = {kind.__module__.partition(".")[0] for kind in type(records).__mro__}
    is_a_frame = hasattr(type(records), "columns") or hasattr(type(records), "read_next_batch")
    return bool(homes & _LIBRARIES) and is_a_frame


def source_of(records: Any) -> Source:
    """Check the argument now. Nothing is read until the blocks are asked for."""
    if isinstance(records, str | bytes | os.PathLike):
        from kbc.formats.records.reading import read_records

        path = path_of(records)
        return lambda names, abstract, budget: read_records(path, names, budget, abstract)
    if is_table(records):
        from kbc.formats.records.frames import frame_blocks

        return lambda names, abstract, budget: frame_blocks(records, budget)
    from kbc.formats.records.mappings import has_keys, mapping_blocks

    is_a_list = isinstance(records, Iterable) and getattr(records, "ndim", 1) != 0
    if not (has_keys(records) or is_a_list):
        hint = "give a path, mappings, or a pandas, Polars or Arrow table"
        raise InputError(f"expected records, not {shown(records)}", hint=hint)
    mappings = [records] if has_keys(records) else records
    return lambda names, abstract, budget: mapping_blocks(mappings, budget)
