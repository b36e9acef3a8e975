"""To and from the formulas of PySAT and pyeda."""

from __future__ import annotations

from typing import Any

from kbc.arguments import as_integer, items_of, literals_of, whole_number
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.conversion.losses import IN_MEMORY, warn_of_losses
from kbc.encoding.definitions import definitions_of, helper_value
from kbc.encoding.vocabulary import MARKER
from kbc.errors import InputError
from kbc.formats.text import from_lines
from kbc.language.printer import name_text, quoted
from kbc.limits import MAX_ATOMS
from kbc.recursion import Steps, run

_PYEDA_SIGNS = {"and": " & ", "or": " | ", "xor": " ^ ", "impl": " -> "}


def pysat_text(formula: Any) -> str:
    """Write a CNF, WCNF, CNFPlus or WCNFPlus as .kb text."""
    if not (hasattr(formula, "nv") and (hasattr(formula, "clauses") or hasattr(formula, "soft"))):
        raise InputError(f"expected a PySAT CNF or WCNF, not {type(formula).__name__}")

    highest = whole_number("nv", formula.nv, 0, MAX_ATOMS)

    def texts(clause: Any) -> list[str]:
        nonlocal highest
        literals = literals_of("a clause", clause)
        highest = max([highest, *map(abs, literals)])
        return [f"x{number}" if number > 0 else f"!x{-number}" for number in literals]

    def rule(constraint: Any) -> str:
        parts = items_of("a clause", constraint)
        if len(parts) not in (2, 3) or as_integer(parts[0]) is not None:
            return " | ".join(texts(parts)) or "false"
        literals = texts(parts[0])
        bound = whole_number("a bound", parts[1], least=None)
        weights = items_of("the weights", parts[2]) if len(parts) == 3 else [1] * len(literals)
        if len(weights) != len(literals):
            raise InputError("a weighted constraint needs one weight for each literal")
        numbers = (whole_number("a coefficient", weight, least=None) for weight in weights)
        terms = (f"{w}*count({x})" for w, x in zip(numbers, literals, strict=True))
        return " + ".join(["0", *terms]) + f" <= {bound}"

    if hasattr(formula, "soft"):
        lines = [f"[hard] {rule(each)}" for each in [*formula.hard, *getattr(formula, "atms", ())]]
        if len(formula.wght) != len(formula.soft):
            raise InputError("a WCNF needs one weight for each soft clause")
        for weight, clause in zip(formula.wght, formula.soft, strict=True):
            lines.append(f"[weight {whole_number('a weight', weight, 1)}] {rule(clause)}")
    else:
        lines = list(map(rule, [*formula.clauses, *getattr(formula, "atmosts", ())]))
    atoms = range(1, whole_number("a variable", highest, 0, MAX_ATOMS) + 1)
    return from_lines([*(f"atoms x{number}" for number in atoms), *lines])


def to_pysat(context: Context, budget: Budget) -> Any:
    """Build a PySAT CNF of the base's beliefs, and warn of what it cannot hold."""
    from pysat.formula import CNF

    cnf = context.beliefs(budget)
    formula = CNF()
    formula.clauses = list(budget.watching(cnf))
    formula.nv = cnf.variables
    warn_of_losses("a PySAT formula", IN_MEMORY, context)
    return formula


def pyeda_text(expression: Any) -> str:
    """Write a rule for each conjunct. The variable x[1,2] is the atom x(1,2)."""
    if not hasattr(expression, "ASTOP"):
        raise InputError(f"expected a pyeda expression, not {type(expression).__name__}")

    def text(node: Any) -> Steps[str]:
        if node.is_one() or node.is_zero():
            return "true" if node.is_one() else "false"
        if node.ASTOP == "lit":
            indices = f"({','.join(map(str, node.top.indices))})" if node.top.indices else ""
            name = node.top.qualname + indices
            spell = quoted if MARKER.fullmatch(name) else name_text  # pyeda has no revisions
            return ("!" if node.uniqid < 0 else "") + spell(name)
        parts: list[str] = []
        for operand in node.xs:
            parts.append((yield text(operand)))
        if node.ASTOP == "not":
            return f"!{parts[0]}"
        if node.ASTOP == "ite":
            return f"(({parts[0]} & {parts[1]}) | (!{parts[0]} & {parts[2]}))"
        if node.ASTOP == "eq":
            return "(" + " & ".join(f"({parts[0]} <-> {part})" for part in parts[1:]) + ")"
        return "(" + _PYEDA_SIGNS[node.ASTOP].join(parts) + ")"

    conjuncts = expression.xs if expression.ASTOP == "and" else [expression]
    return "".join(f"{run(text(conjunct))}\n" for conjunct in conjuncts)


def to_pyeda(context: Context, budget: Budget) -> Any:
    """Build an expression over the atoms, in which helpers are replaced by what they stand for."""
    try:
        from pyeda.boolalg.expr import And, Not, Or, exprvar
    except ImportError:
        raise InputError("this needs pyeda", hint="install it with `pip install pyeda`") from None
    cnf = context.beliefs(budget)
    values = {number: exprvar(name) for number, name in enumerate(context.vocabulary.atoms, 1)}

    def value(literal: int) -> Any:
        return values[literal] if literal > 0 else Not(values[-literal])

    for helper, cubes in budget.watching(definitions_of(cnf).items()):
        values[helper] = helper_value(cubes, value, lambda xs: And(*xs), lambda xs: Or(*xs))
    warn_of_losses("a pyeda expression", IN_MEMORY, context)
    constraints = budget.watching(range(cnf.definition_count, len(cnf)))
    return And(*(Or(*map(value, cnf[index])) for index in constraints))
