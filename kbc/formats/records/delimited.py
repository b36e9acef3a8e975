"""Reads records from CSV or TSV.

The native `Cells` splits the bytes into records, and a cell becomes a Python string only if it is
asked for. A malformed record is noted as a fault of that record, and the rest are still read. The
file's `Dialect` goes with each block, so that the results can be written in the same style.
"""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from kbc._native import Cells
from kbc.errors import InputError, InputWarning
from kbc.formats.files import suffix_of
from kbc.formats.records.blocks import Coded, Plain, RecordBlock, Rows
from kbc.formats.records.decoding import LONGEST_LINE, Utf8Lines
from kbc.formats.records.header_row import Header, find_header
from kbc.formats.records.text_values import TextValues
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value

_MOST_RECORDS, _MOST_CELLS = 1 << 16, 1 << 21  # in one block
_SAMPLE_RECORDS = 1000
_HEADER_BYTES = 1 << 20
_LINE_END = re.compile(rb"\r*\n|\r")
_FLAWS = {
    1: 'the quotes of this record do not match; inside a quoted cell, write ""',
    2: "this record has {cells} cells, but the header has {width}",
    3: "this record has a byte that is not text; save the file as UTF-8",
}


@dataclass(frozen=True)
class Dialect:
    """How a file was saved, so that the results can be saved alike."""

    delimiter: str
    suffix: str
    line_end: bytes
    needs_mark: bool  # whether to write a byte order mark
    is_announced: bool  # whether a line such as `sep=;` gave the delimiter
    values: TextValues


class DelimitedBlock(RecordBlock):
    def __init__(self, cells: Cells, header: list[str], first_row: int, dialect: Dialect) -> None:
        self.cells, self.dialect = cells, dialect
        self.header, self.size, self.first_row = header, cells.size, first_row
        self.faults = {
            place: _FLAWS[flaw].format(cells=count, width=len(header))
            for place, flaw, count in cells.faults()
        }

    def distinct(self, column: int, rows: Rows | None = None) -> Coded:
        return _distinct(self.cells, column, rows)

    def numbers(self, column: int, places: int) -> Plain:
        found = np.empty(self.size, np.int64), np.empty(self.size, np.bool_)
        self.cells.numbers(column, places, *found)
        return found

    def days(self, column: int) -> Plain:
        found = np.empty(self.size, np.int64), np.empty(self.size, np.bool_)
        self.cells.days(column, *found)
        return found

    def value(self, names: Names, name: str, column: int, cell: Any) -> Value | bool | None:
        return self.dialect.values.value(names, name, column, cell)


def delimited_blocks(
    chunks: Iterable[bytes], name: str, names: Names, is_workbook: bool = False
) -> Iterator[RecordBlock]:
    lines = Utf8Lines(chunks, name)
    pieces, start = iter(lines), b""
    while len(start) < _HEADER_BYTES and (piece := next(pieces, None)) is not None:
        start += piece
    header = _checked_header(start, name, names, is_workbook)
    line_end = b"\r\n" if start.endswith(b"\r\n", 0, header.end) else b"\n"
    dialect, first_row = None, 1
    for cells in _split(chain([start[header.end :]], pieces), header):
        if dialect is None:
            values = _values(cells, header, names, is_workbook)
            mark, suffix = lines.needs_mark or is_workbook, suffix_of(name)
            dialect = Dialect(header.delimiter, suffix, line_end, mark, header.is_announced, values)
        yield DelimitedBlock(cells, header.cells, first_row, dialect)
        first_row += cells.size


def _checked_header(start: bytes, name: str, names: Names, is_workbook: bool) -> Header:
    header = find_header(start, names, "," if is_workbook else None)
    if header is None:
        raise InputError("this file is empty", file=name, hint="its first row names the columns")
    if b"\0" in start[: header.end]:
        if b"\0" in start[header.end : header.end + 1000] or not any(header.named):
            raise InputError("this is not a text file", file=name)
        message = "a byte in the header or above it is not text"
        raise InputError(message, file=name, hint="save the file as UTF-8")
    if header.titles:
        count, first = len(header.titles), header.titles[0][:40]
        rows = f"{count} rows above the header, from" if count > 1 else "a row above the header,"
        warnings.warn(InputWarning(f"{name}: passed over {rows} '{first}'"), stacklevel=2)
    return header


def _split(pieces: Iterator[bytes], header: Header) -> Iterator[Cells]:
    """Yield the records, leaving out the empty rows that a spreadsheet leaves behind the last."""
    width = len(header.cells)
    shape = header.delimiter, width, header.padded_width
    most = max(1, min(_MOST_RECORDS, _MOST_CELLS // width))
    blank = b" \t\r\n\x1a" + header.delimiter.encode()
    data, is_first = b"", True
    following = next(pieces, None)
    while following is not None:
        data += following
        following = next(pieces, None)
        is_last = following is None
        filled = len(data.rstrip(blank))
        if is_last:
            line_end = _LINE_END.search(data, filled) if filled else None
            end = line_end.start() if line_end else filled and len(data.rstrip(b"\x1a"))
        else:
            # Hold back the last line that has content. Its line end may be half of a \r\n, and the
            # blank rows after it may turn out to end the file.
            filled = filled if len(data) - filled < LONGEST_LINE else len(data) - 2
            end = max(data.rfind(b"\n", 0, filled), data.rfind(b"\r", 0, filled)) + 1
        while True:
            cells = Cells(data, end, *shape, most, is_last)
            if cells.size or (is_first and is_last):
                is_first = False
                yield cells
            data, end = data[cells.consumed :], end - cells.consumed
            if cells.size < most:
                break


def _distinct(cells: Cells, column: int, rows: Rows | None) -> Coded:
    records = None if rows is None else np.ascontiguousarray(rows, np.int64)
    codes = np.empty(cells.size if records is None else len(records), np.int32)
    return Coded(codes, cells.distinct(column, records, codes))


def _values(cells: Cells, header: Header, names: Names, is_workbook: bool) -> TextValues:
    # The cells of a faulty record may stand in the wrong columns.
    is_sound = np.ones(cells.size, np.bool_)
    is_sound[[place for place, _, _ in cells.faults()]] = False
    rows = np.flatnonzero(is_sound)[:_SAMPLE_RECORDS]
    atoms = [c for c, name in enumerate(header.named) if name and name not in names.sets]

    def sample(column: int) -> Iterable[str]:
        return _distinct(cells, column, rows).values

    return TextValues(header.named, atoms, sample, header.delimiter, is_workbook)
