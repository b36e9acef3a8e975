"""Chooses the values of revision markers.

A revision weakens a rule by adding `unless ab_R1` to it, so the rule is off where that marker is
true. Each marker is kept false if possible. Where they cannot all be false, the newer marker has
the first claim.
"""

from collections.abc import Callable, Sequence

from kbc._native import Cnf


def preferred_markers(
    is_possible: Callable[[list[int]], bool], markers: Sequence[int]
) -> list[int]:
    """Return a literal for each marker. Both lists are oldest first.

    From the newest down, each is false if that is consistent with the choices already made.
    """
    chosen: list[int] = []
    for marker in reversed(markers):
        chosen.append(-marker if is_possible([*chosen, -marker]) else marker)
    return chosen[::-1]


def with_markers_fixed(cnf: Cnf, literals: Sequence[int]) -> Cnf:
    """Turn the markers, which are the last atoms, into helpers that are defined as constants."""
    if not literals:
        return cnf
    units = [number for literal in literals for number in (literal, 0)]
    atoms = cnf.atoms - len(literals)
    return Cnf(atoms, cnf.variables, units + cnf.definitions(), cnf.constraints())
