"""A static variable order for BDDs: one that keeps each clause's variables close together.

FORCE (Aloul, Markov and Sakallah, 2003) moves every variable to the mean centre of its clauses
until the total span stops shrinking. It only finds a local optimum, so it is started from the
base's own order, which people tend to write by topic, and from a depth-first one.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# FORCE need not reach a fixed point, and each round adds two candidates to measure. More rounds
# might find a narrower order, at a cost linear in the clauses for each.
_ROUNDS = 40
Positions = NDArray[np.float64]


def static_order(variables: int, clauses: Sequence[Sequence[int]]) -> list[int]:
    """Order the variables from the top level down. Each must occur in a clause."""
    members = np.fromiter((abs(literal) - 1 for c in clauses for literal in c), np.intp)
    sizes = np.fromiter(map(len, clauses), np.intp)
    starts = np.cumsum(sizes) - sizes
    degrees = np.bincount(members, minlength=variables)

    def width(positions: Positions) -> float:
        """Sum, over the cuts between levels, the variables above that share a clause below.

        A BDD's width at a cut is at most exponential in the number of those variables.
        """
        reach = positions.copy()
        lowest = np.maximum.reduceat(positions[members], starts)
        np.maximum.at(reach, members, np.repeat(lowest, sizes))
        return float((reach - positions).sum())

    def pulled(positions: Positions) -> Positions:
        """Do one round of FORCE."""
        centres = np.add.reduceat(positions[members], starts) / sizes
        return _ranks(np.bincount(members, np.repeat(centres, sizes), variables) / degrees)

    candidates = []
    for positions in (np.arange(variables, dtype=float), _depth_first(variables, clauses)):
        for _ in range(_ROUNDS):
            candidates += [positions, variables - 1 - positions]
            moved = pulled(positions)
            if np.array_equal(moved, positions):
                break
            positions = moved
    return [int(variable) + 1 for variable in np.argsort(min(candidates, key=width))]


def _ranks(keys: NDArray[np.generic]) -> Positions:
    return np.argsort(np.argsort(keys, kind="stable")).astype(float)


def _depth_first(variables: int, clauses: Sequence[Sequence[int]]) -> Positions:
    """Place the variables depth first, from the busiest one.

    Each quiet neighbour is finished before the next busy one is begun.
    """
    clauses_of: list[list[int]] = [[] for _ in range(variables + 1)]
    for index, clause in enumerate(clauses):
        for literal in clause:
            clauses_of[abs(literal)].append(index)

    def degree(variable: int) -> int:
        return len(clauses_of[variable])

    positions = np.full(variables, -1.0)
    expanded = bytearray(len(clauses))
    pending = sorted(range(1, variables + 1), key=degree)
    placed = 0
    while placed < variables:
        variable = pending.pop()
        if positions[variable - 1] >= 0:
            continue
        positions[variable - 1] = placed
        placed += 1
        neighbours: set[int] = set()
        for index in clauses_of[variable]:
            if not expanded[index]:
                expanded[index] = True
                neighbours.update(map(abs, clauses[index]))
        pending += sorted(neighbours, key=lambda other: (degree(other), other), reverse=True)
    return positions
