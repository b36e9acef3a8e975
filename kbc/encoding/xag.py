"""Formulas as an XOR-AND graph (XAG), in which equal gates are shared.

A *wire* is a literal of the graph: a signed integer that stands for a variable, a gate or TRUE.
Negating a wire only changes its sign, and constants are simplified away, so rules, facts and
queries combine cheaply. A *sealed* wire gets a helper of its own when it is encoded, instead of
being unfolded into the clauses that use it. The graph is native (`_native/encoding/xag.hpp`).
"""

from collections.abc import Callable, Container, Iterator, Sequence

from kbc._native import TRUE_WIRE, Xag

__all__ = ["FALSE", "TRUE", "Xag", "bottom_up", "is_gate"]

TRUE = TRUE_WIRE  # Variables are numbered below this, and gates above it.
FALSE = -TRUE


def is_gate(wire: int) -> bool:
    return abs(wire) > TRUE


def bottom_up(
    root: int, inputs_of: Callable[[int], Sequence[int]], done: Container[int]
) -> Iterator[int]:
    """Yield each wire under `root` after its inputs.

    The caller must add each to `done` before it asks for the next.
    """
    pending = [(root, False)]
    while pending:
        wire, ready = pending.pop()
        if wire in done:
            continue
        if ready:
            yield wire
        else:
            pending.append((wire, True))
            pending += [(below, False) for below in reversed(inputs_of(wire))]
