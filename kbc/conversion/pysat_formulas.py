"""Builds a base from a PySAT formula, including its weights and "at most" constraints.

The base behaves as if it had been read from .kb text, which can express all of those. The
constraints are encoded directly, and the text is written only if something asks for it.
"""

from typing import Any

from kbc._native import ClauseList
from kbc.arguments import as_integer, items_of, literals_of, whole_number
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.encoding.linear import Linear, LinearEncoder
from kbc.encoding.theory import Rule, Theory, last_lines
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.document import Document
from kbc.formats.loaded import Loaded
from kbc.formats.text import from_lines
from kbc.language.source import Source
from kbc.lazy import LazySequence
from kbc.limits import MAX_ATOMS, MAX_DIGITS

_TOO_LARGE = 10**MAX_DIGITS


def context_of_pysat(formula: Any) -> RuleContext:
    """Take a CNF, WCNF, CNFPlus or WCNFPlus. Later changes to it do not reach the base."""
    if not (hasattr(formula, "nv") and (hasattr(formula, "clauses") or hasattr(formula, "soft"))):
        raise InputError(f"expected a PySAT CNF or WCNF, not {type(formula).__name__}")
    declared = whole_number("nv", formula.nv, 0, MAX_ATOMS)
    constraints, hard, weights = _constraints(formula)
    given = ClauseList(MAX_ATOMS)
    # The "at most" constraints by position. `given` holds the literals of each at that position.
    sums: dict[int, Linear] = {}
    for index, constraint in enumerate(constraints):
        if not given.add(constraint):
            literals, linear = _checked(constraint)
            whole_number("a variable", max(map(abs, literals), default=0), 0, MAX_ATOMS)
            given.add(literals)
            if linear:
                sums[index] = linear
    atoms = max(declared, given.highest)
    rows, clauses = given.cnf(atoms), LinearEncoder(atoms, Budget())
    for index, row in enumerate(rows):
        if index in sums:
            clauses.add(sums[index], index)
        else:
            clauses.add_clause(row, index)

    def line(index: int) -> str:
        weight = f"[weight {weights[index]}] " if index in weights else ""
        attribute = "[hard] " if index < hard else weight
        if index not in sums:
            return attribute + (" | ".join(map(_spelled, rows[index])) or "false")
        coefficients, literals, _, bound = sums[index]
        terms = (f"{c}*count({_spelled(x)})" for c, x in zip(coefficients, literals, strict=True))
        return attribute + " + ".join(["0", *terms]) + f" <= {bound}"

    def text() -> str:
        return from_lines([*(f"atoms {name}" for name in names), *map(line, range(len(rows)))])

    def rule(index: int) -> Rule:
        place = source.name, atoms + index + 1
        return Rule(f"#{index + 1}", line(index), *place, index < hard, weights.get(index, 1))

    names = tuple(map(_spelled, range(1, atoms + 1)))
    source = Source.deferred("<pysat>", text, is_kb=True)
    theory = Theory(
        source,
        Vocabulary(names),
        LazySequence(len(rows), rule),
        clauses.encoder.cnf(atoms),
        clauses.owners,
        hard=frozenset(range(hard)),
        weights={index: weight for index, weight in weights.items() if weight != 1},
        spans=last_lines(source, len(rows)),
    )
    return RuleContext(Document(source), Loaded(theory))


def _constraints(formula: Any) -> tuple[list[Any], int, dict[int, int]]:
    """Return the constraints, how many at the start are hard, and the weights of the soft ones."""
    if not hasattr(formula, "soft"):
        return [*formula.clauses, *getattr(formula, "atmosts", ())], 0, {}
    hard = [*formula.hard, *getattr(formula, "atms", ())]
    if len(formula.wght) != len(formula.soft):
        raise InputError("a WCNF needs one weight for each soft clause")
    weights = (_writable("a weight", weight, least=1) for weight in formula.wght)
    return [*hard, *formula.soft], len(hard), dict(enumerate(weights, len(hard)))


def _checked(constraint: Any) -> tuple[list[int], Linear | None]:
    """Check a constraint, and return its literals, with its `Linear` if it is an "at most"."""
    parts = items_of("a clause", constraint)
    if len(parts) not in (2, 3) or as_integer(parts[0]) is not None:
        return literals_of("a clause", parts), None
    literals = literals_of("a clause", parts[0])
    bound = _writable("a bound", parts[1])
    weights = items_of("the weights", parts[2]) if len(parts) == 3 else [1] * len(literals)
    if len(weights) != len(literals):
        raise InputError("a weighted constraint needs one weight for each literal")
    return literals, ([_writable("a coefficient", each) for each in weights], literals, "<=", bound)


def _writable(what: str, value: Any, least: int | None = None) -> int:
    """Check a number, which must also read back from the text of the base."""
    number = whole_number(what, value, least)
    if abs(number) >= _TOO_LARGE:
        raise InputError(f"{what} is too large", hint=f"use up to {MAX_DIGITS} digits")
    return number


def _spelled(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"!x{-literal}"
