"""Linear sums, and the ground formula for comparing a sum with zero.

Grounding evaluates every arithmetic expression to a `Sum`, and brings every comparison to the form
`total sign 0`. `compared` turns that into a constant, a disjunction of a few values, or a
`Threshold`. All arithmetic is exact, on integers and fractions.

`operators.py` combines sums, and `lowering.py` first rewrites those that have wide variables.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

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

if TYPE_CHECKING:
    from fractions import Fraction

Number: TypeAlias = "int | Fraction"
RELATIONS: dict[str, Callable[[Number, Number], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPPOSITES = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}
# If a comparison on one variable holds, or fails, for at most this many values, they are simply
# listed. That needs no helper variables. For more values a threshold is shorter, because it shares
# its gates.
_FEW_VALUES = 8


@dataclass(slots=True)
class Sum:
    """A constant plus any number of terms, of five kinds.

    `expanded` removes the `named` terms, and `lowering.lowered` the `scaled` and `gated` ones.

    Attributes:
        constant: What is always added.
        tables: For a variable, what each of its values adds. This can be any function of the
            value, such as its square, but it needs an atom for each value.
        counted: Weights, each of which is added if its formula is true.
        named: For a quantity, the factor that it is multiplied by.
        scaled: For a wide variable, the factor that its value is multiplied by.
        gated: A factor and a wide variable, whose product is added if the formula is true.
        dates: The net number of dates that were added: 1 for a date, and 0 for a plain number,
            such as the days between two dates.
    """

    constant: Number = 0
    tables: dict[str, tuple[Number, ...]] = field(default_factory=dict)
    counted: list[tuple[Number, Formula]] = field(default_factory=list)
    named: dict[str, Number] = field(default_factory=dict)
    scaled: dict[str, Number] = field(default_factory=dict)
    gated: list[tuple[Number, str, Formula]] = field(default_factory=list)
    dates: Number = 0

    @property
    def is_constant(self) -> bool:
        return not (self.tables or self.counted or self.named or self.scaled or self.gated)

    @property
    def wide_variables(self) -> list[str]:
        return [*self.scaled, *(name for _, name, _ in self.gated)]

    @property
    def formulas(self) -> list[Formula]:
        """The formulas of its `counted` and `gated` terms."""
        return [*(f for _, f in self.counted), *(f for _, _, f in self.gated)]

    @property
    def largest(self) -> Number:
        """The largest absolute value among its numbers."""
        return max(max(number, -number) for number in self._numbers())

    @property
    def denominator(self) -> int:
        """The least factor that makes all its numbers whole."""
        return math.lcm(*{number.denominator for number in self._numbers()})

    def _numbers(self) -> Iterator[Number]:
        yield self.constant
        for table in self.tables.values():
            yield from table
        yield from (weight for weight, _ in self.counted)
        yield from self.named.values()
        yield from self.scaled.values()
        yield from (factor for factor, _, _ in self.gated)

    def expanded(self, quantities: Mapping[str, Sum]) -> Sum:
        """Return this sum with each quantity's own terms in the place of its name."""
        if not self.named:
            return self
        result = Sum().add(self)
        result.named = {}
        for name, factor in self.named.items():
            result.add(quantities[name], factor)
        return result

    def add(self, other: Sum, factor: Number = 1) -> Sum:
        """Add `factor` times `other` to this sum in place, and return this sum."""
        self.constant += factor * other.constant
        for name, table in other.tables.items():
            own = self.tables.get(name) or (0,) * len(table)
            self.tables[name] = tuple(a + factor * b for a, b in zip(own, table, strict=True))
        self.counted += [(factor * weight, formula) for weight, formula in other.counted]
        for name, own_factor in other.named.items():
            self.named[name] = self.named.get(name, 0) + factor * own_factor
        for name, own_factor in other.scaled.items():
            self.scaled[name] = self.scaled.get(name, 0) + factor * own_factor
            if not self.scaled[name]:
                del self.scaled[name]
        self.gated += [(factor * own, name, formula) for own, name, formula in other.gated]
        self.dates += factor * other.dates
        return self

    def pointwise(self, other: Sum, function: Callable[[Number, Number], Number]) -> Sum | None:
        """Apply `function` to this sum and `other`, value by value.

        Return None unless both depend on nothing but one and the same variable.
        """
        names = self.tables | other.tables
        has_more = any(s.counted or s.named or s.scaled or s.gated for s in (self, other))
        if has_more or len(names) > 1:
            return None
        result = Sum(0 if names else function(self.constant, other.constant))
        for name, table in names.items():
            left, right = (
                [side.constant + entry for entry in side.tables.get(name) or (0,) * len(table)]
                for side in (self, other)
            )
            result.tables[name] = tuple(map(function, left, right))
        return result


def only_if(total: Sum, condition: Formula, variables: Sets, offset: int) -> Sum:
    """Return the sum that is `total` where a condition holds, and else 0.

    `total` may have no `named` or `gated` terms.
    """
    terms = list(total.counted)
    for name, table in total.tables.items():
        terms += zip(table, value_atoms(name, variables[name], offset), strict=True)
    counted: list[tuple[Number, Formula]] = [(total.constant, condition)]
    counted += [(amount, Compound(Op.AND, (condition, formula))) for amount, formula in terms]
    gated = [(factor, name, condition) for name, factor in total.scaled.items()]
    return Sum(counted=[term for term in counted if term[0]], gated=gated)


def value_atoms(name: str, values: Sequence[Value], offset: int) -> list[Formula]:
    """Make the atom `name=value` for each of a variable's values."""
    return [Atom(value_atom(name, value), offset, quoted=True) for value in values]


class Deferred(NamedTuple):
    """A comparison `total sign 0` that cannot be turned into a formula yet.

    `node` already stands in its place in the surrounding formula. The comparison is filled in
    later, by setting the operands of that node.
    """

    node: Compound
    total: Sum
    sign: str
    offset: int

    def expanded(self, quantities: Mapping[str, Sum]) -> Deferred:
        return self._replace(total=self.total.expanded(quantities))


def compared(total: Sum, sign: str, variables: Sets, offset: int) -> Formula:
    """Turn `total sign 0` into a ground formula: a constant, a few values, or a threshold."""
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
    scale = total.denominator
    bound = int(-total.constant * scale) - (sign in ("<", ">="))
    threshold = Threshold(
        tuple(tuple(int(entry * scale) for entry in table) for table in total.tables.values()),
        tuple(int(weight * scale) for weight, _ in total.counted),
        bound,
        is_exact=sign in ("=", "!="),
    )
    gate = Compound(threshold, (*operands, *(formula for _, formula in total.counted)))
    return negation(gate) if sign in ("!=", ">", ">=") else gate
