"""Evaluates formulas and clauses in a model directly, as a check on what a search has found."""

from collections.abc import Container

from kbc._native import Cnf
from kbc.encoding.definitions import definitions_of, helper_value
from kbc.language.syntax import TRUTH_TABLES, Formula, Op, Shared, Threshold, fold


def formula_holds(
    formula: Formula, true_atoms: Container[str], shared: dict[Shared, bool] | None = None
) -> bool:
    def combine(op: Op | Threshold, values: list[bool]) -> bool:
        if isinstance(op, Op):
            return TRUTH_TABLES[op](values)
        total = sum(amount for amount, holds in zip(op.amounts, values, strict=True) if holds)
        return total == op.bound if op.is_exact else total <= op.bound

    return fold(formula, lambda atom: atom.name in true_atoms, combine, shared)


def clauses_hold(cnf: Cnf, true_atoms: Container[int]) -> bool:
    """Tell whether the clauses hold, once each helper has the value that its definition gives."""
    true = {atom if atom in true_atoms else -atom for atom in range(1, cnf.atoms + 1)}
    for helper, cubes in definitions_of(cnf).items():
        true.add(helper if helper_value(cubes, true.__contains__, all, any) else -helper)
    return not any(map(true.isdisjoint, cnf))
