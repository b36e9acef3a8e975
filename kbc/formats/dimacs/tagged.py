"""Reads GCNF and WCNF, in which each clause starts with a *tag*: its group or its weight.

In GCNF, the format for group MUS extraction, all the clauses of a group form one rule. In WCNF, the
format for MaxSAT, each clause is a rule, either hard or with a weight. WCNF is read both with a `p
wcnf` header and in the headerless form that marks hard clauses with `h`.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import partial

from kbc._native import Cnf, DimacsScan, Tags
from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.formats.dimacs.comments import commented_vocabulary
from kbc.formats.dimacs.observations import (
    has_observations,
    with_observations,
    without_observations,
)
from kbc.formats.dimacs.reader import (
    QUOTED_CHARACTERS,
    check_after_percent,
    clause_speller,
    refuse_bad_tokens,
)
from kbc.formats.loaded import Loaded
from kbc.formats.text import with_ascii_spaces
from kbc.language.source import Source
from kbc.lazy import LazySequence
from kbc.limits import MAX_ATOMS, MAX_DIGITS

_TAGS = {"gcnf": Tags.GROUPS, "wcnf": Tags.WEIGHTS}
_SHAPES = {
    "gcnf": "after `p gcnf VARIABLES CLAUSES GROUPS`, each clause is {GROUP}, literals and 0",
    "wcnf": "each clause is a weight or h, then literals and 0",
}
# The scanner reports a missing 0 as an empty word.
_MESSAGES = {
    "": "the terminating 0 is missing",
}
_BEFORE_COMMENT = re.compile(r"(?<![^\r\n])[^cC\r\n]+")


def read_gcnf(source: Source, budget: Budget) -> Loaded:
    """Read each group of clauses as a rule. Group 0 is hard."""
    scan, vocabulary, header = _scanned(source, "gcnf", budget)
    scan.sort_by_tag()
    tags, lines = scan.tags, scan.lines
    groups = list(dict.fromkeys(tags))
    if groups and len(header) > 2 and groups[-1] > header[2]:
        message = f"group {groups[-1]} is above the {header[2]} that the header declares"
        source.warn(lines[bisect_left(tags, groups[-1])], message)
    cnf = scan.cnf(len(vocabulary.atoms), len(tags))
    indices = {group: index for index, group in enumerate(groups)}
    owners = list(map(indices.__getitem__, tags))
    spell = clause_speller(vocabulary)

    def rule(index: int) -> Rule:
        clauses = range(bisect_left(owners, index), bisect_right(owners, index))
        texts = [spell(cnf[clause]) for clause in clauses]
        text = texts[0] if len(texts) == 1 else " & ".join(f"({each})" for each in texts)
        return Rule(f"#{groups[index]}", text, source.name, lines[clauses[0]], groups[index] == 0)

    rules = LazySequence(len(groups), rule, list)
    hard = frozenset([0] if 0 in indices else [])
    return Loaded(Theory(source, vocabulary, rules, cnf, owners, hard))


def read_wcnf(source: Source, budget: Budget) -> Loaded:
    """Read each clause as a rule, which is hard if it has `h` or at least the top weight.

    A clause of weight 0 costs nothing to break. It keeps its number, but its rule is `true`.
    """
    scan, vocabulary, header = _scanned(source, "wcnf", budget)
    tags, lines = scan.tags, scan.lines
    for index, digits in scan.long_tags:
        tags[index] = int(digits) or 1
    free = {index for index, digits in scan.long_tags if digits == "0"}
    top = header[2] if len(header) > 2 else 10**MAX_DIGITS
    hard = frozenset(index for index, tag in enumerate(tags) if not 0 < tag < top) - free
    weights = {index: tag for index, tag in enumerate(tags) if 1 < tag < top}
    cnf = scan.cnf(len(vocabulary.atoms), len(tags))
    spell = clause_speller(vocabulary)
    owners: Sequence[int] = range(len(tags))
    kept = cnf
    if free:
        source.warn(lines[min(free)], "a clause of weight 0 costs nothing, and is left out")
        owners = [index for index in owners if index not in free]
        kept = Cnf(cnf.atoms, cnf.atoms, [], [x for index in owners for x in (*cnf[index], 0)])

    def rule(index: int) -> Rule:
        name, text = f"#{index + 1}", "true" if index in free else spell(cnf[index])
        return Rule(name, text, source.name, lines[index], index in hard, weights.get(index, 1))

    rules = LazySequence(len(tags), rule, list)
    theory = Theory(source, vocabulary, rules, kept, owners, hard, weights)
    return with_observations(theory) if has_observations(source) else Loaded(theory)


def _scanned(
    source: Source, dialect: str, budget: Budget
) -> tuple[DimacsScan, Vocabulary, list[int]]:
    """Return the clauses, the vocabulary, and the header's numbers if there is a header."""
    budget.stage("reading")
    text, tags = source.plain, _TAGS[dialect]
    if with_ascii_spaces(text) != text:  # A name in a comment keeps its unusual spaces.
        text = _BEFORE_COMMENT.sub(lambda line: with_ascii_spaces(line[0]), text)
    if tags is Tags.WEIGHTS and has_observations(source):
        text = without_observations(text)
    data = text.encode(errors="replace")
    scan = DimacsScan(data, MAX_ATOMS, tags)
    lines = scan.lines
    header = _header(source, dialect, scan.headers, lines[0] if lines else None)
    bound = header[0] if header else MAX_ATOMS
    if scan.highest > bound:
        scan = DimacsScan(data, bound, tags)
    refuse_bad_tokens(source, data, scan, bound, tags, partial(_complaint, dialect, bound))

    if scan.percent_line:
        check_after_percent(source, scan.percent_line, bool(header) and len(lines) >= header[1])
    if not (header or lines) and tags is Tags.WEIGHTS:
        source.warn(1, "there are no clauses: this is the empty instance")
    elif not (header or lines):
        raise source.error(0, "there is no header, and there are no clauses", _SHAPES[dialect])
    if header and header[1] != len(lines):
        source.warn(scan.headers[0][0], f"the header says {header[1]} clauses; found {len(lines)}")
    elif scan.last_is_open and not header:
        last = source.line_of(len(text.rstrip()))
        source.warn(last, "the last clause has no 0; the file may have been cut short")
    comments = [(line, comment.rstrip()) for line, comment in scan.comments]
    variables = header[0] if header else scan.highest
    return scan, commented_vocabulary(source, comments, variables), header


