"""Ranks defaults by Pearl's tolerance partition (System Z).

A set of defaults tolerates a default if its premise can hold while no default of the set is broken.
Rank 0 has the defaults that the whole set tolerates, rank 1 those that the rest then tolerate, and
so on. The native code tries first, with a bounded effort. `ranking.py` applies this to a base.
"""

from collections.abc import Mapping, Sequence

from kbc import _native, efforts
from kbc._native import Cnf
from kbc.budget import Budget


def tolerance_ranks(
    cnf: Cnf, verified: Mapping[int, int], facts: Sequence[int], budget: Budget
) -> dict[int, int]:
    """Rank each default, from 0 for the most general. Those that have no rank are left out.

    `verified` maps the abnormality atom of each default to a literal for its premise. The literals
    `facts` hold throughout.
    """
    patience = efforts.OWN_EFFORT + efforts.OWN_EFFORT_PER_CLAUSE * len(cnf)
    atoms, premises = list(verified), list(verified.values())
    found = _native.tolerance_ranks(cnf, facts, atoms, premises, patience, budget)
    if found is None:
        return _by_oracle(cnf, verified, facts, budget)
    return {atom: rank for atom, rank in zip(atoms, found, strict=True) if rank >= 0}


def _by_oracle(
    cnf: Cnf, verified: Mapping[int, int], facts: Sequence[int], budget: Budget
) -> dict[int, int]:
    """Rank with a SAT call for each default and rank. The oracle can pass hard ones to CaDiCaL."""
    from kbc.sat.oracle import Oracle

    oracle, ranks = Oracle(cnf), dict[int, int]()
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
