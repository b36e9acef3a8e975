"""Sums as an integer amount for each atom, and comparisons as limits on those sums.

Circuits and MaxSAT solvers take only integer costs. So a sum is scaled into a `Linear`, whose value
is `constant + unit * units`, where the *units* are the total of the integer amounts of the true
atoms. Searches work in units throughout. A comparison such as `price <= 200` becomes a `Limit`,
which is a range of units.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from kbc._native import NO_MODEL, Costs, SmoothCircuit
from kbc.caching import cached_property
from kbc.context.context import Context
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.arithmetic import OPPOSITES, Number, Sum, compared
from kbc.language.quantities import ground_text, tidied
from kbc.language.syntax import Atom, Formula, Op, joined

# The most sums that are cached. A configurator has only a few quantities, and each cached one holds
# two lists with an entry for each atom.
_MOST_KEPT = 32


@dataclass(eq=False)
class Linear:
    """The sum `constant + unit * units`, where the units add up the amounts of what is true.

    Atom i has the amount `amounts[i - 1]`. `others` has the amounts of compound formulas, called
    bundles, such as a discount for two options together. A circuit can take those only if it was
    compiled with a hidden atom for each.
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
        """Whether all totals fit in the machine integers that the native passes use."""
        return self.span[1] - self.span[0] < NO_MODEL // 2

    @cached_property
    def bundles(self) -> dict[str, tuple[int, Formula]]:
        """The `others` by their texts, which name their hidden atoms."""
        found: dict[str, tuple[int, Formula]] = {}
        for amount, formula in self.others:
            text = ground_text(formula, repr)
            found[text] = amount + found.get(text, (0,))[0], formula
        return found

    @cached_property
    def negated(self) -> Linear:
        others = [(-amount, formula) for amount, formula in self.others]
        return Linear([-amount for amount in self.amounts], others, self.unit, -self.constant)

    def has_units_of(self, other: Linear) -> bool:
        """Tell whether two sums have the same amounts, and so the same units in every model."""
        return self is other or (self.amounts == other.amounts and self._named == other._named)

    @cached_property
    def _named(self) -> dict[str, int]:
        return {text: amount for text, (amount, _) in self.bundles.items()}

    def costs(self, circuit: SmoothCircuit, hidden: Sequence[str]) -> Costs:
        """Restate the amounts for a circuit that has these hidden atoms, and cache that."""
        kept = self._costs
        if kept is None or kept[0] is not circuit:
            kept = self._costs = circuit, Costs(circuit, self.amounts_with(hidden))
        return kept[1]

    def amounts_with(self, hidden: Sequence[str]) -> list[int]:
        """Return the amounts of the atoms, and then those of a circuit's hidden atoms."""
        return [*self.amounts, *(self._named.get(text, 0) for text in hidden)]

    def value(self, units: int) -> Number:
        return self.constant + self.unit * units

    def units_in(self, model: bytes, true_others: Sequence[bool] = ()) -> int:
        """Return the units of a model, given a byte for each atom and the truth of the `others`."""
        others = sum(amount for amount, _ in compress(self.others, true_others))
        return sum(compress(self.amounts, model)) + others


class Limit(NamedTuple):
    """The condition `low <= units <= high` on a sum. `low` is None if there is no lower bound."""

    linear: Linear
    low: int | None
    high: int

    def sides(self) -> list[tuple[Linear, int]]:
        """Return the limit as upper bounds: pairs of a sum and the most units that it may have."""
        lower = [] if self.low is None else [(self.linear.negated, -self.low)]
        return [(self.linear, self.high), *lower]

    @property
    def width(self) -> int:
        """A bound on the number of totals that a series for this limit can hold."""
        return self.high - self.linear.span[0] + 1

    def formula(self, vocabulary: Vocabulary) -> Formula:
        """Return the limit as a ground formula, for a route that has to encode it."""
        pairs = zip(self.linear.amounts, vocabulary.atoms, strict=True)
        counted = [(amount, Atom(name, quoted=True)) for amount, name in pairs if amount]
        total = tidied(Sum(counted=[*counted, *self.linear.others]), vocabulary.variables)
        bounds = {"=": self.high} if self.low == self.high else {"<=": self.high, ">=": self.low}
        parts = [
            compared(Sum(-bound).add(total), sign, vocabulary.variables, 0)
            for sign, bound in bounds.items()
            if bound is not None
        ]
        if vocabulary.bit_order:
            from kbc.language.lowering import in_the_order_of_bits

            parts = [in_the_order_of_bits(part, vocabulary.numbers) for part in parts]
        return joined(Op.AND, parts)


