"""Converts a base to a PySAT formula, and to or from a pyeda expression.

The opposite direction for PySAT is in `pysat_formulas.py`. Each library is imported only when it is
needed.
"""

from __future__ import annotations

from typing import Any

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.conversion.losses import IN_MEMORY, warn_of_losses
from kbc.encoding.definitions import definitions_of, helper_value
from kbc.errors import InputError
from kbc.language.printer import name_text, quoted
from kbc.language.syntax import MARKER
from kbc.recursion import Steps, run

_PYEDA_SIGNS = {"and": " & ", "or": " | ", "xor": " ^ ", "impl": " -> "}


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
