"""Reads and writes Parquet files of records, through pyarrow or else Polars.

A file is read a batch at a time, and each batch is treated as a dataframe. Writing needs the schema
first, which may depend on the last record, so the blocks wait in a temporary file until the end.
"""

import pickle
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any

import numpy as np

from kbc.budget import Budget
from kbc.encoding.vocabulary import unused_name
from kbc.errors import InputError
from kbc.formats.files import writing_atomically
from kbc.formats.records.blocks import Coded, RecordBlock
from kbc.formats.records.frame_columns import column_of, with_columns
from kbc.formats.records.kinds import BOOL, DATE, FLOAT, INT, TEXT, Kind, unused_names
from kbc.formats.records.libraries import frame_of, parquet_library
from kbc.formats.records.spelling import own_text
from kbc.formats.records.values import plain_cell

_ROWS = 1 << 16
_LONG = Kind("long")  # an integer that a float would round


def parquet_blocks(path: str, budget: Budget) -> Iterator[RecordBlock]:
    """Yield at least one block."""
    library, first_row = parquet_library(path), 1
    from kbc.formats.records.frame_cells import FrameBlock

    for table, total in _tables(library, path):
        budget.stage("applying", total).check(first_row - 1)
        yield FrameBlock(frame_of(table), first_row)
        first_row += len(table)


def _tables(library: str, path: str) -> Iterator[tuple[Any, int]]:
    """Yield each batch with the number of all the records."""
    own = import_module(library)
    is_arrow = library == "pyarrow"
    faults = (
        (own.ArrowException,)
        if is_arrow
        else (own.exceptions.PolarsError, own.exceptions.PanicException)
    )
    try:
        # The file is opened here, since the libraries take some names for patterns or addresses.
        with open(path, "rb") as file:
            yield from _arrow_tables(file) if is_arrow else _polars_tables(file)
    except (OSError, UnicodeError, *faults) as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"cannot read the file: {cause}", file=path) from None
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"this is not Parquet, or it is damaged: {cause}", file=path) from None


def _arrow_tables(file: IO[bytes]) -> Iterator[tuple[Any, int]]:
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    source = ParquetFile(file, pre_buffer=False, buffer_size=1 << 20)
    if not (total := source.metadata.num_rows):
        yield source.schema_arrow.empty_table(), 0
    for batch in source.iter_batches(_ROWS) if total else ():
        batch.validate(full=True)  # Damaged text would otherwise fail far from here.
        yield pa.Table.from_batches([batch]), total


def _polars_tables(file: IO[bytes]) -> Iterator[tuple[Any, int]]:
    import polars as pl

    source = pl.scan_parquet(file)
    total = source.select(pl.len()).collect().item()
    for start in range(0, total or 1, _ROWS):
        yield source.slice(start, _ROWS).collect(), total


class ParquetWriter:
    """Sets the blocks aside and notes their columns' types, until `finish` writes the file."""

    def __init__(self, library: str, added: Sequence[str], spool: IO[bytes]) -> None:
        self._library, self._added, self._spool = library, added, spool
        self._blocks = 0
        self._typed: list[str] = []  # the columns of an input table, which keep their types
        self._kinds: dict[str, set[Kind]] = {}  # for other columns, the kinds of their cells

    def write(self, block: RecordBlock, columns: Sequence[Coded]) -> None:
        table, cells = self._table_in(block), dict[str, Coded]()
        for place, name in enumerate(block.header if table is None else ()):
            codes, values = block.distinct(place)
            name = unused_name(name, cells)
            cells[name] = Coded(codes, [_storable(value) for value in values])
            known = (value for value in cells[name].values if value is not None)
            self._kinds.setdefault(name, set()).update(map(_kind_of, known))
        results = [
            column_of(self._library, name, getattr(name, "kind", TEXT), column)
            for name, column in zip(self._added, columns, strict=True)
        ]
        pickle.dump((block.size, table, cells, results), self._spool)
        self._blocks += 1

    def _table_in(self, block: RecordBlock) -> Any:
        frame = getattr(block, "frame", None)
        if frame is None or frame.implementation.is_pandas_like():
            return None
        self._typed = frame.columns
        return frame.to_arrow() if self._library == "pyarrow" else frame.to_polars()

    def finish(self, file: IO[bytes]) -> None:
        if self._library == "pyarrow":
            from pyarrow.parquet import ParquetWriter

            tables = self._tables()
            first = next(tables)
            with ParquetWriter(file, first.schema) as writer:
                writer.write_table(first)
                for table in tables:
                    writer.write_table(table)
            return
        import polars as pl

        # Polars cannot add to a file, but it joins files without holding them.
        with TemporaryDirectory() as folder:
            parts = [Path(folder, str(number)) for number in range(self._blocks)]
            for part, table in zip(parts, self._tables(), strict=True):
                table.write_parquet(part)
            pl.scan_parquet(parts, glob=False).sink_parquet(whole := Path(folder, "whole"))
            with whole.open("rb") as source:
                shutil.copyfileobj(source, file)

    def _tables(self) -> Iterator[Any]:
        library = self._library
        names = unused_names([*self._typed, *self._kinds], self._added)
        self._spool.seek(0)
        for _ in range(self._blocks):
            size, table, cells, results = pickle.load(self._spool)
            nothing = Coded(np.zeros(size, np.intp), [None])
            columns = {
                name: column_of(library, name, _common(kinds), cells.get(name, nothing))
                for name, kinds in self._kinds.items()
            } | dict(zip(names, results, strict=True))
            if table is not None:
                yield with_columns(library, table, columns)
            else:
                own = import_module(library)
                yield own.table(columns) if library == "pyarrow" else own.DataFrame(columns)


@contextmanager
def parquet_writer(path: str, added: Sequence[str]) -> Iterator[ParquetWriter]:
    """Write all or nothing. An added column is text, unless its name is a `Heading`."""
    library = parquet_library(path)
    with writing_atomically(path) as file, TemporaryFile() as spool:
        writer = ParquetWriter(library, added, spool)
        yield writer
        writer.finish(file)


def _storable(cell: Any) -> Any:
    """Return a cell as a Boolean, a number, a date or a text."""
    own = plain_cell(cell)
    if own is None or type(own) in (bool, int, Decimal, date):
        return own
    return own_text(own)


def _kind_of(cell: Any) -> Kind:
    """Return a cell's kind. A number that a numeric column would change counts as text."""
    if type(cell) is int:
        return INT if abs(cell) <= 2**53 else _LONG if abs(cell) < 2**63 else TEXT
    if isinstance(cell, Decimal):
        return FLOAT if Decimal(repr(float(cell))) == cell else TEXT
    return {bool: BOOL, date: DATE}.get(type(cell), TEXT)


def _common(kinds: Iterable[Kind]) -> Kind:
    own = set(kinds)
    fitting = {INT: {INT, _LONG}, FLOAT: {INT, FLOAT}, BOOL: {BOOL}, DATE: {DATE}}
    return next((kind for kind, cells in fitting.items() if own and own <= cells), TEXT)
