"""Reads a pandas, Polars or Arrow table as blocks, and adds the results to it as columns.

`frame_cells` reads the columns, and `frame_columns` builds the new ones. Tables need narwhals.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from kbc.budget import Budget
from kbc.formats.records.blocks import Coded, RecordBlock
from kbc.formats.records.frame_columns import column_of, joined, with_columns
from kbc.formats.records.kinds import Heading, unused_names
from kbc.formats.records.libraries import frame_of

# The rows in a block: few enough to check the time limit often, and to keep arrays in the cache.
_ROWS = 1 << 17


def frame_blocks(table: Any, budget: Budget | None = None) -> Iterator[RecordBlock]:
    """Check a table now, and give at least one block of it."""
    return _blocks(frame_of(table), budget or Budget())


def _blocks(frame: Any, budget: Budget) -> Iterator[RecordBlock]:
    from kbc.formats.records.frame_cells import FrameBlock

    for start in range(0, len(frame) or 1, _ROWS):
        budget.stage("applying", len(frame)).check(start)
        # Arrow takes the end of a slice on trust if the table has no columns.
        yield FrameBlock(frame[start : min(start + _ROWS, len(frame))], start + 1)


def with_results(table: Any, added: Sequence[Heading], parts: Sequence[Sequence[Coded]]) -> Any:
    """Return a table of the same kind with further columns. `parts` has those of each block."""
    frame = frame_of(table)
    library, names = str(frame.implementation), unused_names(list(map(str, frame.columns)), added)
    columns = {
        name: column_of(library, heading, heading.kind, joined(own))
        for name, heading, own in zip(names, added, zip(*parts, strict=True), strict=True)
    }
    return with_columns(library, table, columns)
