"""Sums of variables and counts, and what comparing them comes to."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from kbc.language.syntax import (
    FALSITY,
    TRUTH,
    Atom,
    Compound,
    Formula,
    Op,
    Sets,
    Threshold,
    Value,
    joined,
    negation,
    value_atom,
)

RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# A comparison that picks out no more of one variable's values than this just lists them. That needs
# no helpers, but for more values a threshold, which shares its gates, is shorter.
_FEW_VALUES = 8


@dataclass(slots=True)
class Sum:
    """A sum of a constant, a function of each variable, and the weights of the true formulas.

    Each function is a table over the values of its variable.
    """

    constant: int = 0
    tables: dict[str, tuple[int, ...]] = field(default_factory=dict)
    counted: list[tuple[int, Formula]] = field(default_factory=list)

    @property
    def is_constant(self) -> bool:
        return not (self.tables or self.counted)

    @property
    def largest(self) -> int:
        """The largest absolute value among the constant, the table entries and the weights."""
        entries = (entry for table in self.tables.values() for entry in table)
        return max(map(abs, [self.constant, *entries, *(weight for weight, _ in self.counted)]))

    def add(self, other: Sum, factor: int = 1) -> Sum:
        """Add `factor` times `other` to this sum in place, and return this sum."""
        self.constant += factor * other.constant
        for name, table in other.tables.items():
            own = self.tables.get(name) or (0,) * len(table)
            self.tables[name] = tuple(a + factor * b for a, b in zip(own, table, strict=True))
        self.counted += [(factor * weight, formula) for weight, formula in other.counted]
        return self

    def pointwise(self, other: Sum, function: Callable[[int, int], int]) -> Sum | None:
        """Apply `function` to this sum and `other`, value by value.

        Return None unless both depend on nothing but one and the same variable.
        """
        names = self.tables | other.tables
        if self.counted or other.counted or len(names) > 1:
            return None
        result = Sum(0 if names else function(self.constant, other.constant))
        for name, table in names.items():
            left, right = (
                [side.constant + entry for entry in side.tables.get(name) or (0,) * len(table)]
                for side in (self, other)
            )
            result.tables[name] = tuple(map(function, left, right))
        return result


def value_atoms(name: str, values: Sequence[Value], offset: int) -> list[Formula]:
    """Make the atom `name=value` for each of a variable's values."""
    return [Atom(value_atom(name, value), offset, quoted=True) for value in values]


def compared(left: Sum, sign: str, right: Sum, variables: Sets, offset: int) -> Formula:
    """Turn `left sign right` into a ground formula: a constant, a few values, or a threshold."""
    total = Sum().add(left).add(right, -1)
    if total.is_constant:
        return TRUTH if RELATIONS[sign](total.constant, 0) else FALSITY
    if len(total.tables) == 1 and not total.counted:
        ((name, table),) = total.tables.items()
        outcomes = [RELATIONS[sign](total.constant + entry, 0) for entry in table]
        rarer = 2 * sum(outcomes) <= len(outcomes)
        values = [v for v, holds in zip(variables[name], outcomes, strict=True) if holds == rarer]
        if len(values) <= _FEW_VALUES:
            some = joined(Op.OR, value_atoms(name, values, offset))
            return some if rarer else negation(some)
    operands = [
        atom for name in total.tables for atom in value_atoms(name, variables[name], offset)
    ]
    # Over the integers, `< k` is `<= k - 1`, and `>= k` is the negation of that.
    bound = -total.constant - 1 if sign in ("<", ">=") else -total.constant
    threshold = Threshold(
        tuple(total.tables.values()),
        tuple(weight for weight, _ in total.counted),
        bound,
        is_exact=sign in ("=", "!="),
    )
    gate = Compound(threshold, (*operands, *(formula for _, formula in total.counted)))
    return negation(gate) if sign in ("!=", ">", ">=") else gate
