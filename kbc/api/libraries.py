"""To and from the formulas of PySAT and pyeda."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.text import from_lines
from kbc.language.printer import name_text
from kbc.recursion import Steps, run
from kbc.search.definitions import definitions_of, helper_value

if TYPE_CHECKING:
    from kbc.api.base import Base

_PYEDA_SIGNS = {"and": " & ", "or": " | ", "xor": " ^ ", "impl": " -> "}


def pysat_text(formula: Any) -> str:
    """A CNF, WCNF, CNFPlus or WCNFPlus as .kb text."""
    if not (hasattr(formula, "nv") and (hasattr(formula, "clauses") or hasattr(formula, "soft"))):
        raise InputError(f"expected a PySAT CNF or WCNF, not {type(formula).__name__}")

    def literal(number: int) -> str:
        return f"x{number}" if number > 0 else f"!x{-number}"

    def rule(constraint: Any) -> str:
        if not constraint or isinstance(constraint[0], int):
            return " | ".join(map(literal, constraint)) or "false"
        literals, bound, *weights = constraint
        terms = zip(weights[0] if weights else [1] * len(literals), literals, strict=True)
        return " + ".join(["0", *(f"{w}*count({literal(x)})" for w, x in terms)]) + f" <= {bound}"

    lines = [f"atoms x{number}" for number in range(1, formula.nv + 1)]
    if hasattr(formula, "soft"):
        lines += [f"[hard] {rule(each)}" for each in [*formula.hard, *getattr(formula, "atms", ())]]
        lines += [
            f"[weight {w}] {rule(c)}" for w, c in zip(formula.wght, formula.soft, strict=True)
        ]
    else:
        lines += map(rule, [*formula.clauses, *getattr(formula, "atmosts", ())])
    return from_lines(lines)


def to_pysat(base: Base, budget: Budget) -> Any:
    from pysat.formula import CNF

    cnf, formula = base._beliefs(budget), CNF()
    formula.clauses, formula.nv = list(cnf), cnf.variables
    return formula


def pyeda_text(expression: Any) -> str:
    """A rule for each conjunct. The variable x[1,2] is the atom x(1,2)."""
    if not hasattr(expression, "ASTOP"):
        raise InputError(f"expected a pyeda expression, not {type(expression).__name__}")

    def text(node: Any) -> Steps[str]:
        if node.is_one() or node.is_zero():
            return "true" if node.is_one() else "false"
        if node.ASTOP == "lit":
            indices = f"({','.join(map(str, node.top.indices))})" if node.top.indices else ""
            return ("!" if node.uniqid < 0 else "") + name_text(node.top.qualname + indices)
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


def to_pyeda(base: Base, budget: Budget) -> Any:
    """Helpers are replaced by what they stand for."""
    try:
        from pyeda.boolalg.expr import And, Not, Or, exprvar
    except ImportError:
        raise InputError("this needs pyeda", hint="install it with `pip install pyeda`") from None
    cnf = base._beliefs(budget)
    values = {number: exprvar(name) for number, name in enumerate(base.atoms, 1)}

    def value(literal: int) -> Any:
        return values[literal] if literal > 0 else Not(values[-literal])

    for helper, cubes in definitions_of(cnf).items():
        values[helper] = helper_value(cubes, value, lambda xs: And(*xs), lambda xs: Or(*xs))
    return And(*(Or(*map(value, cnf[index])) for index in range(cnf.definition_count, len(cnf))))
