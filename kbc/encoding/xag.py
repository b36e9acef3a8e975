"""Formulas as an XOR-AND graph (XAG): shared gates over numbered variables, without constants.

A wire is a signed integer: a variable, a gate, or TRUE. Its negation is its negative.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from kbc.budget import STEPS_PER_CHECK, Budget

TRUE = 1 << 29  # This is above every variable, and the gates follow it.
FALSE = -TRUE


class Gate(NamedTuple):
    is_xor: bool
    inputs: tuple[int, ...]


def is_gate(wire: int) -> bool:
    return abs(wire) > TRUE


class Xag:
    """A graph of AND and XOR gates, in which equal gates have the same wire."""

    def __init__(self) -> None:
        self._gates: list[Gate] = []
        self._wires: dict[Gate, int] = {}
        self.budget: Budget | None = None  # It is set only while a formula is being added.
        self._steps = 0

    def __len__(self) -> int:
        return len(self._gates)

    def truncate(self, size: int) -> None:
        """Forget the gates that were made since there were `size`."""
        while len(self._gates) > size:
            del self._wires[self._gates.pop()]

    def gate(self, wire: int) -> Gate:
        return self._gates[abs(wire) - TRUE - 1]

    def spend(self, steps: int) -> None:
        """Count work towards the next look at the budget. One sum can be millions of gates."""
        self._steps += steps
        if self._steps >= STEPS_PER_CHECK and self.budget is not None:
            self._steps = 0
            self.budget.check()

    def all_of(self, wires: Iterable[int]) -> int:
        inputs = dict.fromkeys(wires)
        inputs.pop(TRUE, None)
        if FALSE in inputs or any(-wire in inputs for wire in inputs):
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        return self._share(Gate(False, tuple(inputs)))

    def any_of(self, wires: Iterable[int]) -> int:
        return -self.all_of(-wire for wire in wires)

    def xor(self, left: int, right: int) -> int:
        sign = 1 if (left > 0) == (right > 0) else -1
        left, right = sorted((abs(left), abs(right)))
        if left == right:
            return sign * FALSE
        if TRUE in (left, right):
            return -sign * (left + right - TRUE)
        return sign * self._share(Gate(True, (left, right)))

    def sealed(self, wire: int) -> int:
        """Return an equivalent wire that gets its own helper and is never unfolded in clauses."""
        if not self.opens(wire):
            return wire
        return self._share(Gate(False, (abs(wire),))) * (1 if wire > 0 else -1)

    def opens(self, wire: int) -> bool:
        """Tell whether a wire is a gate that is not sealed."""
        return is_gate(wire) and len(self.gate(wire).inputs) > 1

    def unsealed(self, wire: int) -> int:
        """Return the wire behind a sealed one, and any other wire as it is."""
        if not is_gate(wire) or self.opens(wire):
            return wire
        return self.gate(wire).inputs[0] * (1 if wire > 0 else -1)

    def conjuncts(self, wire: int) -> list[int]:
        """Return the wires that `wire` is the conjunction of, through any depth of ANDs."""
        found = []
        seen = {TRUE}
        pending = [wire]
        while pending:
            wire = pending.pop()
            if wire in seen:
                continue
            seen.add(wire)
            if wire > TRUE:
                gate = self.gate(wire)
                if not gate.is_xor and len(gate.inputs) > 1:
                    pending += reversed(gate.inputs)
                    continue
            found.append(wire)
        return found

    def _share(self, gate: Gate) -> int:
        self.spend(1)
        wire = self._wires.setdefault(gate, TRUE + len(self._gates) + 1)
        if wire > TRUE + len(self._gates):
            self._gates.append(gate)
        return wire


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
