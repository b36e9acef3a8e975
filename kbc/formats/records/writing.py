"""Records with their results, written a block at a time, and all or nothing."""

import codecs
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from kbc._native import joined_records, written_cell
from kbc.errors import InputError
from kbc.formats.files import suffix_of, writing_stream
from kbc.formats.records.blocks import Block, Coded
from kbc.formats.records.delimited import DelimitedBlock
from kbc.formats.records.reading import JSON_LINES, PARQUET
from kbc.formats.records.spelling import own_json, own_text, result_json, result_text

_Pieces = tuple[NDArray[np.int64], list[bytes]]
_TABS = (".tsv", ".tab")
_DELIMITED = (".csv", *_TABS, ".txt", "")


class Writer(Protocol):
    def write(self, block: Block, columns: Sequence[Coded]) -> None:
        """Write the records of a block, each with its cell of every added column."""


def unused_names(header: Sequence[str], added: Sequence[str]) -> list[str]:
    """Name the added columns so that none is like another, or like one of the user's."""
    own, wanted = {name.strip().casefold() for name in header}, set(added)
    found: dict[str, None] = {}
    for name in added:
        free, number = name, 1
        while free.casefold() in own or free in found or (number > 1 and free in wanted):
            number += 1
            free = f"{name}_{number}"
        found[free] = None
    return list(found)


@contextmanager
def records_writer(path: str, added: Sequence[str]) -> Iterator[Writer]:
    """Yield a writer of the kind that the extension says. `-` is CSV on standard output."""
    suffix = suffix_of(path)
    if suffix in PARQUET:
        from kbc.formats.records.frames import parquet_writer

        with parquet_writer(path, added) as writer:
            yield writer
        return
    if suffix not in (*_DELIMITED, *JSON_LINES, ".json"):
        hint = "end the name with .csv, .tsv, .jsonl, .json or .parquet"
        raise InputError(f"records cannot be written as {suffix}", file=path, hint=hint)
    with writing_stream(path) as file:
        if suffix in _DELIMITED:
            yield _DelimitedWriter(file, path, added)
        else:
            json_writer = _JsonWriter(file, added, is_array=suffix == ".json")
            yield json_writer
            json_writer.finish()


class _DelimitedWriter:
    def __init__(self, file: IO[bytes], path: str, added: Sequence[str]) -> None:
        self._file, self._path, self._added = file, path, added
        self._header: Sequence[str] | None = None
        self._delimiter, self._line_end = "\t" if suffix_of(path) in _TABS else ",", b"\n"
        self._decimal_mark = "."

    def write(self, block: Block, columns: Sequence[Coded]) -> None:
        if self._header is None:
            self._start(block)
        cells = block.cells if isinstance(block, DelimitedBlock) else None
        own = [] if cells else list(self._own_columns(block))
        spelt: list[tuple[Coded, Callable[[Any], str]]] = [(each, own_text) for each in own]
        spelt += zip(columns, map(self._speller, self._added), strict=True)
        delimiter, pieces = self._delimiter, list[_Pieces]()
        for column, spell in spelt:
            before = delimiter.encode() if cells or pieces else b""
            codes, texts = _pieces(column, spell)
            pieces.append((codes, [before + written_cell(text, delimiter) for text in texts]))
        pieces.append(_constant(block, self._line_end))
        self._file.write(joined_records(block.size, cells, delimiter, pieces))

    def _start(self, block: Block) -> None:
        self._header = block.header
        if isinstance(block, DelimitedBlock):
            dialect, suffix = block.dialect, suffix_of(self._path)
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
        names = [*block.header, *unused_names(block.header, self._added)]
        cells = (written_cell(_encoded(name), self._delimiter) for name in names)
        self._file.write(self._delimiter.encode().join(cells) + self._line_end)

    def _own_columns(self, block: Block) -> Iterator[Coded]:
        """Yield the columns in the order of the header, which a block of JSON need not have."""
        header = self._header or ()
        if list(block.header) == list(header):
            yield from map(block.distinct, range(len(header)))
            return
        places = {name: place for place, name in enumerate(block.header)}
        if (new := next((name for name in places if name not in header), None)) is not None:
            message = (
                f"the first {block.first_row - 1:,} records have no '{new}', but later ones do"
            )
            hint = "write JSON Lines, or give the first record every key"
            raise InputError(message, file=self._path, hint=hint)
        absent = Coded(np.zeros(block.size, np.int64), [None])
        yield from (block.distinct(places[name]) if name in places else absent for name in header)

    def _speller(self, name: str) -> Callable[[Any], str]:
        def spell(value: Any) -> str:
            # An empty cell there says that no change will do.
            if name == "changes" and value == {}:
                return "none needed"
            return result_text(value, self._decimal_mark)

        return spell


class _JsonWriter:
    def __init__(self, file: IO[bytes], added: Sequence[str], is_array: bool) -> None:
        self._file, self._added, self._is_array = file, added, is_array
        self._is_empty = True

    def write(self, block: Block, columns: Sequence[Coded]) -> None:
        # Once a name has had to give way, it stays so.
        self._added = unused_names(block.header, self._added)
        is_text = isinstance(block, DelimitedBlock)
        spell_own = (lambda text: result_json(text or None)) if is_text else own_json
        own = (_pieces(block.distinct(c), spell_own) for c in range(len(block.header)))
        spelt = [*own, *(_pieces(column, result_json) for column in columns)]
        pieces = [_constant(block, b",\n{" if self._is_array else b"{")]
        names = [*unused_names((), block.header), *self._added]
        for name, column in zip(names, spelt, strict=True):
            key = f"{', ' if pieces[1:] else ''}{result_json(name)}: "
            pieces += _constant(block, _encoded(key)), column
        pieces.append(_constant(block, b"}" if self._is_array else b"}\n"))
        text = joined_records(block.size, None, ",", pieces)
        self._file.write(b"[" + text[1:] if self._is_array and self._is_empty and text else text)
        self._is_empty &= not text

    def finish(self) -> None:
        if self._is_array:
            self._file.write(b"[]\n" if self._is_empty else b"\n]\n")


def _pieces(column: Coded, spell: Callable[[Any], str]) -> _Pieces:
    texts: Iterable[str] = map(spell, column.values)
    return np.ascontiguousarray(column.codes, np.int64), list(map(_encoded, texts))


def _constant(block: Block, text: bytes) -> _Pieces:
    return np.zeros(block.size, np.int64), [text]


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")  # JSON can hold half a surrogate pair.
