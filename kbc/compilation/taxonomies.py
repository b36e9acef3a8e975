"""Recognises a taxonomy, and gives the order in which the compiler should decide its classes.

The classes are fixed atoms, and a clause `child -> parent` is an edge between two of them. If
sibling classes exclude each other, each model has one path of classes. Deciding them from the top
down then takes one node for each class, however many properties they share. A tree decomposition
sees only how the shared properties tie the branches together, and misses that order.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from random import Random

from kbc._native import Cnf, Solver
from kbc.budget import Budget

# A smaller taxonomy is compiled quickly in any order.
FEWEST_CLASSES = 32
# The test samples this many pairs of siblings, and as many pairs of leaves, and gives each this
# much effort. The order is worth trying if this share of the pairs exclude each other.
_PAIRS, _EFFORT_FOR_A_PAIR, _SHARE_EXCLUDED = 12, 200_000, 1 / 3


def classes_in_order(cnf: Cnf, fixed: Collection[int], budget: Budget) -> list[int]:
    """Return the fixed atoms from the top down, or none unless they are exclusive classes."""
    if len(fixed) < FEWEST_CLASSES:
        return []
    among, children = set(fixed), defaultdict[int, list[int]](list)
    for clause in budget.watching(cnf):
        if len(clause) == 2 and -min(clause) in among and max(clause) in among:
            children[max(clause)].append(-min(clause))
    below = {child for own in children.values() for child in own}
    if len(below) < FEWEST_CLASSES or not _are_exclusive(cnf, children, below, budget):
        return []
    sizes = _sizes(children, sorted(below | children.keys()))
    return sorted(fixed, key=lambda atom: -sizes.get(atom, 0))


def _are_exclusive(
    cnf: Cnf, children: Mapping[int, list[int]], below: set[int], budget: Budget
) -> bool:
    """Estimate from a sample of pairs whether the classes exclude each other."""
    rng, solver = Random(0), Solver(cnf)
    families = [own for own in children.values() if len(own) > 1]
    leaves = sorted(below - children.keys())
    if not families or len(leaves) < 2:
        return True  # A chain has a single path.
    pairs = [rng.sample(own, 2) for _ in range(_PAIRS) for own in (rng.choice(families), leaves)]
    effort = _EFFORT_FOR_A_PAIR + len(cnf)
    excluded = sum(solver.solve(pair, effort, budget) is False for pair in pairs)
    return excluded >= _SHARE_EXCLUDED * len(pairs)


def _sizes(children: Mapping[int, list[int]], classes: Sequence[int]) -> dict[int, float]:
    """Count the paths down from each class. An edge that closes a cycle adds nothing."""
    sizes: dict[int, float] = {}
    pending = list(classes)  # A class waits here negated until its children have their sizes.
    while pending:
        atom = pending.pop()
        if atom < 0:
            sizes[-atom] = 1.0 + sum(sizes[child] for child in children.get(-atom, ()))
        elif atom not in sizes:
            sizes[atom] = 0
            pending += [-atom, *children.get(atom, ())]
    return sizes