def _header(
    source: Source, dialect: str, headers: list[tuple[int, str]], first_clause: int | None
) -> list[int]:
    """Return the numbers of the one header, which must precede the line of the first clause."""
    numbers: list[int] = []
    for line, text in headers:
        words = text.split()
        has_shape = 4 <= len(words) <= 5 and len(words[0]) == 1 and words[1].lower() == dialect
        has_numbers = all(word.isdecimal() and len(word) < MAX_DIGITS for word in words[2:])
        is_first = not numbers and (first_clause is None or line < first_clause)
        if not (has_shape and has_numbers and is_first):
            message = f"this is not the header of a {dialect} file"
            raise source.error(source.start_of(line), message, _SHAPES[dialect])
        numbers = list(map(int, words[2:]))
        if numbers[0] > MAX_ATOMS:
            message = f"{words[2]} variables are more than the limit of {MAX_ATOMS:,}"
            raise source.error(source.start_of(line), message)
    return numbers


def _complaint(dialect: str, bound: int, word: str, is_too_high: bool) -> tuple[str, str]:
    shown = word[:QUOTED_CHARACTERS]
    if is_too_high:
        return f"variable {shown} is above {bound}", _SHAPES[dialect]
    return _MESSAGES.get(word, f"unexpected '{shown}'"), _SHAPES[dialect]
