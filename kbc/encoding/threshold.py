"""Encodes the comparison of a linear sum with a bound as gates.

Each term becomes a *ladder* of wires that say "this term adds at least so much", which is the order
encoding. The sum then becomes a decision diagram over the terms. Its nodes say "the remaining terms
add up to at most k", and all the k that give the same function share one node (Abío et al., 2012).
Large coefficients can make that diagram exponential. A network of adders then takes over, which is
always polynomial but propagates less. Sums of bits go to `paths.py` first.
"""

import math
from bisect import bisect_right, insort
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise

from kbc.budget import STEPS_PER_CHECK, Budget
from kbc.encoding.paths import by_paths
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.language.syntax import Threshold

# The rungs (amount, wire for "at least that amount"), rising. The first is (0, TRUE).
Ladder = list[tuple[int, int]]
# "At most one" by pairs needs no helpers, but is quadratic. By prefixes it is linear.
_MAX_PAIRWISE = 8
# A diagram may take this many steps, plus the second number for each rung so that a long plain sum
# fits. More would give more sums its better propagation, but waste more where adders take over.
_DIAGRAM_STEPS = 30_000
_DIAGRAM_STEPS_PER_RUNG = 8
# Callers check the budget only once in many sums, so a sum longer than this checks it too.
_FEW_OPERANDS = 8


def threshold_wire(xag: Xag, threshold: Threshold, wires: Sequence[int], budget: Budget) -> int:
    """Return a wire that is true iff the threshold holds of the operands `wires`."""
    if len(wires) > _FEW_OPERANDS:
        budget.check()
    bounds = [0, *accumulate(map(len, threshold.tables))]
    groups = [wires[start:end] for start, end in pairwise(bounds)]
    tables = threshold.tables
    bound = threshold.bound
    pairs = equal_amounts(threshold, wires)
    if pairs is not None:
        return xag.any_of(xag.all_of(map(xag.any_of, pair)) for pair in pairs)

    if threshold.is_over_bits and (wire := by_paths(xag, threshold, wires, budget)):
        return wire

    ladders = []
    for table, atoms in zip(tables, groups, strict=True):
        if len(atoms) > STEPS_PER_CHECK:
            budget.check()
        bound -= min(table, default=0)
        ladders.append(_ladder(xag, table, atoms))
    for weight, wire in zip(threshold.weights, wires[bounds[-1] :], strict=True):
        bound -= min(weight, 0)
        if weight:
            ladders.append([(0, TRUE), (abs(weight), wire if weight > 0 else -wire)])
    ladders = sorted((each for each in ladders if len(each) > 1), key=lambda each: -each[-1][0])
    within = _at_most(xag, ladders, bound, budget)
    if not threshold.is_exact:
        return within
    return xag.all_of([within, -_at_most(xag, ladders, bound - 1, budget)])


def at_most_one(xag: Xag, wires: Sequence[int]) -> int:
    if len(wires) <= _MAX_PAIRWISE:
        return xag.all_of(-xag.all_of(pair) for pair in combinations(wires, 2))
    earlier = _prefixes(xag, wires)
    return xag.all_of(-xag.all_of(pair) for pair in zip(earlier, wires[1:], strict=False))


def _prefixes(xag: Xag, wires: Sequence[int]) -> list[int]:
    """Return, for each proper prefix of the wires, a wire for "one of these is true"."""
    return list(accumulate(wires[:-1], lambda some, wire: xag.sealed(xag.any_of([some, wire]))))


def _ladder(xag: Xag, table: Sequence[int], atoms: Sequence[int]) -> Ladder:
    """Build the ladder of a variable's table, given that exactly one of its atoms is true.

    A rising or falling table shares the variable's prefixes.
    """
    is_falling = all(a >= b for a, b in pairwise(table))
    order = list(range(len(table)))
    if not is_falling:
        order.sort(key=table.__getitem__)
    prefixes = _prefixes(xag, [atoms[i] for i in order])
    lowest = min(table, default=0)
    steps = [
        (table[a], table[b], wire) for (a, b), wire in zip(pairwise(order), prefixes, strict=True)
    ]
    rungs = [(max(a, b) - lowest, wire if is_falling else -wire) for a, b, wire in steps if a != b]
    return [(0, TRUE), *sorted(rungs)]


