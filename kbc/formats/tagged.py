"""GCNF and WCNF: DIMACS with a group or a weight in front of each clause."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.formats.dimacs import commented_vocabulary
from kbc.language.printer import clause_text
from kbc.language.source import LINE_END, Source
from kbc.limits import MAX_ATOMS

_NUMBER = re.compile(r"[-+]?[0-9]{1,100}")
_TAGS = {"gcnf": re.compile(r"\{[0-9]{1,18}\}"), "wcnf": re.compile(r"h|0*[1-9][0-9]{0,99}", re.I)}
_SHAPES = {
    "gcnf": "after `p gcnf VARIABLES CLAUSES GROUPS`, each clause is {GROUP}, literals and 0",
    "wcnf": "each clause is a positive weight or h, then literals and 0",
}


@dataclass
class _Clause:
    tag: str
    line: int
    literals: list[int]


def read_gcnf(source: Source, budget: Budget) -> Theory:
    clauses, vocabulary, _ = _read(source, budget)
    groups = defaultdict(list)
    for clause in clauses:
        groups[int(clause.tag.strip("{}"))].append(clause)
    rules = [(f"#{group}", group == 0, 1, groups[group]) for group in sorted(groups)]
    return _theory(source, vocabulary, rules)


def read_wcnf(source: Source, budget: Budget) -> Theory:
    clauses, vocabulary, header = _read(source, budget)
    rules = []
    for position, clause in enumerate(clauses, 1):
        is_hard = clause.tag in "hH" or (len(header) > 2 and int(clause.tag) >= header[2])
        rules.append((f"#{position}", is_hard, 1 if is_hard else int(clause.tag), [clause]))
    return _theory(source, vocabulary, rules)


def _read(source: Source, budget: Budget) -> tuple[list[_Clause], Vocabulary, list[int]]:
    clauses: list[_Clause] = []
    comments, header, header_line, is_open, highest = [], list[int](), 1, False, 0
    shape, limit = _SHAPES[source.format], MAX_ATOMS
    for line, text in _lines(source, budget):
        start, words = source.start_of(line), text.split()
        if words[0][0] in "cC":
            comments.append((line, text.strip()))
        elif words[0] in "pP":
            is_right = [word.lower() for word in words[1:2]] == [source.format] and 4 <= len(
                words
            ) <= 5
            if (
                header
                or clauses
                or not (is_right and all(w.isdecimal() and len(w) < 100 for w in words[2:]))
            ):
                raise source.error(
                    start, f"this is not the header of a {source.format} file", shape
                )
            header, header_line = list(map(int, words[2:])), line
            if (limit := header[0]) > MAX_ATOMS:
                raise source.error(
                    start, f"{limit} variables are more than the limit of {MAX_ATOMS:,}"
                )
        elif words[0] == "o" and not is_open:
            raise source.error(start, "observation lines (`o ...`) are not supported", shape)
        else:
            for word in words:
                is_valid = (
                    _NUMBER.fullmatch(word) if is_open else _TAGS[source.format].fullmatch(word)
                )
                if not is_valid or (is_open and abs(int(word)) > limit):
                    problem = (
                        f"variable {word} is above {limit}"
                        if is_valid
                        else f"unexpected '{word[:40]}'"
                    )
                    raise source.error(start + text.index(word), problem, shape)
                if not is_open:
                    clauses.append(_Clause(word, line, []))
                elif literal := int(word):
                    clauses[-1].literals.append(literal)
                    highest = max(highest, abs(literal))
                is_open = not is_open or int(word) != 0
            # Here a missing 0 would turn the next clause's weight into a literal.
            if (
                is_open
                and source.format == "wcnf"
                and line < source.line_of(len(source.text.rstrip()))
            ):
                raise source.error(
                    start + len(text.rstrip()), "the terminating 0 is missing", shape
                )
    if not (header or clauses):
        raise source.error(0, "there is no header, and there are no clauses", shape)
    if header and header[1] != len(clauses):
        source.warn(header_line, f"the header says {header[1]} clauses; found {len(clauses)}")
    return clauses, commented_vocabulary(source, comments, header[0] if header else highest), header


def _lines(source: Source, budget: Budget) -> Iterator[tuple[int, str]]:
    lines = LINE_END.split(source.plain)
    budget.stage("reading", len(lines))
    for line, text in enumerate(lines, 1):
        if line % 2000 == 0:
            budget.check(line)
        if text.strip() == "%":
            return
        if text.strip():
            yield line, text


def _theory(
    source: Source, vocabulary: Vocabulary, rules: list[tuple[str, bool, int, list[_Clause]]]
) -> Theory:
    def text(clauses: list[_Clause]) -> str:
        texts = [clause_text(map(vocabulary.value, c.literals), vocabulary.spell) for c in clauses]
        return texts[0] if len(texts) == 1 else " & ".join(f"({each})" for each in texts)

    atoms = len(vocabulary.atoms)
    flat = [x for *_, clauses in rules for clause in clauses for x in (*clause.literals, 0)]
    return Theory(
        source,
        vocabulary,
        [Rule(n, text(cs), source.name, cs[0].line, hard, weight) for n, hard, weight, cs in rules],
        Cnf(atoms, atoms, [], flat),
        [index for index, (*_, clauses) in enumerate(rules) for _ in clauses],
        hard=frozenset(index for index, rule in enumerate(rules) if rule[1]),
        weights={index: rule[2] for index, rule in enumerate(rules) if rule[2] != 1},
    )
