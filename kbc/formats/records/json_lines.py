"""Reads records from JSON Lines, or from one JSON array.

JSON Lines is streamed, and a bad line is a fault of that record alone. An array is parsed whole.
Numbers with a fraction are read as decimals, so they keep their digits. `mappings` turns the
objects into columns.
"""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal, InvalidOperation
from itertools import chain, islice, tee
from typing import Any

from kbc.budget import Budget
from kbc.formats.files import joined
from kbc.formats.records.blocks import Coded, RecordBlock, Rows
from kbc.formats.records.decoding import Utf8Lines
from kbc.formats.records.mappings import mapping_blocks
from kbc.language.source import Source

_QUOTED_CHARACTERS = 40
_FAILURES = (ValueError, RecursionError, InvalidOperation)


class _Repeated(dict[str, Any]):
    """An object with a repeated key. `items` gives both pairs, so that the record is refused."""

    pairs: list[tuple[str, Any]]

    def items(self) -> Any:
        return self.pairs


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        found = _Repeated(found)
        found.pairs = pairs
    return found


_decode = json.JSONDecoder(
    parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_object
).decode


class JsonBlock(RecordBlock):
    """A block that also keeps the parsed `objects`, so that they can be written back unchanged.

    The columns alone would lose the nesting, and the difference between null and absent.
    """

    is_keyed = True

    def __init__(self, columns: RecordBlock, values: list[Any]) -> None:
        self._columns = columns
        self.header, self.size, self.first_row = columns.header, columns.size, columns.first_row
        self.objects = list(map(_object_or_empty, values))
        faults = {
            place: str(value) if isinstance(value, _Fault) else "this record is not a JSON object"
            for place, value in enumerate(values)
            if not isinstance(value, dict)
        }
        self.faults = {**columns.faults, **faults}

    def distinct(self, column: int, rows: Rows | None = None) -> Coded:
        return self._columns.distinct(column, rows)


def json_blocks(chunks: Iterable[bytes], name: str, budget: Budget) -> Iterator[RecordBlock]:
    values, again = tee(_values(iter(Utf8Lines(chunks, name)), name))
    for block in mapping_blocks(map(_object_or_empty, values), budget):
        yield JsonBlock(block, list(islice(again, block.size)))


def _object_or_empty(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


class _Fault(str):
    """Why a line is no record."""


def _values(pieces: Iterator[bytes], name: str) -> Iterator[Any]:
    start = next((piece for piece in pieces if piece.strip()), b"")
    first = start.lstrip().partition(b"\n")[0].strip()
    pieces = chain([start], pieces)
    if first.startswith(b"[") or first == b"{":
        yield from _document(Source(name, joined(pieces, name).decode(), is_kb=False))
        return
    for piece in pieces:
        for line in piece.splitlines():
            if text := line.decode().strip(" \t\x1a\ufeff"):
                yield _line(text)


def _line(text: str) -> Any:
    try:
        return _decode(text)
    except _FAILURES as error:
        shown = text[:_QUOTED_CHARACTERS].replace("\0", "\ufffd")
        if "\0" in text:
            return _Fault(f"the line '{shown}' has a byte that is not text")
        return _Fault(f"the line '{shown}' is not JSON: {_cause(error)}")


def _document(source: Source) -> list[Any]:
    try:
        found = _decode(source.text)
    except _FAILURES as error:
        hint = "write one array of objects, or one object on each line"
        message = f"this is not JSON: {_cause(error)}"
        raise source.error(getattr(error, "pos", 0), message, hint) from None
    return found if isinstance(found, list) else [found]


def _cause(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return error.msg[0].lower() + error.msg[1:].removesuffix(" at")
    return (
        "it is nested too deeply" if isinstance(error, RecursionError) else "a number is too long"
    )
