"""Files of queries: a formula a line, or DIMACS clauses."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from kbc.errors import InputError
from kbc.formats import files
from kbc.formats.dimacs import HEADER
from kbc.formats.text import decode, detect_encoding
from kbc.language.source import LINE_END, Source

_NUMBERS = re.compile(r"\s*[-+]?[0-9]+(\s+[-+]?[0-9]+)*\s*")
_BLANK = re.compile(r"\s*((#|//).*)?")
_COMMENT = re.compile(r"\s*[cC](\s.*)?")
# What no formula starts with.
_PROSE = re.compile(r"\s*[cC]\s+(?!(?i:and|or|xor|unless)\b)\w.*")


@dataclass(frozen=True)
class Query:
    """The text of a formula, unless it is a DIMACS `clause`."""

    source: Source
    clause: list[int] | None = None


def read_batch(path: str) -> Iterator[Query | InputError]:
    """A bad line gives its error, and the rest go on."""
    name = files.display_name(path)
    if path == "-":
        return _queries(name, stream_lines(name), is_dimacs=False)
    lines = _lines(files.read_bytes(path), name)
    content = (line for line in lines if not (_BLANK.fullmatch(line) or _COMMENT.fullmatch(line)))
    return _queries(name, lines, is_dimacs=_starts_dimacs(next(content, "")))


def _lines(data: bytes, name: str) -> list[str]:
    return LINE_END.split(decode(data, name).plain)


def _starts_dimacs(line: str) -> bool:
    return bool(HEADER.fullmatch(line.strip()) or _NUMBERS.fullmatch(line))


def stream_lines(name: str) -> Iterator[str | InputError]:
    """Each line as soon as it has arrived, so that a program can ask and wait."""
    stream = cast(io.BufferedReader, sys.stdin.buffer)
    start = stream.peek(16)
    if files.compressor_of(start) or detect_encoding(start).codec not in ("utf-8", "cp1252"):
        yield from _lines(files.read_bytes("-"), name)
        return
    lines = (line for chunk in stream for line in chunk.splitlines())
    for number, line in enumerate(lines, 1):
        try:
            yield decode(line.removeprefix(codecs.BOM_UTF8), name, number).plain
        except InputError as error:
            yield error


def _queries(
    name: str, lines: Iterable[str | InputError], is_dimacs: bool
) -> Iterator[Query | InputError]:
    clause: list[int] = []
    opened: list[Source] = []  # the lines that `clause` came from
    has_formulas = False
    for number, line in enumerate(lines, 1):
        if isinstance(line, InputError):
            yield line
            continue
        source = Source(name, line, first_line=number)
        is_dimacs = is_dimacs or (not has_formulas and _starts_dimacs(line))
        if _BLANK.fullmatch(line) or (not has_formulas and _PROSE.fullmatch(line)):
            continue
        if not is_dimacs:
            has_formulas = True
            yield Query(source)
        elif line.strip() == "%":
            break
        elif _NUMBERS.fullmatch(line) and max(map(len, line.split())) < 20:
            for literal in map(int, line.split()):
                if source not in opened[-1:]:
                    opened.append(source)
                if literal:
                    clause.append(literal)
                else:
                    yield Query(opened[0], clause)
                    clause, opened = [], []
        elif not (_COMMENT.fullmatch(line) or HEADER.fullmatch(line.strip())):
            clause, opened = [], []
            yield source.error(0, "this is not a DIMACS clause", "write integers that end in 0")
    if len(opened) == 1:
        yield Query(opened[0], clause)
    elif opened:
        end = len(opened[0].text)
        yield opened[0].error(end, "the terminating 0 is missing", "end every clause with 0")
