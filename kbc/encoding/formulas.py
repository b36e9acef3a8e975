"""Ground formulas into an XAG."""

from collections.abc import Callable
from functools import partial, reduce

from kbc.budget import Budget
from kbc.encoding.xag import Xag
from kbc.language.syntax import Atom, Formula, Op, Threshold, fold


def add_formula(xag: Xag, formula: Formula, wire_of: Callable[[Atom], int], budget: Budget) -> int:
    """Add the gates of a formula, and return its wire."""
    xag.budget = budget
    try:
        wire: int = fold(formula, wire_of, partial(_combine, xag))
        return wire
    finally:
        xag.budget = None


def _combine(xag: Xag, op: Op | Threshold, wires: list[int]) -> int:
    if op is Op.NOT:
        return -wires[0]
    if op is Op.AND:
        return xag.all_of(wires)
    if op is Op.OR:
        return xag.any_of(wires)
    if op is Op.IMPLIES:
        return -xag.all_of([*wires[:-1], -wires[-1]])
    if isinstance(op, Threshold):
        from kbc.encoding.threshold import threshold_wire

        return threshold_wire(xag, op, wires)
    parity = reduce(xag.xor, wires)
    return -parity if op is Op.IFF and len(wires) % 2 == 0 else parity