Limits = tuple[Limit, ...]  # a conjunction


class LimitCases(NamedTuple):
    """A comparison and its negation, each as a disjunction of `Limits` that share no model."""

    holds: list[Limits]
    fails: list[Limits]

    def formula(self, vocabulary: Vocabulary) -> Formula:
        each = ([limit.formula(vocabulary) for limit in limits] for limits in self.holds)
        return joined(Op.OR, [joined(Op.AND, formulas) for formulas in each])


def comparison_of(context: Context, total: Sum, sign: str) -> LimitCases:
    """Restate `total sign 0` as limits."""
    linear = linear_of(context, replace(total, constant=0))
    rest = -(total.constant + linear.constant)
    floor, ceiling = rest // linear.unit, -(-rest // linear.unit)
    least, most = linear.span
    ranges = {
        "<": [(least, ceiling - 1)],
        "<=": [(least, floor)],
        "=": [(ceiling, floor)],
        "!=": [(least, ceiling - 1), (floor + 1, most)],
        ">=": [(ceiling, most)],
        ">": [(floor + 1, most)],
    }

    def alternatives(own: str) -> list[Limits]:
        found = (_within(linear, low, high) for low, high in ranges[own])
        return [limits for limits in found if limits is not None]

    return LimitCases(alternatives(sign), alternatives(OPPOSITES[sign]))


def _within(linear: Linear, low: int, high: int) -> Limits | None:
    """Return the limit for a range of units: empty if every total is in it, and None if none is."""
    least, most = linear.span
    if max(low, least) > min(high, most):
        return None
    if high >= most:
        return () if low <= least else (Limit(linear.negated, None, -low),)
    return (Limit(linear, None if low <= least else low, high),)


def merged(limits: Iterable[Limit]) -> Limits | None:
    """Intersect the limits on each sum. Return None if some sum is left with an empty range."""
    ranges: list[tuple[Linear, int, int]] = []
    for linear, lowest, high in limits:
        low = linear.span[0] if lowest is None else lowest
        for place, (other, least, most) in enumerate(ranges):
            is_same = linear.has_units_of(other)
            if is_same or linear.has_units_of(other.negated):
                low, high = (low, high) if is_same else (-high, -low)
                ranges[place] = other, max(low, least), min(high, most)
                break
        else:
            ranges.append((linear, low, high))
    found = [_within(*each) for each in ranges]
    return None if None in found else tuple(limit for each in found for limit in each or ())


@dataclass
class LinearCache:
    """The converted form of sums that consist only of named quantities and a constant."""

    sums: dict[Hashable, Linear] = field(default_factory=dict)


def linear_of(context: Context, total: Sum) -> Linear:
    """Convert a sum. One that only combines quantities is cached."""
    if total.tables or total.counted or total.wide_variables:
        return _converted(context, total)
    kept, key = context.kept(LinearCache), (total.constant, *total.named.items())
    found = kept.sums.get(key)
    if found is None:
        found = _converted(context, total)
        kept.sums = {**kept.sums, key: found} if len(kept.sums) < _MOST_KEPT else {key: found}
    return found


def _converted(context: Context, total: Sum) -> Linear:
    vocabulary = context.vocabulary
    total = total.expanded(vocabulary.quantities)
    if total.wide_variables:
        from kbc.language.lowering import lowered

        total = lowered(total, vocabulary.variables, vocabulary.numbers)
    total = tidied(total, vocabulary.variables)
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
