"""Builds formulas in a `Formulas` table, and takes them apart again.

The builders simplify as they go: constants and repeated operands are dropped, and a sum is
normalised so that all its weights are positive.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from kbc.logic.formulas import Formulas, Kind


class Inequality(NamedTuple):
    """The constraint that the weights of the true literals add up to at least the bound."""

    literals: tuple[int, ...]
    weights: tuple[int, ...]
    bound: int

    @staticmethod
    def clause(literals: Iterable[int]) -> "Inequality":
        distinct = tuple(dict.fromkeys(literals))
        return Inequality(distinct, (1,) * len(distinct), 1)

    @property
    def is_clause(self) -> bool:
        return self.bound == 1 and self.weights.count(1) == len(self.weights)

    def terms(self) -> dict[int, int]:
        """Map each literal to its weight."""
        return dict(zip(self.literals, self.weights, strict=True))


def joined(formulas: Formulas, kind: Kind, operands: Iterable[int]) -> int:
    """Make an AND or an OR of the operands, without constants and repeats."""
    neutral = formulas.true if kind is Kind.AND else formulas.false
    kept = [operand for operand in dict.fromkeys(operands) if operand != neutral]
    if -neutral in kept:
        return -neutral
    if len(kept) > 1:
        return formulas.make(kind, kept)
    return kept[0] if kept else neutral


def at_least(formulas: Formulas, terms: Iterable[tuple[int, int]], bound: int) -> int:
    """Make the formula that the weights of the true terms add up to at least `bound`.

    Each term is a formula and its weight, which may be any integer.
    """
    signed: dict[int, int] = defaultdict(int)
    for operand, weight in terms:
        signed[abs(operand)] += weight if operand > 0 else -weight
        if operand < 0:  # A negated operand adds `weight - weight * formula`.
            bound -= weight
    bound -= signed.pop(formulas.true, 0)
    bound -= sum(min(weight, 0) for weight in signed.values())
    weights = {f if weight > 0 else -f: abs(weight) for f, weight in signed.items() if weight}
    if not 0 < bound <= sum(weights.values()):
        return formulas.true if bound <= 0 else formulas.false
    return formulas.make(Kind.SUM, weights, weights.values(), bound)


def inequality_of(formulas: Formulas, formula: int) -> Inequality:
    """Return the inequality that a sum, or its negation, stands for."""
    _, operands, weights, bound = formulas.node(formula)
    if formula > 0:
        return Inequality(operands, weights, bound)
    return Inequality(tuple(-operand for operand in operands), weights, sum(weights) - bound + 1)


def parts_of(formulas: Formulas, formula: int) -> tuple[bool, list[int]]:
    """Split a formula that is not a sum into parts.

    Return whether it holds when all its parts do, rather than any; and the parts.
    """
    kind, operands, _, _ = formulas.node(formula)
    if kind is Kind.IMPLIES:
        operands = -operands[0], operands[1]
    elif kind is Kind.IFF:
        operands = tuple(formulas.make(Kind.IMPLIES, pair) for pair in (operands, operands[::-1]))
    sign = 1 if formula > 0 else -1
    needs_all = (kind in (Kind.AND, Kind.IFF)) == (formula > 0)
    return needs_all, [sign * part for part in operands]
