"""GCNF and WCNF: DIMACS with a group or a weight in front of each clause."""

import re
from collections import defaultdict
from dataclasses import dataclass

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import Faults, InputError
from kbc.formats.dimacs.comments import commented_vocabulary
from kbc.formats.dimacs.reader import QUOTED_CHARACTERS, check_after_percent
from kbc.formats.loaded import Loaded
from kbc.language.printer import clause_text
from kbc.language.source import LINE_END, Source
from kbc.limits import MAX_ATOMS

# A check on every line would slow reading down, and rarer ones would overrun a time limit further.
_LINES_PER_CHECK = 2000
# Weights may be far above 64 bits. Digits are bounded, also in the header, as int() has a limit.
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


def read_gcnf(source: Source, budget: Budget) -> Loaded:
    """Read each group of clauses as a rule. Group 0 is hard."""
    clauses, vocabulary, header = _Reader(source, "gcnf").read(budget)
    groups = defaultdict(list)
    for clause in clauses:
        groups[int(clause.tag.strip("{}"))].append(clause)
    highest = max(groups, default=0)
    if len(header) > 2 and highest > header[2]:
        message = f"group {highest} is above the {header[2]} that the header declares"
        source.warn(groups[highest][0].line, message)
    rules = [(f"#{group}", group == 0, 1, groups[group]) for group in sorted(groups)]
    return Loaded(_theory(source, vocabulary, rules))


def read_wcnf(source: Source, budget: Budget) -> Loaded:
    """Read each clause as a rule, which is hard if it has `h` or at least the top weight."""
    clauses, vocabulary, header = _Reader(source, "wcnf").read(budget)
    rules = []
    for position, clause in enumerate(clauses, 1):
        is_hard = clause.tag in "hH" or (len(header) > 2 and int(clause.tag) >= header[2])
        weight = 1 if is_hard else int(clause.tag)
        rules.append((f"#{position}", is_hard, weight, [clause]))
    return Loaded(_theory(source, vocabulary, rules))


class _Reader:
    def __init__(self, source: Source, dialect: str) -> None:
        self.source = source
        self.dialect = dialect
        self.shape = _SHAPES[dialect]
        self.clauses: list[_Clause] = []
        self.comments: list[tuple[int, str]] = []
        self.header: list[int] = []
        self.header_line = 1
        self.is_open = False  # whether the last clause still lacks its 0
        self.highest = 0

    def read(self, budget: Budget) -> tuple[list[_Clause], Vocabulary, list[int]]:
        """Return the clauses, the vocabulary, and the header's numbers if there is a header."""
        source = self.source
        clauses = self.clauses
        lines = LINE_END.split(source.plain.rstrip())
        budget.stage("reading", len(lines))
        with Faults() as faults:
            for line, text in enumerate(lines, 1):
                if line % _LINES_PER_CHECK == 0:
                    budget.check(line)
                if text.strip() == "%":
                    is_complete = bool(self.header) and len(clauses) >= self.header[1]
                    check_after_percent(source, line, is_complete)
                    break
                try:
                    self.read_line(line, text, is_last=line == len(lines))
                except InputError as error:
                    self.is_open = False
                    faults.add(error)
        header = self.header
        if not (header or clauses):
            raise source.error(0, "there is no header, and there are no clauses", self.shape)
        if header and header[1] != len(clauses):
            message = f"the header says {header[1]} clauses; found {len(clauses)}"
            source.warn(self.header_line, message)
        elif self.is_open and not header:
            source.warn(len(lines), "the last clause has no 0; the file may have been cut short")
        variables = header[0] if header else self.highest
        return clauses, commented_vocabulary(source, self.comments, variables), header

    def error(self, line: int, column: int, message: str) -> InputError:
        return self.source.error(self.source.start_of(line) + column, message, self.shape)

    def read_line(self, line: int, text: str, is_last: bool) -> None:
        words = text.split()
        if not words:
            return
        if words[0][0] in "cC":
            self.comments.append((line, text.strip()))
        elif words[0] in "pP":
            self.read_header(line, words)
        elif words[0] == "o" and not self.is_open:
            raise self.error(line, 0, "observation lines (`o ...`) are not supported")
        else:
            self.read_clauses(line, text, words)
            # Here a missing 0 would turn the next clause's weight into a literal.
            if self.is_open and self.dialect == "wcnf" and not is_last:
                raise self.error(line, len(text.rstrip()), "the terminating 0 is missing")

    def read_header(self, line: int, words: list[str]) -> None:
        format = self.dialect
        has_shape = 4 <= len(words) <= 5 and words[1].lower() == format
        has_numbers = all(word.isdecimal() and len(word) < 100 for word in words[2:])
        if self.header or self.clauses or not (has_shape and has_numbers):
            raise self.error(line, 0, f"this is not the header of a {format} file")
        if int(words[2]) > MAX_ATOMS:
            message = f"{words[2]} variables are more than the limit of {MAX_ATOMS:,}"
            raise self.source.error(self.source.start_of(line), message)
        self.header = list(map(int, words[2:]))
        self.header_line = line

    def read_clauses(self, line: int, text: str, words: list[str]) -> None:
        tag = _TAGS[self.dialect]
        limit = self.header[0] if self.header else MAX_ATOMS
        for word in words:
            expected = _NUMBER if self.is_open else tag
            if not expected.fullmatch(word):
                raise self.error(line, text.index(word), f"unexpected '{word[:QUOTED_CHARACTERS]}'")
            if not self.is_open:
                self.clauses.append(_Clause(word, line, []))
                self.is_open = True
                continue
            literal = int(word)
            if abs(literal) > limit:
                raise self.error(line, text.index(word), f"variable {word} is above {limit}")
            if literal:
                self.clauses[-1].literals.append(literal)
                self.highest = max(self.highest, abs(literal))
            self.is_open = literal != 0


def _theory(
    source: Source, vocabulary: Vocabulary, rules: list[tuple[str, bool, int, list[_Clause]]]
) -> Theory:
    """Build a theory from each rule's name, hardness, weight and clauses."""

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
