"""A query as a disjunction of cubes, which is what compiled forms answer."""

from kbc.encoding.xag import FALSE, TRUE, Xag, bottom_up, is_gate

Cube = frozenset[int]
# Past this many cubes, or literals copied, a SAT solver is the quicker way.
_MAX_CUBES = 1024
_MAX_WORK = 1_000_000


class _TooLarge(Exception):
    pass


def cubes_of(xag: Xag, wire: int, *, disjoint: bool = False) -> list[Cube] | None:
    """Expand a wire into cubes, or return None if there would be too many.

    No model satisfies two `disjoint` cubes.
    """
    try:
        return _Expansion(xag, disjoint).cubes(wire)
    except _TooLarge:
        return None


class _Expansion:
    def __init__(self, xag: Xag, disjoint: bool) -> None:
        self.xag = xag
        self.disjoint = disjoint
        self.known: dict[int, list[Cube]] = {TRUE: [Cube()], FALSE: []}
        self.work = 0

    def cubes(self, root: int) -> list[Cube]:
        for wire in bottom_up(root, self._inputs, self.known):
            self.known[wire] = self._expand(wire) if is_gate(wire) else [Cube([wire])]
        return self.known[root]

    def _inputs(self, wire: int) -> list[int]:
        """Return the wires whose cubes are needed to expand `wire`."""
        if not is_gate(wire):
            return []
        gate = self.xag.gate(wire)
        if gate.is_xor or (wire < 0 and self.disjoint):
            return [sign * below for below in gate.inputs for sign in (1, -1)]
        return [below if wire > 0 else -below for below in gate.inputs]

    def _expand(self, wire: int) -> list[Cube]:
        is_xor, inputs = self.xag.gate(wire)
        known = self.known
        if is_xor:
            left = inputs[0]
            right = inputs[1] if wire > 0 else -inputs[1]
            return self._both(known[left], known[-right]) + self._both(known[-left], known[right])
        if wire > 0:
            literals = Cube(below for below in inputs if not is_gate(below))
            result = [literals]
            for below in filter(is_gate, inputs):
                result = self._both(result, known[below])
            return result
        result = []
        earlier_hold = known[TRUE]
        for below in inputs:
            result += self._both(earlier_hold, known[-below])
            if self.disjoint:
                earlier_hold = self._both(earlier_hold, known[below])
        return result

    def _both(self, left: list[Cube], right: list[Cube]) -> list[Cube]:
        """Conjoin two disjunctions of cubes, dropping the contradictory cubes."""
        self.work += len(right) * sum(map(len, left)) + len(left) * sum(map(len, right))
        if len(left) * len(right) > _MAX_CUBES or self.work > _MAX_WORK:
            raise _TooLarge
        return [a | b for a in left for b in right if not any(-literal in a for literal in b)]
