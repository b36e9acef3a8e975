"""Linear pseudo-Boolean constraints, as in the PB competitions."""

import re
from collections.abc import Iterator
from dataclasses import replace

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.formats.dimacs.comments import commented_vocabulary
from kbc.formats.dimacs.writer import ClauseSet
from kbc.formats.loaded import Loaded, from_statements
from kbc.language.source import Source
from kbc.language.syntax import Atom, Declaration, Formula, RuleStatement, Term, negation
from kbc.language.terms import call, compare, number, weighted_sum
from kbc.limits import MAX_ATOMS

_COMMENT = re.compile(r"(?<![^\r\n])[ \t]*\*([^\r\n]*)")
_STATEMENT = re.compile(r"\s*([^;]*[^;\s])\s*(;?)")
# Coefficients may be far above 64 bits, but digits are bounded since int() refuses too many.
_TERM = re.compile(r"\s*([-+]?)\s*([0-9]{1,100})?\s*\*?\s*(~?)x([1-9][0-9]{0,8})(?!\w)", re.I)
_BOUND = re.compile(r"\s*(>=|<=|=)\s*([-+]?)\s*([0-9]{1,100})")
# The header should be the first line, but a banner may precede it. Later comments are only prose.
_COMMENTS_IN_HEADER = 5
_SHAPE = "a constraint looks like `+2 x1 -1 ~x2 >= 1 ;`"


def read_opb(source: Source, budget: Budget) -> Loaded:
    comments = [(source.line_of(m.start()), f"c{m[1]}") for m in _COMMENT.finditer(source.plain)]
    text = _COMMENT.sub(lambda match: " " * len(match[0]), source.plain)
    highest = max((int(n) for n in re.findall(r"[xX]([0-9]{1,9})", text)), default=0)
    header = "".join(comment for _, comment in comments[:_COMMENTS_IN_HEADER])
    declared = re.search(r"(?i)#variable=\s*([0-9]{1,18})", header)
    atoms = max(highest, int(declared[1]) if declared else 0)
    if atoms > MAX_ATOMS:
        raise source.error(0, f"{atoms} variables are more than the limit of {MAX_ATOMS:,}")
    vocabulary = commented_vocabulary(source, comments, atoms)
    names = vocabulary.atoms

    rules = []
    budget.stage("reading", len(text))
    with Faults() as faults:
        for statement in _STATEMENT.finditer(text):
            start, end = statement.span(1)
            budget.check(start)
            try:
                if not _is_objective(source, statement):
                    formula = _constraint(source, text, start, end, names)
                    rules.append(RuleStatement(None, formula, start, end))
            except InputError as error:
                faults.add(error)
    if not (declared or text.strip()):
        raise source.error(0, "there is no header, and there are no constraints", _SHAPE)
    if declared and highest > int(declared[1]):
        source.warn(comments[0][0], f"the header says {declared[1]} variables; found x{highest}")
    expected = re.search(r"(?i)#constraint=\s*([0-9]{1,18})", header)
    if expected and int(expected[1]) != len(rules):
        source.warn(
            comments[0][0], f"the header says {expected[1]} constraints; found {len(rules)}"
        )
    declaration = Declaration("atoms", [Atom(name, quoted=True) for name in names])
    loaded = from_statements(source, [declaration, *rules] if names else rules, budget)
    return replace(loaded, theory=replace(loaded.theory, vocabulary=vocabulary))


def _is_objective(source: Source, statement: re.Match[str]) -> bool:
    """Say whether a statement is an objective, and warn that it is ignored. Refuse extensions."""
    word = re.match(r"(min|max|soft|preserved?)\s*:|\[", statement[1], re.I)
    if word is None:
        return False
    start = statement.start(1)
    if (word[1] or "").lower() not in ("min", "max"):
        raise source.error(start, f"'{word[0]}' is not supported", "only plain OPB is")
    if _BOUND.search(statement[1]):
        raise source.error(start, "the objective does not end with ;", _SHAPE)
    if not statement[2]:
        source.refuse(start, "the objective does not end with ;", "the file may be cut short")
    source.warn(source.line_of(start), "the objective is ignored")
    return True


def _constraint(source: Source, text: str, at: int, end: int, names: tuple[str, ...]) -> Formula:
    """Read the linear constraint in `text[at:end]`."""
    terms: list[tuple[int, Term]] = []
    start = at
    while term := _TERM.match(text, at, end):
        if terms and not (term[1] or term[2]):
            message = "products of variables are not supported"
            raise source.error(term.start(3), message, "only linear constraints are")
        atom = Atom(names[int(term[4]) - 1], at, quoted=True)
        counted = call("count", [negation(atom) if term[3] else atom], at)
        terms.append((int(term[1] + (term[2] or "1")), counted))
        at = term.end()
    bound = _BOUND.match(text, at, end)
    if bound is None or bound.end() < end:
        understood = bound.end() if bound else at
        at = end - len(text[understood:end].lstrip())
        raise source.error(at, "expected ;" if bound else "expected a term, >= or =", _SHAPE)
    return compare(weighted_sum(terms, start), bound[1], number(int(bound[2] + bound[3]), start))


def opb_lines(given: ClauseSet) -> Iterator[str]:
    """Write each clause as a linear constraint."""
    yield f"* #variable= {given.variables} #constraint= {len(given.clauses)}"
    yield from given.comments("*")
    for _, clause in given.clauses:
        terms = (f"+1 x{x}" if x > 0 else f"-1 x{-x}" for x in clause)
        yield " ".join([*terms, ">=", str(1 - sum(x < 0 for x in clause)), ";"])
