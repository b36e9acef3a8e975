"""Gates to clauses: directly where a formula is clause-like, by Tseitin definitions elsewhere.

Every definition goes both ways, so a helper is a function of the atoms and never changes a count.
A helper is numbered after its inputs, which the native code relies on.
"""

from collections.abc import Iterable

from kbc._native import Cnf
from kbc.budget import STEPS_PER_CHECK, Budget
from kbc.encoding.xag import Xag, bottom_up, is_gate

# Distributing `prefix | (a & b & ...)` copies the prefix, so only a short one is worth it.
_MAX_PREFIX = 8


class Encoder:
    """An encoder of wires, which collects flat clause lists, each clause ending in 0."""

    def __init__(self, xag: Xag, variables: int, budget: Budget) -> None:
        self.xag = xag
        self.variables = variables
        self.definitions: list[int] = []
        self.constraints: list[int] = []
        self._helpers: dict[int, int] = {}
        self._budget = budget
        self._steps = 0

    def require(self, wire: int) -> int:
        """Add constraints that make `wire` true, and return how many."""
        count = 0
        # Each entry stands for `prefix | wire`.
        pending: list[tuple[list[int], int]] = [([], wire)]
        while pending:
            self._step()
            prefix, wire = pending.pop()
            parts = self._conjuncts(wire)
            if parts != [wire]:
                pending += [(prefix, part) for part in reversed(parts)]
                continue
            disjuncts = [-negated for negated in self.xag.conjuncts(-wire)]
            gates = [disjunct for disjunct in disjuncts if self.xag.opens(disjunct)]
            if len(gates) == 1 and len(prefix) + len(disjuncts) - 1 <= _MAX_PREFIX:
                others = [self.literal(d) for d in disjuncts if d != gates[0]]
                pending.append((prefix + others, gates[0]))
            else:
                self.constraints += [*prefix, *map(self.literal, disjuncts), 0]
                count += 1
        return count

    def assumptions(self, wire: int) -> list[int]:
        """Return literals whose conjunction is equivalent to `wire`, which must not be FALSE."""
        return [self.literal(conjunct) for conjunct in self.xag.conjuncts(wire)]

    def literal(self, wire: int) -> int:
        """Return a literal that is equivalent to `wire`, which must not be a constant."""
        if not is_gate(wire):
            return wire
        wire = self.xag.unsealed(wire)
        for gate in bottom_up(abs(wire), self._gates_under, self._helpers):
            self._define(gate)
        return self._helpers[wire] if wire > 0 else -self._helpers[-wire]

    def _conjuncts(self, wire: int) -> list[int]:
        if not (is_gate(wire) and self.xag.gate(wire).is_xor):
            return self.xag.conjuncts(wire)
        # Each side of an XOR is written twice. Unfolding a nested one would double and redouble.
        sides = self.xag.gate(wire).inputs
        left, right = (side if self._is_flat(side) else self.literal(side) for side in sides)
        right = right if wire > 0 else -right
        return [self.xag.any_of([left, right]), self.xag.any_of([-left, -right])]

    def _is_flat(self, wire: int) -> bool:
        return not is_gate(wire) or not (self.xag.gate(wire).is_xor or self._gates_under(wire))

    def _gates_under(self, wire: int) -> list[int]:
        inputs = self.xag.gate(wire).inputs
        return [abs(self.xag.unsealed(below)) for below in inputs if is_gate(below)]

    def _step(self) -> None:
        self._steps += 1
        if self._steps % STEPS_PER_CHECK == 0:
            self._budget.check()

    def _define(self, wire: int) -> None:
        self._step()
        gate = self.xag.gate(wire)
        inputs = [self.literal(below) for below in gate.inputs]
        self.variables += 1
        self._helpers[wire] = out = self.variables
        if gate.is_xor:
            a, b = inputs
            self.definitions += [-out, a, b, 0, -out, -a, -b, 0, out, -a, b, 0, out, a, -b, 0]
        else:
            for literal in inputs:
                self.definitions += [-out, literal, 0]
            self.definitions += [out, *(-literal for literal in inputs), 0]


def conjoin(cnf: Cnf, xag: Xag, wires: Iterable[int], budget: Budget) -> Cnf:
    """Return a new Cnf with the clauses of `cnf` and those that make the wires true."""
    encoder = Encoder(xag, cnf.variables, budget)
    for wire in wires:
        encoder.require(wire)
    definitions = cnf.definitions() + encoder.definitions
    return Cnf(cnf.atoms, encoder.variables, definitions, cnf.constraints() + encoder.constraints)
