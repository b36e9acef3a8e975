"""Computes weighted model counts and marginals on a circuit.

A model weighs the product of its literals' weights, and an atom's marginal is the share of the
total weight in the models where it is true. The native pass keeps each number as two floats and a
separate exponent, for extra precision and range. Negative weights can cancel out beyond any fixed
precision, so with those the pass is made in Python, in whole numbers. Results are rounded to 15
digits.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cache
from math import lcm

from kbc._native import SmoothCircuit, Weights
from kbc.budget import Budget
from kbc.circuits.counter import Counter
from kbc.planning.counts import CountPlanner

_SHOWN = Context(prec=15, Emax=MAX_EMAX, Emin=MIN_EMIN)
_WORKING = Context(prec=40, Emax=MAX_EMAX, Emin=MIN_EMIN)
_ONE = Fraction(1)


def weighted_count(
    planner: CountPlanner, weights: Mapping[int, Fraction], budget: Budget
) -> Decimal:
    return _rounded(_weighed(planner, weights, False, budget)[0])


def marginals(
    planner: CountPlanner, weights: Mapping[int, Fraction], budget: Budget
) -> dict[int, Decimal] | None:
    """Return each counted atom's share of the total weight, or None if that total is 0."""
    sums = _weighed(planner, weights, True, budget)
    if not sums[0]:
        return None
    return {atom: share_of(sums[atom], sums[0]) for atom in planner.counted}


def share_of(part: Decimal, whole: Decimal) -> Decimal:
    return _rounded(_WORKING.divide(part, whole))


def _weighed(
    planner: CountPlanner, given: Mapping[int, Fraction], each: bool, budget: Budget
) -> list[Decimal]:
    """Return the total weight, followed if `each` by the weight of the models with each atom."""

    def listed(counter: Counter) -> list[Fraction]:
        counted, atoms = set(counter.over), range(1, counter.reduction.atoms + 1)
        literals = (sign * atom for atom in atoms for sign in (1, -1))
        return [given.get(x, _ONE) if abs(x) in counted else _ONE for x in literals]

    def native(counter: Counter) -> Weights:
        circuit, parts = counter.smooth(budget), cache(_parts)
        weights = budget.stage("weighing").watching(listed(counter))
        return Weights(circuit, [parts(w.numerator, w.denominator) for w in weights])

    is_signed = any(weight.numerator < 0 for weight in given.values())
    rows = None if is_signed else planner.within_limits(lambda x: x.weigh(native(x.counter), each))
    if rows is None:
        weighted = {abs(literal) for literal, weight in given.items() if weight != 1}
        counter, cubes = planner.plan() if each else planner.plan_for_total(weighted)
        if is_signed:
            cubes = cubes if counter.reduction.consistent else []
            circuit = counter.smooth(budget)
            return _weighed_exactly(circuit, cubes, listed(counter), each, budget.stage("weighing"))
        weights = native(counter)
        rows = [weights.weigh(list(cube), None, each, budget) for cube in cubes]
    sums = [Decimal(0)] * max(map(len, rows), default=1)
    power = cache(lambda exponent: _WORKING.power(2, exponent))
    for row in rows:
        for index, (high, low, exponent) in enumerate(budget.watching(row)):
            fraction = _WORKING.add(Decimal(high), Decimal(low))
            sums[index] = _WORKING.fma(fraction, power(exponent), sums[index])
    return sums


def _parts(numerator: int, denominator: int) -> tuple[float, float, int]:
    """Split a number into two floats, and the power of two that their sum is multiplied by."""
    exponent = numerator.bit_length() - denominator.bit_length()
    above, below = numerator << max(-exponent, 0), denominator << max(exponent, 0)
    high = above / below
    top, bottom = high.as_integer_ratio()
    return high, (above * bottom - top * below) / (below * bottom), exponent


def _weighed_exactly(
    circuit: SmoothCircuit,
    cubes: Iterable[Iterable[int]],
    weights: Sequence[Fraction],
    each: bool,
    budget: Budget,
) -> list[Decimal]:
    """Do as `_weighed` does, in whole numbers over one common denominator.

    `inside` has the weight of each node, from a sweep up the circuit.
    """
    nodes, one, packed, root = circuit.structure()
    words = memoryview(packed).cast("I")
    gates = list(zip(words[::3], words[1::3], words[2::3], strict=True))
    leaves, denominator = [1] * (one + 1), 1
    for place in budget.watching(range(0, len(weights), 2)):
        scale = lcm(weights[place].denominator, weights[place + 1].denominator)
        denominator *= scale
        for own in (place, place + 1):
            if nodes[own] >= 0:
                leaves[nodes[own]] *= int(weights[own] * scale)
    factor, leaves[one] = leaves[one], 1
    sums = [0] * (1 + each * len(nodes) // 2)
    for cube in cubes:
        barred = [nodes[2 * abs(x) - (1 if x > 0 else 2)] for x in cube]
        if one in barred:
            continue
        inside = leaves.copy()
        for node in barred:
            if node >= 0:
                inside[node] = 0
        for is_and, left, right in budget.watching(gates):
            inside.append(inside[left] * inside[right] if is_and else inside[left] + inside[right])
        sums[0] += inside[root]
        outside = _outside(gates, inside, root, budget) if each else []
        for atom, node in enumerate(nodes[::2] if each else (), 1):
            sums[atom] += (
                inside[root] if node == one else node >= 0 and inside[node] * outside[node]
            )
    return [_WORKING.divide(Decimal(factor * total), Decimal(denominator)) for total in sums]


def _outside(
    gates: list[tuple[int, int, int]], inside: list[int], root: int, budget: Budget
) -> list[int]:
    """Sweep down the circuit, and return the derivative of the root's weight by each node's."""
    outside, first = [0] * len(inside), len(inside) - len(gates)
    outside[root] = 1
    for node in budget.watching(range(root, first - 1, -1)):
        is_and, left, right = gates[node - first]
        outside[left] += outside[node] * inside[right] if is_and else outside[node]
        outside[right] += outside[node] * inside[left] if is_and else outside[node]
    return outside


def _rounded(number: Decimal) -> Decimal:
    """Round to 15 digits, with no trailing zeros, and no exponent for a whole number that fits."""
    short = _SHOWN.normalize(number) if number else Decimal(0)
    return (
        Decimal(int(short))
        if short == _SHOWN.to_integral_value(short) and short.adjusted() < 15
        else short
    )
