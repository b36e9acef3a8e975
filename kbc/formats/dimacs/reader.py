"""Reads DIMACS CNF, with each clause as a rule.

Published files often break the specification, so this reader is lenient where the meaning is clear:
a missing header or a wrong count of clauses gets only a warning. It refuses what could silently
change the formula, such as a missing 0 between clauses. The native `DimacsScan` reads the tokens,
and this module judges what it found. See docs/reference/formats.md for the details.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

from kbc._native import Cnf, DimacsScan, Tags
from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import Faults
from kbc.formats.dimacs.comments import commented_vocabulary
from kbc.formats.loaded import Loaded
from kbc.language.printer import clause_text
from kbc.language.source import Source
from kbc.lazy import LazySequence
from kbc.limits import MAX_ATOMS

# The counting competition adds a third number: how many variables are shown.
HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([0-9]{1,18}))?\s*", re.I)
_NOT_PADDING = re.compile(r"(?<=[\r\n])[ \t]*(?!0[ \t]*(?:[\r\n]|\Z))([^\scC#%])")
_XOR = re.compile(r"(?<![^\r\n])[ \t]*[xX](?=[ \t]*[-+]?[0-9])")
# The first word of a line can give another dialect away.
_DIALECTS = {
    r"[ae]": "quantifiers (QDIMACS) or cubes",
    r"w": "weight lines",
    r"vp": "`vp` lines (write `c p show`)",
    r"[kb]": "cardinality lines",
}
# A message quotes enough of a bad word to find it by, but not a whole line of junk.
QUOTED_CHARACTERS = 40
_HEADER_HINT = "DIMACS starts with `p cnf VARIABLES CLAUSES`, and its comments with c"
# Takes a bad word and whether it is a variable that is too high. Returns a message and a hint.
Complaint = Callable[[str, bool], tuple[str, str | None]]


def read_dimacs(source: Source, budget: Budget) -> Loaded:
    data = source.plain.encode(errors="replace")
    scan = DimacsScan(data, MAX_ATOMS, Tags.PLAIN)
    xor_lines = []
    if scan.unreadable and _XOR.match(scan.unreadable.text + " 0"):
        xor_lines = [source.line_of(match.start()) for match in _XOR.finditer(source.plain)]
        data = _XOR.sub(lambda match: " " * len(match[0]), source.plain).encode(errors="replace")
        scan = DimacsScan(data, MAX_ATOMS, Tags.PLAIN)
    header = _header(source, scan)
    bound = header.variables if header else MAX_ATOMS
    if scan.highest > bound:
        scan = DimacsScan(data, bound, Tags.PLAIN)
    refuse_bad_tokens(source, data, scan, bound, Tags.PLAIN, partial(_complaint, header))

    lines = scan.lines
    if scan.percent_line:
        is_complete = header is not None and len(lines) >= header.clauses
        check_after_percent(source, scan.percent_line, is_complete)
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
    shown = header.variables if vocabulary.projection is None else len(vocabulary.projection)
    if header.shown not in (None, shown):
        source.warn(header.line, f"the header says {header.shown} shown variables; found {shown}")
    cnf = scan.cnf(header.variables, len(lines))
    if xor_lines:
        from kbc.formats.dimacs.xor import with_xors

        return with_xors(source, vocabulary, cnf, lines, xor_lines, budget)
    return Loaded(clause_theory(source, vocabulary, cnf, lines))


def check_after_percent(source: Source, line: int, is_complete: bool) -> None:
    """Refuse text after a `%` line, or only warn if `is_complete`: the header expects no more.

    SATLIB ends its files with `%` and `0`. To some writers `%` starts a comment instead, and
    stopping there would lose clauses.
    """
    start = source.start_of(line) + len(source.line_text(line))
    more = _NOT_PADDING.search(source.plain, start)
    if more and is_complete:
        source.warn(source.line_of(more.start(1)), "what follows `%` is ignored")
    elif more:
        hint = "comments start with c; remove this line if the clauses go on"
        source.refuse(source.start_of(line), "`%` ends the clauses, but more follows it", hint)


@dataclass(frozen=True)
class _Header:
    line: int
    variables: int
    clauses: int
    shown: int | None = None


def _header(source: Source, scan: DimacsScan) -> _Header | None:
    headers = scan.headers
    if not headers:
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
    return _Header(line, int(match[1]), int(match[2]), int(match[3]) if match[3] else None)


def refuse_bad_tokens(
    source: Source, data: bytes, scan: DimacsScan, bound: int, tags: Tags, complain: Complaint
) -> None:
    """Raise an error for the words that are out of place, or are above the highest variable.

    The scanner stops at the first, so it is started again on the next line to find more.
    """
    done = 0
    with Faults() as faults:
        while token := scan.unreadable or scan.too_high or scan.unterminated:
            done += token.offset
            message, hint = complain(token.text, scan.too_high is not None)
            faults.add(source.error(len(data[:done].decode()), message, hint))
            line_end = re.compile(rb"[\r\n]").search(data, done)
            done = line_end.start() if line_end else len(data)
            scan = DimacsScan(data[done:], bound, tags)


def _complaint(header: _Header | None, word: str, is_too_high: bool) -> tuple[str, str | None]:
    """Return the message and the hint for a bad word."""
    if is_too_high:
        bound = f"the {header.variables} that the header declares" if header else "the limit"
        hint = f"correct the literal, or the header on line {header.line}" if header else None
        return f"variable {word.lstrip('+-')[:QUOTED_CHARACTERS]} is above {bound}", hint
    hint = "a clause is integers that end in 0" if header else _HEADER_HINT
    for pattern, what in _DIALECTS.items():
        if re.fullmatch(pattern, word):
            hint += f"; {what} are not supported"
    return f"expected a literal, found '{word[:QUOTED_CHARACTERS]}'", hint


def _check_terminators(source: Source, scan: DimacsScan, expected: int | None) -> None:
    """Refuse a file that seems to have a clause on each line, but lacks some terminating 0.

    A missing 0 joins two clauses into a weaker one, which would make answers wrong.
    """
    found = len(scan.lines)
    by_line = found + scan.open_lines
    if scan.last_is_open:  # That clause is among both those found and the open lines.
        by_line -= 1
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


def clause_theory(source: Source, vocabulary: Vocabulary, cnf: Cnf, lines: Sequence[int]) -> Theory:
    """Make each clause a rule, which starts on its line."""
    spell = clause_speller(vocabulary)

    def rule(index: int) -> Rule:
        return Rule(f"#{index + 1}", spell(cnf[index]), source.name, lines[index])

    def names() -> Iterator[str]:
        return map("#{}".format, range(1, len(cnf) + 1))

    rules = LazySequence(len(cnf), rule, list)
    return Theory(source, vocabulary, rules, cnf, range(len(cnf)), list_names=names)


def clause_speller(vocabulary: Vocabulary) -> Callable[[list[int]], str]:
    """Return a speller of clauses. It caches literals, which are most of the cost of a rule."""
    spell = cache(lambda literal: clause_text([vocabulary.value(literal)], vocabulary.spell))
    return lambda clause: " | ".join(map(spell, clause)) or "false"
