"""Expands a query into a disjunction of cubes, which are conjunctions of literals.

A compiled form answers one cube at a time. A formula with too many cubes is left to a SAT solver.
"""

from kbc.encoding.xag import Xag

Cube = frozenset[int]


def cubes_of(xag: Xag, wire: int, *, disjoint: bool = False) -> list[Cube] | None:
    """Expand a wire into cubes, or return None if a SAT solver would be the quicker way.

    No model satisfies two `disjoint` cubes.
    """
    cubes = xag.cubes(wire, disjoint)
    return None if cubes is None else list(map(Cube, cubes))
