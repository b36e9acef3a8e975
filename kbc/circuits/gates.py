"""Rebuilds a circuit as a flat list of two-input gates, for the JavaScript module.

The caller chooses the inputs, called *leaves*, and says which leaves belong to each literal. The
result is smooth: every term of it has the leaves of one literal of each counted atom. A literal may
have no leaf. Leaving out the literals that others imply, such as "x is not 3", makes the circuit
far smaller.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from kbc.budget import Budget
from kbc.circuits.counter import Counter
from kbc.formats.nnf.smoothing import branches_of


class BinaryGates:
    """AND and OR gates of two inputs, in which equal gates are shared.

    The nodes are numbered: first the leaves, then true and false, then each gate after its inputs.
    """

    def __init__(self, leaves: int) -> None:
        self.true, self.false = leaves, leaves + 1
        self.root = self.false
        self.nodes: dict[tuple[bool, int, int], int] = {}  # by whether it is an AND, and its inputs

    def either(self, left: int, right: int) -> int:
        return right if left == self.false else self._gate(False, left, right)

    def both(self, left: int, right: int) -> int:
        if self.true in (left, right):
            return right if left == self.true else left
        return self._gate(True, left, right)

    def all_of(self, inputs: Sequence[int]) -> int:
        """Return the conjunction of some nodes, which must be sorted.

        The list is split at the highest bit in which the nodes' numbers differ, so that two long
        lists which differ in one place share nearly all their gates. The recursion is thus no
        deeper than a node's number has bits.
        """
        if len(inputs) < 2:
            return inputs[0] if inputs else self.true
        shift = (inputs[0] ^ inputs[-1]).bit_length() - 1
        middle = bisect_left(inputs, inputs[-1] >> shift << shift)
        return self.both(self.all_of(inputs[:middle]), self.all_of(inputs[middle:]))

    def _gate(self, is_and: bool, left: int, right: int) -> int:
        return self.nodes.setdefault((is_and, left, right), self.false + 1 + len(self.nodes))


def gates_of(
    counter: Counter, leaves: Mapping[int, Sequence[int]], size: int, budget: Budget
) -> BinaryGates:
    """Rebuild a counter's circuit. `leaves` maps literals of the counted atoms to their leaves.

    The leaves are numbered below `size`. No two models may have the same leaves.
    """
    gates = BinaryGates(size)
    if not counter.reduction.consistent:
        return gates
    # The circuit has only one of several equivalent atoms, and none of the backbone.
    images, backbone, own = counter.images, set(counter.reduction.backbone()), defaultdict(list)
    for leaf, literal in sorted((leaf, x) for x, some in leaves.items() for leaf in some):
        if abs(literal) in images:
            own[images[literal] if literal > 0 else -images[-literal]].append(leaf)
    counted = sorted(set(map(abs, images.values())))
    bits = {atom: 1 << place for place, atom in enumerate(counted)}
    table, nodes, mentioned = counter.native.table(), list[int](), list[int]()

    def free(missing: int) -> Iterator[int]:
        """Yield the node `!a | a` for each atom a in a set of bits, to smooth a branch."""
        while missing:
            atom, missing = counted[(missing & -missing).bit_length() - 1], missing & missing - 1
            yield gates.either(gates.all_of(own[-atom]), gates.all_of(own[atom]))

    for index in budget.watching(range(1, len(table))):
        branches = list(branches_of(table[index]))
        masks = [
            sum(bits.get(abs(x), 0) for x in literals) + sum(mentioned[c] for c in children)
            for literals, children in branches
        ]
        whole = (1 << len(counted)) - 1 if index == len(table) - 1 else 0
        for mask in masks:
            whole |= mask
        node = gates.false
        for (literals, children), mask in zip(branches, masks, strict=True):
            # The children are chained from the largest down, since a long series of totals is cheap
            # to multiply by a short one.
            product = gates.true
            children.sort(key=lambda child: -mentioned[child].bit_count())
            for child in (*(nodes[child] for child in children), *free(whole ^ mask)):
                product = gates.both(product, child)
            cube = gates.all_of(sorted(leaf for x in literals for leaf in own.get(x, ())))
            node = gates.either(node, gates.both(cube, product))
        nodes.append(node)
        mentioned.append(whole)
    forced = sorted(leaf for x, some in leaves.items() if x in backbone for leaf in some)
    gates.root = gates.both(gates.all_of(forced), nodes[-1])
    return gates
