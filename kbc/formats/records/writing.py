"""Writes records with their results as CSV, TSV or JSON, or hands them on to `parquet`.

Each distinct value of a column is spelled once, and native code joins those pieces into lines. CSV
that came from CSV keeps the user's cells, delimiter, line ends and decimal mark. A file is replaced
only when all the blocks have been written.
"""

import codecs
import os
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from tempfile import TemporaryFile
from typing import IO, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from kbc._native import Cells, joined_records, written_cell
from kbc.errors import InputError
from kbc.formats.files import suffix_of, writing_stream
from kbc.formats.records.blocks import Coded, RecordBlock
from kbc.formats.records.delimited import DelimitedBlock, Dialect
from kbc.formats.records.json_lines import JsonBlock
from kbc.formats.records.kinds import unused_names
from kbc.formats.records.reading import JSON_LINES, PARQUET
from kbc.formats.records.spelling import own_json, own_text, result_json, result_text

_Pieces = tuple[NDArray[np.int64], list[bytes]]  # a `Coded` column whose values are spelled out
_TABS = (".tsv", ".tab")
_DELIMITED = (".csv", *_TABS, ".txt", "")


class RecordWriter(Protocol):
    def write(self, block: RecordBlock, columns: Sequence[Coded]) -> None:
        """Write the records of a block, each with its cell of every added column."""


@contextmanager
def records_writer(path: str, added: Sequence[str]) -> Iterator[RecordWriter]:
    """Yield a writer of the kind that the extension says. `-` is CSV on standard output."""
    suffix = suffix_of(path)
    if suffix not in (*_DELIMITED, *JSON_LINES, ".json", *PARQUET):
        hint = "end the name with .csv, .tsv, .jsonl, .json or .parquet"
        raise InputError(f"records cannot be written as {suffix}", file=path, hint=hint)
    if suffix in PARQUET:
        if not path.lower().endswith(PARQUET):
            hint = f"end the name with {suffix}"
            raise InputError("Parquet has a compression of its own", file=path, hint=hint)
        from kbc.formats.records.parquet import parquet_writer

        with parquet_writer(path, added) as parquet:
            yield parquet
        return
    with writing_stream(path) as file:
        if suffix in _DELIMITED:
            with closing(_DelimitedWriter(file, path, added)) as delimited:
                yield delimited
                delimited.finish()
        else:
            objects = _JsonWriter(file, added, is_array=suffix == ".json")
            yield objects
            objects.finish()


