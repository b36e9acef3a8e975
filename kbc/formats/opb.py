"""Linear pseudo-Boolean constraints, as in the PB competitions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kbc._native import OpbScanner
from kbc.budget import Budget
from kbc.encoding.linear import Linear, LinearEncoder
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Objective, Vocabulary, unused_name
from kbc.errors import Faults, InputError
from kbc.formats.dimacs.comments import commented_vocabulary
from kbc.formats.dimacs.writer import ClauseSet
from kbc.formats.loaded import Loaded
from kbc.formats.text import with_ascii_spaces
from kbc.language.arithmetic import Sum
from kbc.language.source import Source
from kbc.language.syntax import Atom, Declaration, Formula, RuleStatement, Statement, negation
from kbc.language.terms import call, compare, number, weighted_sum
from kbc.lazy import LazySequence
from kbc.limits import MAX_ATOMS

_COMMENT = re.compile(r"(?<![^\r\n])[ \t]*\*([^\r\n]*)")
_BOUND = re.compile(r"=\s*[-+]?\s*[0-9]")
_SEMICOLON = re.compile(r"\s*;")
# The header should be the first line, but a banner may precede it. Later comments are only prose.
_COMMENTS_IN_HEADER = 5
_SHAPE = "a constraint looks like `+2 x1 -1 ~x2 >= 1 ;`"
# These are the scanner's faults, by their numbers.
_FAULTS = {
    1: ("products of variables are not supported", "only linear constraints are"),
    2: ("expected a term, >= or =", _SHAPE),
    3: ("expected ;", _SHAPE),
}


def read_opb(source: Source, budget: Budget) -> Loaded:
    comments: list[tuple[int, str]] = []

    def blanked(comment: re.Match[str]) -> str:
        comments.append((source.line_of(comment.start()), f"c{comment[1]}"))
        return " " * len(comment[0])

    text = with_ascii_spaces(_COMMENT.sub(blanked, source.plain))
    data = text.encode("ascii", errors="replace")
    scanner = OpbScanner(data)
    highest = scanner.highest_variable()
    header = "".join(comment for _, comment in comments[:_COMMENTS_IN_HEADER])
    declared = re.search(r"(?i)#variable=\s*([0-9]{1,18})", header)
    atoms = max(highest, int(declared[1]) if declared else 0)
    if atoms > MAX_ATOMS:
        raise source.error(0, f"{atoms} variables are more than the limit of {MAX_ATOMS:,}")
    vocabulary = commented_vocabulary(source, comments, atoms)

    spans: list[tuple[int, int]] = []
    clauses = LinearEncoder(atoms, budget.stage("reading", len(text)))
    with Faults() as faults:
        for start, end, constraint, fault in scanner:
            budget.check(start)
            try:
                if constraint and not faults.errors:
                    clauses.add(constraint, len(spans))
                    spans.append((start, end))
                elif fault and _is_objective(source, text, start, end):
                    vocabulary = _with_objective(source, vocabulary, data[start:end], start)
                elif fault:
                    raise source.error(fault[1], *_FAULTS[fault[0]])
            except InputError as error:
                faults.add(error)
    if not (declared or text.strip()):
        raise source.error(0, "there is no header, and there are no constraints", _SHAPE)
    if declared and highest > int(declared[1]):
        source.warn(comments[0][0], f"the header says {declared[1]} variables; found x{highest}")
    expected = re.search(r"(?i)#constraint=\s*([0-9]{1,18})", header)
    if expected and int(expected[1]) != len(spans):
        message = f"the header says {expected[1]} constraints; found {len(spans)}"
        source.warn(comments[0][0], message)

    def rule(index: int) -> Rule:
        start, end = spans[index]
        return Rule(f"#{index + 1}", source.text[start:end], source.name, source.line_of(start))

    def statement(index: int) -> Statement:
        if index == 0:
            return Declaration("atoms", [Atom(name, quoted=True) for name in vocabulary.atoms])
        start, end = spans[index - 1]
        _, _, constraint, _ = next(OpbScanner(data[start:end]))
        assert constraint is not None
        return RuleStatement(None, _formula(constraint, vocabulary.atoms, start), start, end)

    rules = LazySequence(len(spans), rule)
    theory = Theory(source, vocabulary, rules, clauses.encoder.cnf(atoms), clauses.owners)
    statements = LazySequence(len(spans) + 1, statement)
    return Loaded(theory, statements if atoms else statements[1:])


def _is_objective(source: Source, text: str, start: int, end: int) -> bool:
    """Say whether a statement is an objective. Refuse extensions."""
    word = re.match(r"(min|max|soft|preserved?)\s*:|\[", text[start:end], re.I)
    if word is None:
        return False
    if (word[1] or "").lower() not in ("min", "max"):
        raise source.error(start, f"'{word[0]}' is not supported", "only plain OPB is")
    if _BOUND.search(text, start, end):
        raise source.error(start, "the objective does not end with ;", _SHAPE)
    if not _SEMICOLON.match(text, end):
        source.refuse(start, "the objective does not end with ;", "the file may be cut short")
    return True


def _with_objective(source: Source, vocabulary: Vocabulary, text: bytes, start: int) -> Vocabulary:
    """Add an objective, as a quantity. Its terms are scanned as the left side of a constraint."""
    word, _, terms = text.partition(b":")
    _, _, constraint, _ = next(OpbScanner(terms + b" >= 0"))
    name, total = None, Sum()
    if constraint is None:
        source.warn(source.line_of(start), "the objective is not a linear sum, and is ignored")
    else:
        name = unused_name("objective", {*vocabulary.atoms, *vocabulary.quantities})
        for weight, literal in zip(*constraint[:2], strict=True):
            total.constant += weight if literal < 0 else 0
            atom = Atom(vocabulary.atoms[abs(literal) - 1], quoted=True)
            total.counted.append((-weight if literal < 0 else weight, atom))
    objectives = (*vocabulary.objectives, Objective(name, word.lower().startswith(b"max")))
    quantities = {**vocabulary.quantities, name: total} if name else vocabulary.quantities
    return replace(vocabulary, quantities=quantities, objectives=objectives)


def _formula(constraint: Linear, names: Sequence[str], at: int) -> Formula:
    coefficients, literals, sign, bound = constraint
    terms = []
    for coefficient, literal in zip(coefficients, literals, strict=True):
        atom = Atom(names[abs(literal) - 1], at, quoted=True)
        terms.append((coefficient, call("count", [atom if literal > 0 else negation(atom)], at)))
    return compare(weighted_sum(terms, at), sign, number(bound, at))


def opb_lines(given: ClauseSet) -> Iterator[str]:
    """Write each clause as a linear constraint."""
    yield f"* #variable= {given.variables} #constraint= {len(given.clauses)}"
    yield from given.comments("*")
    for _, clause in given.clauses:
        terms = (f"+1 x{x}" if x > 0 else f"-1 x{-x}" for x in clause)
        yield " ".join([*terms, ">=", str(1 - sum(x < 0 for x in clause)), ";"])
