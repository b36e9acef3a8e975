"""Formulas as an XOR-AND graph (XAG): shared gates over numbered variables, without constants.

A wire is a signed integer: a variable, a gate, or TRUE. Its negation is its negative.
"""

from collections.abc import Callable, Container, Iterator, Sequence

from kbc._native import TRUE_WIRE, Xag

__all__ = ["FALSE", "TRUE", "Xag", "bottom_up", "is_gate"]

TRUE = TRUE_WIRE  # This is above every variable, and the gates follow it.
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
