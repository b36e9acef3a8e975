"""Reads the queries of `--batch`: a formula on each line, DIMACS clauses, or InfOCF conditionals.

Standard input is read as it arrives, so the kind of input must be told from its first lines. Lines
are handed on in blocks where possible, so that they can be answered together. A bad line yields its
error in place of a query, and the lines after it are still read.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

from kbc.errors import InputError
from kbc.formats import files
from kbc.formats.dimacs.reader import HEADER
from kbc.formats.registry import INFOCF
from kbc.formats.text import read_source, stream_chunks
from kbc.language.source import Source, split_lines

_NUMBERS = re.compile(r"\s*[-+]?[0-9]+(\s+[-+]?[0-9]+)*\s*")
_BLANK = re.compile(r"\s*((#|//).*)?")
_COMMENT = re.compile(r"\s*[cC](\s.*)?")
# No formula starts like this: a `c`, and then a word that is no operator.
_PROSE = re.compile(r"\s*[cC]\s+(?!(?i:and|or|xor|unless)\b)\w.*")
# A longer number is no atom's, and int() refuses very long ones.
_LONGEST_LITERAL = 19
_ONE_CLAUSE = re.compile(r"[ \t]*(?:-?[1-9][0-9]{0,8}[ \t]+)*0[ \t]*")
_COMMENTS = ("#", "//")
# Enough to answer efficiently in bulk, yet few enough to be answered within milliseconds.
_LINES_PER_BLOCK = 4096


@dataclass(frozen=True)
class Query:
    """One query of a batch: the formula in `source`, or the DIMACS `clause` if there is one."""

    source: Source
    clause: list[int] | None = None
    is_conditional: bool = False


@dataclass(frozen=True)
class QueryBlock:
    """Queries that have arrived together, one a line: all formulas, or all DIMACS clauses."""

    name: str
    numbers: Sequence[int]
    lines: list[str]
    queries: list[str] | list[list[int]]

    def __getitem__(self, place: int) -> Query:
        query = self.queries[place]
        source = Source(self.name, self.lines[place], first_line=self.numbers[place])
        return Query(source, None if isinstance(query, str) else query)


Item = Query | QueryBlock | InputError


def read_batch(path: str) -> Iterator[Item]:
    """Yield the queries, singly or in blocks. A bad line gives its error, and the rest go on."""
    name = files.display_name(path)
    if path == "-":
        return _Reader(name, is_dimacs=False).read(stream_chunks(name))
    source, suffix = read_source(path), files.suffix_of(name)
    if suffix in (".clq", *INFOCF.suffixes):
        queries = list(_conditionals(source))
        # A .clq file always holds conditionals. A .cl file may hold formulas instead.
        is_whole = not any(isinstance(each, InputError) for each in queries)
        if suffix == ".clq" or is_whole or re.search(INFOCF.signature, source.plain):
            return iter(queries)
    lines = split_lines(source.plain)
    content = (line for line in lines if not (_BLANK.fullmatch(line) or _COMMENT.fullmatch(line)))
    return _Reader(name, _starts_dimacs(next(content, ""))).read([lines])


def _conditionals(source: Source) -> Iterator[Query | InputError]:
    from kbc.formats.infocf import conditional_queries

    for item in conditional_queries(source):
        yield item if isinstance(item, InputError) else Query(item, is_conditional=True)


def _starts_dimacs(line: str) -> bool:
    return bool(HEADER.fullmatch(line.strip()) or _NUMBERS.fullmatch(line))


class _Reader:
    """Reads lines as formulas, unless a header or numbers come before any formula."""

    def __init__(self, name: str, is_dimacs: bool) -> None:
        self._name = name
        self._is_dimacs = is_dimacs
        self._has_formulas = self._has_ended = False
        self._clause: list[int] = []
        self._opened: list[Source] = []  # the lines that the clause came from
        self._prose: list[Source] = []  # comments, if this turns out to be DIMACS

    def read(self, chunks: Iterable[list[str] | InputError]) -> Iterator[Item]:
        """Read lists of lines. An error stands for one line."""
        number = 1
        for chunk in chunks:
            if isinstance(chunk, InputError):
                yield chunk
                number += 1
                continue
            for start in range(0, len(chunk), _LINES_PER_BLOCK):
                yield from self._lines(chunk[start : start + _LINES_PER_BLOCK], number + start)
            number += len(chunk)
        yield from self._at_the_end()

    def _lines(self, lines: list[str], first: int) -> Iterator[Item]:
        at = 0
        while at < len(lines) and not self._has_formulas:
            end = at
            if self._is_dimacs and not (self._opened or self._has_ended):
                while end < len(lines) and _ONE_CLAUSE.fullmatch(lines[end]):
                    end += 1
            if end > at:
                clauses = [list(map(int, line.split()[:-1])) for line in lines[at:end]]
                yield QueryBlock(self._name, range(first + at, first + end), lines[at:end], clauses)
            else:
                yield from self._line(Source(self._name, lines[at], first_line=first + at))
            at = max(end, at + 1)
        if at < len(lines):
            yield from self._formulas(lines[at:], first + at)

    def _formulas(self, lines: list[str], first: int) -> Iterator[QueryBlock]:
        texts = list(map(str.strip, lines))
        numbers: Sequence[int] = range(first, first + len(lines))
        whole = "".join(texts)
        if not all(texts) or any(sign in whole for sign in _COMMENTS):
            kept = [bool(text) and not text.startswith(_COMMENTS) for text in texts]
            numbers = list(compress(numbers, kept))
            lines, texts = list(compress(lines, kept)), list(compress(texts, kept))
        if texts:
            yield QueryBlock(self._name, numbers, lines, texts)

    def _line(self, source: Source) -> Iterator[Item]:
        """Read a line of DIMACS, or any line up to the first formula."""
        line = source.text
        self._is_dimacs = self._is_dimacs or _starts_dimacs(line)
        if _BLANK.fullmatch(line):
            return
        if _PROSE.fullmatch(line):
            if not self._is_dimacs:
                self._prose.append(source)
        elif not self._is_dimacs:
            self._has_formulas = True
            _warn_of_prose(self._prose)
            yield Query(source)
        elif line.strip() == "%":
            self._has_ended = True
        elif self._has_ended:
            if line.strip() != "0" and not _COMMENT.fullmatch(line):
                message = "this follows the `%` that ends the clauses"
                yield source.error(0, message, "remove the `%`")
        elif _NUMBERS.fullmatch(line) and max(map(len, line.split())) <= _LONGEST_LITERAL:
            for literal in map(int, line.split()):
                if source not in self._opened[-1:]:
                    self._opened.append(source)
                if literal:
                    self._clause.append(literal)
                else:
                    yield Query(self._opened[0], self._clause)
                    self._clause, self._opened = [], []
        elif not (_COMMENT.fullmatch(line) or HEADER.fullmatch(line.strip())):
            self._clause, self._opened = [], []
            yield source.error(0, "this is not a DIMACS clause", "write integers that end in 0")

    def _at_the_end(self) -> Iterator[Item]:
        opened = self._opened
        if not self._is_dimacs:
            _warn_of_prose(self._prose)
        if len(opened) == 1:
            yield Query(opened[0], self._clause)
        elif opened:
            end = len(opened[0].text)
            yield opened[0].error(end, "the terminating 0 is missing", "end every clause with 0")


def _warn_of_prose(lines: list[Source]) -> None:
    """Warn of comments among formulas, where `c implies d` is as likely to be a slip."""
    for source in lines:
        source.warn(source.first_line, "this line is taken for a comment; those start with #")
    lines.clear()
