"""Translates the syntax tree of a ground formula into the gates of an XAG."""

from collections.abc import Callable
from itertools import count

from kbc._native import Connective
from kbc.budget import STEPS_PER_CHECK, Budget
from kbc.encoding.xag import Xag
from kbc.language.syntax import Atom, Formula, Op, Shared, Threshold, fold

_CONNECTIVES = {op: Connective[op.name] for op in Op}


def add_formula(
    xag: Xag,
    formula: Formula,
    wire_of: Callable[[Atom], int],
    budget: Budget,
    on_a_long_sum: Callable[[], object] | None = None,
    shared: dict[Shared, int] | None = None,
) -> int:
    """Add the gates of a formula to `xag`, and return its wire.

    `on_a_long_sum` is called for each comparison of a long sum. `shared` remembers the wires of
    `Shared` subformulas from one call to the next.
    """
    steps = count(1)

    def combine(op: Op | Threshold, wires: list[int]) -> int:
        if next(steps) % STEPS_PER_CHECK == 0:
            budget.check()
        if op is Op.NOT:
            return -wires[0]
        if isinstance(op, Op):
            return xag.joined(_CONNECTIVES[op], wires)
        from kbc.encoding.threshold import threshold_wire

        if on_a_long_sum and op.is_long:
            on_a_long_sum()
        return threshold_wire(xag, op, wires, budget)

    return fold(formula, wire_of, combine, shared, xag.sealed)
