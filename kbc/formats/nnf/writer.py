"""Writes a compiled circuit in the format of d4 or c2d.

d4's format puts literals on the edges, and does not state the number of atoms. c2d's has a node for
each literal and a header with the counts, and its circuits are smooth.
"""

from collections.abc import Iterator, Sequence

from kbc._native import Reduction, Table
from kbc.budget import Budget
from kbc.formats.nnf.smoothing import Nodes, over_atoms
from kbc.formats.text import from_lines


def nnf_text(reduction: Reduction, table: Table, dialect: str, budget: Budget) -> tuple[str, int]:
    """Return the text, and the number of atoms that a reader will take it to have."""
    nodes = over_atoms(reduction, table, dialect == "c2d", budget) if reduction.consistent else [[]]
    budget.stage("writing")
    if dialect == "c2d":
        return from_lines(_c2d_lines(nodes, reduction.atoms, budget)), reduction.atoms
    literals = (x for branches in budget.watching(nodes) for own, _ in branches for x in own)
    return from_lines(budget.watching(_d4_lines(nodes))), max(map(abs, literals), default=0)


def _d4_lines(nodes: Nodes) -> Iterator[str]:
    """Write the root as node 1, and declare every node before its edges."""
    if not nodes[-1]:
        yield "f 1 0"
        return
    count = len(nodes)
    yield from (f"o {number} 0" for number in range(1, count + 1))
    true = count + 1
    last = true  # the highest number that a node has so far
    yield f"t {true} 0"
    for index, branches in enumerate(nodes):
        for literals, children in branches:
            target = count - children[0] if children else true
            if len(children) > 1:
                last += 1
                target = last
                yield f"a {target} 0"
                yield from (f"{target} {count - child} 0" for child in children)
            yield " ".join(map(str, [count - index, target, *literals, 0]))


def _c2d_lines(nodes: Nodes, atoms: int, budget: Budget) -> list[str]:
    """Write the header, and then the nodes with the root last. A node's number is its position."""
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

    for branches in budget.watching(nodes):
        ands = [
            add("A", [*map(leaf, own), *(numbers[c] for c in below)]) for own, below in branches
        ]
        decision = 0
        if len(ands) == 2:
            opposed = set(branches[0][0]) & {-x for x in branches[1][0]}
            decision = min(map(abs, opposed), default=0)
        numbers.append(ands[0] if len(ands) == 1 else add(f"O {decision}", ands))
    return [f"nnf {len(lines)} {edges} {atoms}", *lines]