def equal_amounts(
    threshold: Threshold, operands: Sequence[int]
) -> list[tuple[list[int], list[int]]] | None:
    """Solve an equation between two variables, or return None for any other comparison.

    Each pair has some value atoms of the first variable, and the value atoms of the second that
    solve the equation with them. Encoded in this way, x != y is just binary clauses.
    """
    if not (threshold.is_exact and len(threshold.tables) == 2 and not threshold.weights):
        return None
    left: dict[int, list[int]] = defaultdict(list)
    right: dict[int, list[int]] = defaultdict(list)
    for place, (amount, atom) in enumerate(zip(threshold.amounts, operands, strict=True)):
        side = left if place < len(threshold.tables[0]) else right
        side[amount].append(atom)
    return [(atoms, right[threshold.bound - amount]) for amount, atoms in left.items()]


def _at_most(xag: Xag, ladders: Sequence[Ladder], bound: int, budget: Budget) -> int:
    """Return a wire for "the ladders add up to at most `bound`"."""
    if bound < 0 or bound >= sum(ladder[-1][0] for ladder in ladders):
        return FALSE if bound < 0 else TRUE
    if all(len(ladder) == 2 and ladder[1][0] == ladders[0][1][0] for ladder in ladders):
        wires = [ladder[1][1] for ladder in ladders]
        count = bound // ladders[0][1][0]
        if count == 0:
            return -xag.any_of(wires)
        if count == len(wires) - 1:
            return -xag.all_of(wires)
        if count == 1:
            return at_most_one(xag, wires)
    size = len(xag)
    wire = _by_diagram(xag, ladders, bound, budget)
    if wire is None:
        xag.truncate(size)
    return wire or _by_adders(xag, ladders, bound, budget)


def _by_diagram(xag: Xag, ladders: Sequence[Ladder], bound: int, budget: Budget) -> int | None:
    """Encode the comparison as a decision diagram, or return None if that takes too long."""
    most = list(accumulate((ladder[-1][0] for ladder in reversed(ladders)), initial=0))[::-1]
    # For each term, entries (low, high, wire): the wire says "the sum from this term on is at most
    # k", and is the same for every k from low to high.
    known: list[list[tuple[float, float, int]]] = [
        [(-math.inf, -1, FALSE), (top, math.inf, TRUE)] for top in most
    ]

    def find(term: int, limit: int) -> tuple[float, float, int] | None:
        entry = known[term][bisect_right(known[term], (limit, math.inf, math.inf)) - 1]
        return entry if limit <= entry[1] else None

    steps = _DIAGRAM_STEPS + _DIAGRAM_STEPS_PER_RUNG * sum(map(len, ladders))
    pending = [(0, bound)]
    while steps > 0:
        term, limit = pending[-1]
        if find(term, limit):
            pending.pop()
            continue
        ladder = ladders[term]
        steps -= len(ladder)
        if steps % STEPS_PER_CHECK < len(ladder):
            budget.check()
        rests = [find(term + 1, limit - amount) for amount, _ in ladder]
        if None in rests:
            pending += [
                (term + 1, limit - a) for (a, _), r in zip(ladder, rests, strict=True) if not r
            ]
            continue
        low, high = -math.inf, math.inf
        parts = []
        last = None
        for (amount, reached), (first, final, wire) in zip(
            ladder, filter(None, rests), strict=True
        ):
            low, high = max(low, first + amount), min(high, final + amount)
            if wire != last:
                parts.append(xag.any_of([-reached, wire]))
            last = wire
        if term == 0:
            return xag.all_of(parts)
        insort(known[term], (low, high, xag.sealed(xag.all_of(parts))))
    return None


def _by_adders(xag: Xag, ladders: Sequence[Ladder], bound: int, budget: Budget) -> int:
    """Encode the comparison by adding the amounts in binary, from the lowest bit up."""
    columns: dict[int, deque[int]] = defaultdict(deque)
    for ladder in budget.watching(ladders):
        for (below, _), (amount, wire) in pairwise(ladder):
            for bit in range((amount - below).bit_length()):
                if (amount - below) >> bit & 1:
                    columns[bit].append(wire)
    within = TRUE
    bit = 0
    while columns or bound >> bit:
        column = columns.pop(bit, deque())
        budget.check()
        while len(column) > 1:
            if len(column) % STEPS_PER_CHECK < 2:
                budget.check()
            a, b, c = (column.popleft() if column else FALSE for _ in range(3))
            half = xag.sealed(xag.xor(a, b))
            column.append(xag.sealed(xag.xor(half, c)))
            carry = xag.any_of([xag.all_of([a, b]), xag.all_of([half, c])])
            columns[bit + 1].append(xag.sealed(carry))
        is_zero = -column[0] if column else TRUE
        join = xag.any_of if bound >> bit & 1 else xag.all_of
        within = xag.sealed(join([is_zero, within]))
        bit += 1
    return within
