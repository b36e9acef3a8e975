"""Rebuilds a compiled circuit over all the base's atoms, and smooths it for export.

Before compiling, kbc removes the backbone and all but one of each set of equivalent atoms. They are
put back here: the backbone at the root, and an atom's equivalents beside it.

A circuit is *smooth* if all branches of a node mention the same variables, and c2d's readers expect
that. d4's readers take a missing variable to be free. That is wrong for an atom with equivalents,
so for d4 only those atoms are smoothed.

Padding each branch atom by atom can be quadratic. So the atoms are put in the order in which the
circuit meets them. Those that a branch lacks then form few runs, and a run is padded with a
logarithmic number of shared blocks (Shih, Van den Broeck, Beame and Amarilli, 2019).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from kbc._native import Reduction, Table
from kbc.budget import Budget

# A branch is the conjunction of some literals and of earlier nodes, given by their numbers.
Branch = tuple[list[int], list[int]]
Nodes = list[list[Branch]]


def branches_of(row: Sequence[int]) -> Iterator[Branch]:
    """Yield the branches in a row of a circuit's table.

    A branch is stored as a count of literals, a count of children, the literals, and the children.
    """
    at = 0
    while at < len(row):
        middle = at + 2 + row[at]
        end = middle + row[at + 1]
        yield list(row[at + 2 : middle]), list(row[middle:end])
        at = end


def over_atoms(reduction: Reduction, table: Table, smooth: bool, budget: Budget) -> Nodes:
    """Rebuild a circuit over the base's atoms, and return its nodes with the root last.

    Unless `smooth`, branches are padded only with the atoms that have equivalents.
    """
    atoms = reduction.atoms
    copies = defaultdict(list)
    for atom, image in reduction.equivalents().items():
        copies[image].append(atom)
        copies[-image].append(-atom)
    fixed = {*map(abs, reduction.backbone()), *reduction.equivalents()}
    padded = {a for a in range(1, atoms + 1) if a not in fixed and (smooth or a in copies)}

    budget.stage("smoothing", 2 * len(table))
    places = dict[int, int]()
    uses = Counter[int]()
    for index in range(1, len(table)):
        budget.check(index)
        for literals, below in branches_of(table[index]):
            uses.update(below)
            for atom in filter(padded.__contains__, map(abs, literals)):
                places.setdefault(atom, len(places))
    padding = _Padding([*places, *sorted(padded - places.keys())], copies)

    nodes = padding.nodes
    numbers = list[int]()
    # An atom's place is its position in the padding order. The places under each node are kept
    # until its last use, as the lowest place and the bits from there on, which keeps a set small.
    mentioned: dict[int, tuple[int, int]] = {}
    for index in range(1, len(table)):
        budget.check(len(table) + index)
        branches = list(branches_of(table[index]))
        is_root = index == len(table) - 1
        sets = [
            [
                _set_of([places[abs(x)] for x in literals if abs(x) in places]),
                *(mentioned[child] for child in below),
            ]
            for literals, below in branches
        ]
        if is_root:  # The root must mention every padded atom.
            lowest = 0
            whole = (1 << len(padded)) - 1
        else:
            lowest = min((at for each in sets for at, bits in each if bits), default=0)
            whole = 0
        masks = [sum(bits << (at - lowest) for at, bits in each if bits) for each in sets]
        for mask in masks:
            whole |= mask
        node = []
        for (literals, below), mask in zip(branches, masks, strict=True):
            own = [y for x in literals if abs(x) <= atoms for y in (x, *copies.get(x, ()))]
            children = [*(numbers[child] for child in below), *padding.of(lowest, whole ^ mask)]
            if is_root:
                own += reduction.backbone()
            node.append((own, children))
            for child in below:
                uses[child] -= 1
                if not uses[child]:
                    del mentioned[child]
        mentioned[len(numbers)] = lowest, whole
        numbers.append(len(nodes))
        nodes.append(node)
    return nodes


def _set_of(places: list[int]) -> tuple[int, int]:
    """Pack a set of places into its lowest place and the bits from there on."""
    lowest = min(places, default=0)
    bits = bytearray((max(places, default=0) - lowest) // 8 + 1)
    for place in places:
        bits[(place - lowest) // 8] |= 1 << (place - lowest) % 8
    return lowest, int.from_bytes(bits, "little")


class _Padding:
    """A store of nodes that are always true and mention a block of `atoms`.

    A block has 2^k atoms, and starts at a multiple of 2^k.
    """

    def __init__(self, atoms: list[int], copies: dict[int, list[int]]) -> None:
        self.nodes: Nodes = []
        self._atoms = atoms
        self._copies = copies
        self._blocks: dict[tuple[int, int], int] = {}

    def of(self, place: int, missing: int) -> Iterator[int]:
        """Yield the blocks that make up a set of places, given as bits from `place` on."""
        while missing:
            skipped = (missing & -missing).bit_length() - 1
            missing >>= skipped
            run = (missing ^ (missing + 1)).bit_length() - 1
            missing >>= run
            place += skipped
            end = place + run
            while place < end:
                size = 1 << ((end - place).bit_length() - 1)
                size = min(size, place & -place or size)
                yield self._block(place, size)
                place += size

    def _block(self, start: int, size: int) -> int:
        """Return the number of a block's node, making it if it is new.

        This recurses only as deep as the logarithm of the size.
        """
        if (start, size) not in self._blocks:
            atom = self._atoms[start]
            half = size // 2
            if size == 1:
                node = [([x, *self._copies.get(x, ())], list[int]()) for x in (atom, -atom)]
            else:
                node = [([], [self._block(start, half), self._block(start + half, half)])]
            self._blocks[start, size] = len(self.nodes)
            self.nodes.append(node)
        return self._blocks[start, size]