class _DelimitedWriter:
    """A writer of CSV or TSV.

    The header comes first, but a later block of JSON may bring new columns. So blocks that did not
    come from delimited text wait in a temporary file until `finish`.
    """

    def __init__(self, file: IO[bytes], path: str, added: Sequence[str]) -> None:
        self._file, self._path, self._added = file, path, added
        self._delimiter, self._line_end = "\t" if suffix_of(path) in _TABS else ",", b"\n"
        self._decimal_mark = "."
        self._has_header = False
        self._waiting: IO[bytes] | None = None
        self._waiting_blocks = 0
        self._waiting_names: dict[str, None] = {}

    def write(self, block: RecordBlock, columns: Sequence[Coded]) -> None:
        if isinstance(block, DelimitedBlock) and not self._has_header:
            self._follow(block.dialect)
            self._write_header(block.header)
        spellers = map(self._speller, self._added)
        results = [_pieces(*each) for each in zip(columns, spellers, strict=True)]
        if isinstance(block, DelimitedBlock):
            self._write_records(block.size, block.cells, results)
            return
        names = unused_names((), block.header)
        own = {name: _pieces(block.distinct(c), own_text) for c, name in enumerate(names)}
        if self._waiting is None:
            # The usual folder for temporary files may be in memory.
            beside = os.path.dirname(os.path.realpath(self._path))
            is_usable = self._path != "-" and os.access(beside, os.W_OK)
            self._waiting = TemporaryFile(dir=beside if is_usable else None)  # noqa: SIM115
        pickle.dump((block.size, own, results), self._waiting)
        self._waiting_blocks += 1
        self._waiting_names |= dict.fromkeys(names)

    def finish(self) -> None:
        if self._waiting is None:
            return
        self._write_header(list(self._waiting_names))
        self._waiting.seek(0)
        for _ in range(self._waiting_blocks):
            size, own, results = pickle.load(self._waiting)
            columns = [own.get(name) or _constant(size, b"") for name in self._waiting_names]
            self._write_records(size, None, columns + results)

    def close(self) -> None:
        if self._waiting is not None:
            self._waiting.close()

    def _follow(self, dialect: Dialect) -> None:
        """Take over the input's style, as far as the output's extension allows."""
        suffix = suffix_of(self._path)
        self._decimal_mark = "," if dialect.values.has_decimal_comma else "."
        self._line_end = dialect.line_end
        if suffix == ".csv" and dialect.suffix != ".csv" and dialect.delimiter == "\t":
            self._delimiter = ";" if self._decimal_mark == "," else ","
        elif suffix not in _TABS:
            self._delimiter = dialect.delimiter
        if dialect.needs_mark and self._path != "-":
            self._file.write(codecs.BOM_UTF8)
        if dialect.is_announced and suffix not in _TABS:
            self._file.write(f"sep={self._delimiter}".encode() + self._line_end)

    def _write_header(self, header: Sequence[str]) -> None:
        self._has_header = True
        names = [*header, *unused_names(header, self._added)]
        self._write_records(1, None, [_constant(1, _encoded(name)) for name in names])

    def _write_records(self, size: int, cells: Cells | None, columns: list[_Pieces]) -> None:
        delimiter, pieces = self._delimiter, list[_Pieces]()
        for codes, texts in columns:
            before = delimiter.encode() if cells or pieces else b""
            pieces.append((codes, [before + written_cell(text, delimiter) for text in texts]))
        pieces.append(_constant(size, self._line_end))
        self._file.write(joined_records(size, cells, delimiter, pieces))

    def _speller(self, name: str) -> Callable[[Any], str]:
        def spell(value: Any) -> str:
            # In this column, an empty cell means that no change can mend the record.
            if name == "changes" and value == {}:
                return "none needed"
            return result_text(value, self._decimal_mark)

        return spell


class _JsonWriter:
    def __init__(self, file: IO[bytes], added: Sequence[str], is_array: bool) -> None:
        self._file, self._added, self._is_array = file, added, is_array
        self._is_empty = True

    def write(self, block: RecordBlock, columns: Sequence[Coded]) -> None:
        pieces = [_constant(block.size, b",\n{" if self._is_array else b"{")]
        if isinstance(block, JsonBlock):
            header = list({key for own in block.objects for key in own})
            members = (own_json(own)[1:-1] for own in block.objects)
            texts = [_encoded(f"{own}, " if own and self._added else own) for own in members]
            pieces.append((np.arange(block.size, dtype=np.int64), texts))
            names, spelt = [], []
        else:
            header = names = unused_names((), block.header)
            is_text = isinstance(block, DelimitedBlock)
            spell = (lambda text: result_json(text or None)) if is_text else own_json
            spelt = [_pieces(block.distinct(column), spell) for column in range(len(names))]
        # An added column that was renamed to avoid a clash keeps that name in later blocks.
        self._added = unused_names(header, self._added)
        spelt += (_pieces(column, result_json) for column in columns)
        for place, (name, column) in enumerate(zip([*names, *self._added], spelt, strict=True)):
            key = f"{', ' if place else ''}{result_json(name)}: "
            pieces += _constant(block.size, _encoded(key)), column
        pieces.append(_constant(block.size, b"}" if self._is_array else b"}\n"))
        text = joined_records(block.size, None, ",", pieces)
        self._file.write(b"[" + text[1:] if self._is_array and self._is_empty and text else text)
        self._is_empty &= not text

    def finish(self) -> None:
        if self._is_array:
            self._file.write(b"[]\n" if self._is_empty else b"\n]\n")


def _pieces(column: Coded, spell: Callable[[Any], str]) -> _Pieces:
    texts: Iterable[str] = map(spell, column.values)
    return np.ascontiguousarray(column.codes, np.int64), list(map(_encoded, texts))


def _constant(size: int, text: bytes) -> _Pieces:
    return np.zeros(size, np.int64), [text]


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")  # JSON can hold half a surrogate pair.
