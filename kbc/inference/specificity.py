"""Ranks defaults by Pearl's tolerance partition (System Z)."""

from collections.abc import Mapping, Sequence

from kbc.budget import Budget
from kbc.sat.oracle import Oracle


def tolerance_ranks(
    oracle: Oracle, verified: Mapping[int, int], facts: Sequence[int], budget: Budget
) -> dict[int, int]:
    """Rank each default, from 0 for the most general. Those that have no rank are left out.

    A default is its abnormality atom, which `verified` maps to a literal for its premise. It is
    tolerated by a set of defaults if its premise can hold while none of them is abnormal.
    """
    ranks: dict[int, int] = {}
    for rank in range(len(verified)):
        left = [atom for atom in verified if atom not in ranks]
        normal = [*facts, *(-atom for atom in left)]
        for atom in left:
            if atom not in ranks and oracle.solve([*normal, verified[atom]], budget):
                model = oracle.model()
                ranks |= {other: rank for other in left if verified[other] in model} | {atom: rank}
                budget.check()
        if not any(atom in ranks for atom in left):
            break
    return ranks
