"""Files of queries: a formula a line, or DIMACS clauses."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from kbc.errors import InputError
from kbc.formats import files
from kbc.formats.dimacs.reader import HEADER
from kbc.formats.text import read_source, stream_lines
from kbc.language.source import LINE_END, Source

_NUMBERS = re.compile(r"\s*[-+]?[0-9]+(\s+[-+]?[0-9]+)*\s*")
_BLANK = re.compile(r"\s*((#|//).*)?")
_COMMENT = re.compile(r"\s*[cC](\s.*)?")
# No formula starts like this: a `c`, and then a word that is no operator.
_PROSE = re.compile(r"\s*[cC]\s+(?!(?i:and|or|xor|unless)\b)\w.*")
# A longer number is no atom's, and int() refuses very long ones.
_LONGEST_LITERAL = 19


@dataclass(frozen=True)
class Query:
    """One query of a batch: the formula in `source`, or the DIMACS `clause` if there is one."""

    source: Source
    clause: list[int] | None = None
    is_conditional: bool = False


def read_batch(path: str) -> Iterator[Query | InputError]:
    """Yield each query. A bad line gives its error, and the rest go on."""
    name = files.display_name(path)
    if path == "-":
        return _queries(name, stream_lines(name), is_dimacs=False)
    if files.suffix_of(name) == ".clq":
        return _conditionals(read_source(path))
    lines = LINE_END.split(read_source(path).plain)
    content = (line for line in lines if not (_BLANK.fullmatch(line) or _COMMENT.fullmatch(line)))
    return _queries(name, lines, is_dimacs=_starts_dimacs(next(content, "")))


def _conditionals(source: Source) -> Iterator[Query | InputError]:
    from kbc.formats.infocf import conditional_queries

    for item in conditional_queries(source):
        yield item if isinstance(item, InputError) else Query(item, is_conditional=True)


def _starts_dimacs(line: str) -> bool:
    return bool(HEADER.fullmatch(line.strip()) or _NUMBERS.fullmatch(line))


def _queries(
    name: str, lines: Iterable[str | InputError], is_dimacs: bool
) -> Iterator[Query | InputError]:
    """Yield the queries in these lines. A header or numbers before any formula make them DIMACS."""
    clause: list[int] = []
    opened: list[Source] = []  # the lines that `clause` came from
    prose: list[Source] = []  # comments, if this turns out to be DIMACS
    has_formulas = has_ended = False
    for number, line in enumerate(lines, 1):
        if isinstance(line, InputError):
            yield line
            continue
        source = Source(name, line, first_line=number)
        is_dimacs = is_dimacs or (not has_formulas and _starts_dimacs(line))
        if _BLANK.fullmatch(line):
            continue
        if not has_formulas and _PROSE.fullmatch(line):
            if not is_dimacs:
                prose.append(source)
        elif not is_dimacs:
            has_formulas = True
            _warn_of_prose(prose)
            yield Query(source)
        elif line.strip() == "%":
            has_ended = True
        elif has_ended:
            if line.strip() != "0" and not _COMMENT.fullmatch(line):
                yield source.error(
                    0, "this follows the `%` that ends the clauses", "remove the `%`"
                )
        elif _NUMBERS.fullmatch(line) and max(map(len, line.split())) <= _LONGEST_LITERAL:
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
    if not is_dimacs:
        _warn_of_prose(prose)
    if len(opened) == 1:
        yield Query(opened[0], clause)
    elif opened:
        end = len(opened[0].text)
        yield opened[0].error(end, "the terminating 0 is missing", "end every clause with 0")


def _warn_of_prose(lines: list[Source]) -> None:
    """Warn of comments among formulas, where `c implies d` is as likely to be a slip."""
    for source in lines:
        source.warn(source.first_line, "this line is taken for a comment; those start with #")
    lines.clear()
