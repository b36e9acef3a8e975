"""A sum as whole amounts for the atoms, which is what circuits and MaxSAT solvers take."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from kbc._native import NO_MODEL, Costs, SmoothCircuit
from kbc.caching import cached_property
from kbc.context.conditions import Bound
from kbc.context.context import Context
from kbc.language.arithmetic import Number, Sum
from kbc.language.quantities import tidied
from kbc.language.syntax import Atom, Formula

# A configurator has a few quantities. Each that is kept holds two lists as long as the atoms.
_MOST_KEPT = 32


@dataclass(eq=False)
class Linear:
    """The sum `constant + unit * units`. The units are the amounts of whatever is true.

    Atom i has `amounts[i - 1]`, and `others` has those of formulas, which a circuit cannot see.
    """

    amounts: list[int]
    others: list[tuple[int, Formula]] = field(default_factory=list)
    unit: Number = 1
    constant: Number = 0
    _costs: tuple[SmoothCircuit, Costs] | None = None

    @cached_property
    def span(self) -> tuple[int, int]:
        """A lower and an upper bound on the units."""
        every = [*self.amounts, *(amount for amount, _ in self.others)]
        return sum(a for a in every if a < 0), sum(a for a in every if a > 0)

    @cached_property
    def fits_a_circuit(self) -> bool:
        return not self.others and self.span[1] - self.span[0] < NO_MODEL // 2

    @cached_property
    def negated(self) -> Linear:
        others = [(-amount, formula) for amount, formula in self.others]
        return Linear([-amount for amount in self.amounts], others, self.unit, -self.constant)

    def costs(self, circuit: SmoothCircuit) -> Costs:
        """Restate the amounts for a circuit, and cache that."""
        kept = self._costs
        if kept is None or kept[0] is not circuit:
            kept = self._costs = circuit, Costs(circuit, self.amounts)
        return kept[1]

    def value(self, units: int) -> Number:
        return self.constant + self.unit * units

    def units_in(self, model: bytes, true_others: Sequence[bool] = ()) -> int:
        """Add up a model, which has a byte for each atom."""
        others = sum(amount for amount, _ in compress(self.others, true_others))
        return sum(compress(self.amounts, model)) + others


class Limit(NamedTuple):
    """The condition that the units of a sum are from `low` to `high`. None is no lower limit."""

    linear: Linear
    low: int | None
    high: int

    def on(self, circuit: SmoothCircuit) -> tuple[Costs, int, int]:
        least, most = self.linear.span
        low = -NO_MODEL if self.low is None else min(max(self.low, least), most + 1)
        return self.linear.costs(circuit), low, min(max(self.high, least - 1), most)


@dataclass
class _Kept:
    sums: dict[Hashable, Linear] = field(default_factory=dict)


def linear_of(context: Context, total: Sum) -> Linear:
    """Convert a sum. One that only combines quantities is cached."""
    if total.tables or total.counted:
        return _converted(context, total)
    kept, key = context.kept(_Kept), (total.constant, *total.named.items())
    found = kept.sums.get(key)
    if found is None:
        found = _converted(context, total)
        kept.sums = {**kept.sums, key: found} if len(kept.sums) < _MOST_KEPT else {key: found}
    return found


def _converted(context: Context, total: Sum) -> Linear:
    vocabulary = context.vocabulary
    total = tidied(total.expanded(vocabulary.quantities), vocabulary.variables)
    scale, amounts, others = total.denominator, [0] * len(vocabulary.atoms), []
    for name, table in total.tables.items():
        for atom, entry in zip(vocabulary.atoms_of(name), table, strict=True):
            amounts[atom - 1] += int(entry * scale)
    for weight, formula in total.counted:
        number = vocabulary.find(formula.name) if isinstance(formula, Atom) else None
        if number and number <= len(amounts):
            amounts[number - 1] += int(weight * scale)
        elif weight:
            others.append((int(weight * scale), formula))
    common = math.gcd(*amounts, *(amount for amount, _ in others)) or 1
    return Linear(
        [amount // common for amount in amounts],
        [(amount // common, formula) for amount, formula in others],
        common if scale == 1 else Fraction(common, scale),
        total.constant,
    )


def limit_of(context: Context, bounds: Sequence[Bound]) -> Limit | None:
    """Join bounds into one range of one sum, or return None if a circuit cannot take them so."""
    first: Linear | None = None
    lows, highs = [], []
    for total, sign in bounds:
        linear = linear_of(context, Sum(0, total.tables, total.counted, total.named))
        first = first or linear
        is_same = linear is first or linear.amounts == first.amounts
        if not (linear.fits_a_circuit and (is_same or linear.amounts == first.negated.amounts)):
            return None
        rest = -(total.constant + linear.constant)
        floor, ceiling = rest // linear.unit, -(-rest // linear.unit)
        at_most = {"<": [ceiling - 1], "<=": [floor], "=": [floor]}.get(sign, [])
        at_least = {">": [floor + 1], ">=": [ceiling], "=": [ceiling]}.get(sign, [])
        highs += at_most if is_same else [-units for units in at_least]
        lows += at_least if is_same else [-units for units in at_most]
    assert first is not None
    if not highs:
        return Limit(first.negated, None, -max(lows))
    return Limit(first, max(lows, default=None), min(highs))
