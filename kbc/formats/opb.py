"""Reads and writes OPB, the format of the pseudo-Boolean competitions.

A constraint is a weighted sum of literals with a bound, as in `+2 x1 -1 ~x2 >= 1 ;`. A native
scanner reads the linear ones, which go straight to clauses. What it rejects is tried again here, as
an objective or as a *general* constraint: one with products, or with `<`, `>` or `!=`. Rules and
statements are made only on demand, by reading a constraint's text again.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kbc._native import OpbScanner
from kbc.budget import Budget
from kbc.encoding.linear import LinearEncoder
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Objective, Vocabulary, unused_name
from kbc.errors import Faults, InputError
from kbc.formats.dimacs.comments import commented_vocabulary
from kbc.formats.dimacs.writer import ClauseSet
from kbc.formats.loaded import Loaded
from kbc.formats.text import with_ascii_spaces
from kbc.language.arithmetic import Sum
from kbc.language.quantities import tidied
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Statement,
    joined,
    literal_formulas,
)
from kbc.language.terms import call, compare, number, weighted_sum
from kbc.lazy import LazySequence
from kbc.limits import MAX_ATOMS, MAX_DIGITS

_COMMENT = re.compile(r"(?<![^\r\n])[ \t]*\*([^\r\n]*)")
_BOUND = re.compile(r"=\s*[-+]?\s*[0-9]")
_SEMICOLON = re.compile(r"\s*;")
# The header should be the first line, but a banner may precede it. Later comments are only prose.
_COMMENTS_IN_HEADER = 5
_SHAPE = "a constraint looks like `+2 x1 -1 ~x2 >= 1 ;`"
_LITERAL = r"\s*\*?\s*~?[xX][1-9][0-9]{0,8}(?!\w)"
_TERM = re.compile(rf"\s*([-+]?)\s*([0-9]{{0,{MAX_DIGITS}}})((?>{_LITERAL})+)")
_RELATION = re.compile(rf"\s*([<>]=?|!?=)\s*([-+]?)\s*([0-9]{{1,{MAX_DIGITS}}})\s*")
# A constraint as (terms, relation, bound). A term is a coefficient and the literals of a product.
General = tuple[list[tuple[int, list[int]]], str, int]
# The message and the hint for each of the scanner's fault codes.
_FAULTS = {
    1: ("this constraint with a product is malformed", _SHAPE),
    2: ("expected a term or a relation", _SHAPE),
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
                    general = _general(data[start:end])
                    if general is None:
                        raise source.error(fault[1], *_FAULTS[fault[0]])
                    clauses.add_products(*general, len(spans))
                    spans.append((start, end))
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
        terms, sign, bound = _read_again(data[start:end]) or ([], "", 0)
        counts = [(w, call("count", [_product(xs, vocabulary.atoms)], start)) for w, xs in terms]
        formula = compare(weighted_sum(counts, start), sign, number(bound, start))
        return RuleStatement(None, formula, start, end)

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
    constraint = _read_again(terms + b" >= 0")
    name, total = None, Sum()
    if constraint is None:
        source.warn(source.line_of(start), "the objective is not a sum of terms, and is ignored")
    else:
        name = unused_name("objective", {*vocabulary.atoms, *vocabulary.quantities})
        counted = [(weight, _product(xs, vocabulary.atoms)) for weight, xs in constraint[0]]
        total = tidied(Sum(counted=list(counted)), {})
    objectives = (*vocabulary.objectives, Objective(name, word.lower().startswith(b"max")))
    quantities = {**vocabulary.quantities, name: total} if name else vocabulary.quantities
    return replace(vocabulary, quantities=quantities, objectives=objectives)


def _general(data: bytes) -> General | None:
    """Read what the scanner leaves: products, and the relations <, > and !=."""
    text, place = " ".join(data.decode().split()), 0
    terms = []
    while term := _TERM.match(text, place):
        literals = [
            int(n) * (-1 if sign else 1) for sign, n in re.findall(r"(~?)[xX]([0-9]+)", term[3])
        ]
        terms.append((int(term[1] + (term[2] or "1")), literals))
        place = term.end()
    relation = _RELATION.fullmatch(text, place)
    if relation is None:
        return None
    sign, bound = relation[1], int(relation[2] + relation[3])
    if sign in "<>":
        return terms, f"{sign}=", bound + (1 if sign == ">" else -1)
    return terms, sign, bound


def _read_again(data: bytes) -> General | None:
    _, _, linear, _ = next(OpbScanner(data))
    if linear is None:
        return _general(data)
    coefficients, literals, sign, bound = linear
    return [(c, [x]) for c, x in zip(coefficients, literals, strict=True)], sign, bound


def _product(literals: Sequence[int], names: Sequence[str]) -> Formula:
    return joined(Op.AND, literal_formulas(literals, names))


def opb_lines(given: ClauseSet) -> Iterator[str]:
    """Write each clause as a linear constraint."""
    variables = max(given.variables, any(not clause for _, clause in given.clauses))
    yield f"* #variable= {variables} #constraint= {len(given.clauses)}"
    yield from given.comments("*")
    for _, clause in given.clauses:
        if not clause:  # The grammar wants a term, so this asks for what no variable can give.
            yield "+1 x1 >= 2 ;"
            continue
        terms = (f"+1 x{x}" if x > 0 else f"-1 x{-x}" for x in clause)
        yield " ".join([*terms, ">=", str(1 - sum(x < 0 for x in clause)), ";"])
