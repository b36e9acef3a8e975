"""DIMACS CNF as it is published, which is looser than its specification (docs/formats.md)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

from kbc._native import Cnf, DimacsScan, DimacsToken
from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.dimacs_names import variable_names
from kbc.language.printer import clause_text
from kbc.language.source import Source
from kbc.limits import MAX_ATOMS

HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})\s*", re.I)
_PROJECTION = re.compile(r"c\s+(?:p\s+show|ind)((?:\s+-?[0-9]{1,18})+)\s*", re.I)
_ABNORMAL = re.compile(r"c\s+p\s+abnormal((?:\s+-?[0-9]{1,18})+)\s*", re.I)
_HEADER_HINT = "DIMACS starts with `p cnf VARIABLES CLAUSES`, and its comments with c"


def read_dimacs(source: Source, budget: Budget) -> Theory:
    data = source.plain.encode(errors="replace")
    scan = DimacsScan(data, MAX_ATOMS)
    header = _header(source, scan)
    if header and scan.highest > header.variables:
        scan = DimacsScan(data, header.variables)
    _refuse_bad_tokens(source, data, scan, header)

    lines = scan.lines
    if header is None:
        if not lines:
            raise source.error(0, "there is no header, and there are no clauses", _HEADER_HINT)
        header = _Header(lines[0], scan.highest, len(lines))
        _check_terminators(source, scan, expected=None)
        source.warn(lines[0], f"there is no `p cnf` header; assuming {scan.highest} variables")
    if len(lines) > header.clauses and scan.last_is_empty:
        lines.pop()
    if len(lines) < header.clauses:
        _check_terminators(source, scan, expected=header.clauses)
    if len(lines) != header.clauses:
        source.warn(header.line, f"the header says {header.clauses} clauses; found {len(lines)}")

    vocabulary = commented_vocabulary(source, scan.comments, header.variables)
    cnf = scan.cnf(header.variables, len(lines))
    rules = _ClauseRules(source.name, vocabulary, cnf, lines)
    return Theory(source, vocabulary, rules, cnf, range(len(lines)))


def commented_vocabulary(
    source: Source, comments: Sequence[tuple[int, str]], variables: int
) -> Vocabulary:
    names = variable_names(source, comments, variables)
    abnormal = _listed(source, comments, _ABNORMAL, variables) or ()
    return Vocabulary(
        names,
        abnormal={names[variable - 1]: 0 for variable in abnormal},
        projection=_listed(source, comments, _PROJECTION, variables),
        numbered=True,
    )


@dataclass(frozen=True)
class _Header:
    line: int
    variables: int
    clauses: int


def _header(source: Source, scan: DimacsScan) -> _Header | None:
    if not (headers := scan.headers):
        return None
    line, text = headers[0]
    match = HEADER.fullmatch(text)
    if match is None:
        raise source.error(source.start_of(line), "this is not a CNF header", _HEADER_HINT)
    if len(headers) > 1:
        hint = f"the first is on line {line}; a file holds one formula"
        raise source.error(source.start_of(headers[1][0]), "a second header", hint)
    if int(match[1]) > MAX_ATOMS:
        message = f"{match[1]} variables are more than the limit of {MAX_ATOMS:,}"
        raise source.error(source.start_of(line) + match.start(1), message)
    return _Header(line, int(match[1]), int(match[2]))


def _refuse_bad_tokens(
    source: Source, data: bytes, scan: DimacsScan, header: _Header | None
) -> None:
    def error(token: DimacsToken, message: str, hint: str | None) -> InputError:
        return source.error(len(data[: token.offset].decode()), message, hint)

    if token := scan.unreadable:
        form = "a clause is integers that end in 0" if header else _HEADER_HINT
        raise error(token, f"expected a literal, found '{token.text[:40]}'", form)
    if token := scan.too_high:
        bound = f"the {header.variables} that the header declares" if header else "the limit"
        hint = f"correct the literal, or the header on line {header.line}" if header else None
        raise error(token, f"variable {token.text.lstrip('+-')[:40]} is above {bound}", hint)


def _check_terminators(source: Source, scan: DimacsScan, expected: int | None) -> None:
    """A missing 0 joins two clauses into a weaker one, which would make answers wrong."""
    found = len(scan.lines)
    by_line = found + scan.open_lines - scan.last_is_open
    if by_line > found and expected in (by_line, None):
        line = scan.first_open_line
        cause = (
            f"there are {found} clauses, but {by_line} lines of them, as the header says"
            if expected
            else "no header says how many clauses there are"
        )
        raise source.error(
            source.start_of(line) + len(source.line_text(line).rstrip()),
            f"the terminating 0 is missing: {cause}",
            "end every clause with 0",
        )


def _listed(
    source: Source, comments: Sequence[tuple[int, str]], pattern: re.Pattern[str], variables: int
) -> tuple[int, ...] | None:
    """The variables on all the comment lines of one kind, if there are any such lines."""
    lists = [(line, match[1]) for line, text in comments if (match := pattern.fullmatch(text))]
    found = set()
    for line, words in lists:
        for variable in filter(None, map(int, words.split())):
            if not 0 < variable <= variables:
                message = f"this list names {variable}, which is not a variable"
                raise source.error(source.start_of(line), message, f"use 1 to {variables}")
            found.add(variable)
    return tuple(sorted(found)) if lists else None


@dataclass(frozen=True)
class _ClauseRules(Sequence[Rule]):
    """Makes each rule when it is asked for: most of a large file's never are."""

    file: str
    vocabulary: Vocabulary
    cnf: Cnf
    lines: Sequence[int]

    def __len__(self) -> int:
        return len(self.lines)

    @overload
    def __getitem__(self, index: int) -> Rule: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Rule]: ...
    def __getitem__(self, index: int | slice) -> Rule | Sequence[Rule]:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[each] for each in position]
        text = clause_text(map(self.vocabulary.value, self.cnf[position]), self.vocabulary.spell)
        return Rule(f"#{position + 1}", text, self.file, self.lines[position])
