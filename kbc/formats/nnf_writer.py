"""A compiled circuit in the formats of d4 and c2d, over just the base's atoms.

What the reduction took out goes back in: the backbone at the root, and an atom's equivalents beside
it. c2d's readers expect a smooth circuit, whose branches all mention the same variables; d4's need
that only for atoms with equivalents, which are not free where the circuit leaves them out.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kbc._native import Reduction, Table
from kbc.formats.text import from_lines

# Literals, and the numbers of earlier nodes.
Branch = tuple[list[int], list[int]]
Nodes = list[list[Branch]]


def nnf_text(reduction: Reduction, table: Table, dialect: str) -> str:
    nodes = _over_atoms(reduction, table, dialect == "c2d") if reduction.consistent else [[]]
    lines = _c2d_lines(nodes, reduction.atoms) if dialect == "c2d" else _d4_lines(nodes)
    return from_lines(lines)


def branches_of(row: Sequence[int]) -> Iterator[Branch]:
    at = 0
    while at < len(row):
        middle = at + 2 + row[at]
        end = middle + row[at + 1]
        yield list(row[at + 2 : middle]), list(row[middle:end])
        at = end


def _over_atoms(reduction: Reduction, table: Table, smooth: bool) -> Nodes:
    copies = defaultdict(list)
    for atom, image in reduction.equivalents().items():
        copies[image].append(atom)
        copies[-image].append(-atom)
    fixed = {*map(abs, reduction.backbone()), *reduction.equivalents()}
    open_atoms = (atom for atom in range(1, reduction.atoms + 1) if atom not in fixed)
    padded = {atom for atom in open_atoms if smooth or atom in copies}

    nodes: Nodes = []
    either: dict[int, int] = {}

    def padding(missing: int) -> Iterator[int]:
        while missing:
            atom = missing.bit_length() - 1
            missing ^= 1 << atom
            if atom not in either:
                either[atom] = len(nodes)
                nodes.append([([x, *copies.get(x, ())], []) for x in (atom, -atom)])
            yield either[atom]

    numbers: list[int] = []
    mentioned: list[int] = []  # bit sets of padded atoms
    for index in range(1, len(table)):
        branches = list(branches_of(table[index]))
        masks = [
            sum(1 << abs(x) for x in literals if abs(x) in padded)
            + sum(mentioned[c] for c in below)
            for literals, below in branches
        ]
        is_root = index == len(table) - 1
        mentioned.append(sum(1 << atom for atom in padded) if is_root else 0)
        for mask in masks:
            mentioned[-1] |= mask
        node = [
            (
                [y for x in literals if abs(x) <= reduction.atoms for y in (x, *copies.get(x, ()))]
                + (reduction.backbone() if is_root else []),
                [*(numbers[child] for child in below), *padding(mentioned[-1] ^ mask)],
            )
            for (literals, below), mask in zip(branches, masks, strict=True)
        ]
        numbers.append(len(nodes))
        nodes.append(node)
    return nodes


def _d4_lines(nodes: Nodes) -> Iterator[str]:
    """The root is node 1, and every node is declared before its edges."""
    if not nodes[-1]:
        yield "f 1 0"
        return
    count = len(nodes)
    yield from (f"o {number} 0" for number in range(1, count + 1))
    true, last = count + 1, count + 1
    yield f"t {true} 0"
    for index, branches in enumerate(nodes):
        for literals, children in branches:
            target = count - children[0] if children else true
            if len(children) > 1:
                target = last = last + 1
                yield f"a {target} 0"
                yield from (f"{target} {count - child} 0" for child in children)
            yield " ".join(map(str, [count - index, target, *literals, 0]))


def _c2d_lines(nodes: Nodes, atoms: int) -> list[str]:
    lines: list[str] = []
    leaves: dict[int, int] = {}
    numbers: list[int] = []
    edges = 0

    def add(head: str, children: Sequence[int]) -> int:
        nonlocal edges
        edges += len(children)
        lines.append(" ".join(map(str, [head, len(children), *children])))
        return len(lines) - 1

    def leaf(literal: int) -> int:
        if literal not in leaves:
            leaves[literal] = len(lines)
            lines.append(f"L {literal}")
        return leaves[literal]

    for branches in nodes:
        ands = [
            add("A", [*map(leaf, own), *(numbers[c] for c in below)]) for own, below in branches
        ]
        opposed = set(branches[0][0]) & {-x for x in branches[-1][0]} if len(ands) == 2 else ()
        decision = min(map(abs, opposed), default=0)
        numbers.append(ands[0] if len(ands) == 1 else add(f"O {decision}", ands))
    return [f"nnf {len(lines)} {edges} {atoms}", *lines]
