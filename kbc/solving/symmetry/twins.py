"""Finds twins: atoms that can be swapped for each other while every other atom stays in place.

Real bases have thousands of twins. They are found directly, because igraph would return a
permutation of the whole graph for each.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

from kbc.budget import Budget

Terms = frozenset[tuple[int, int]]  # literals with their weights
Constraint = tuple[Terms, int]


def twin_classes(
    constraints: Collection[Constraint], kinds: Sequence[Hashable], budget: Budget
) -> list[list[int]]:
    """Find the classes of twins that have more than one atom.

    Atom i is of `kinds[i - 1]`, and twins are of one kind.
    """
    holding: dict[int, list[Constraint]] = defaultdict(list)
    scopes = {}
    for constraint in budget.watching(constraints):
        scopes[constraint] = scope = frozenset(abs(literal) for literal, _ in constraint[0])
        for variable in scope:
            holding[variable].append(constraint)

    def are_twins(a: int, b: int) -> bool:
        swap = {a: b, b: a, -a: -b, -b: -a}
        for terms, bound in holding[a]:
            if (frozenset((swap.get(x, x), w) for x, w in terms), bound) not in constraints:
                return False
        return True

    # Twins have the same neighbours: counting themselves if they meet, and otherwise not.
    buckets: dict[Hashable, list[list[int]]] = defaultdict(list)
    classes = []
    budget.stage("finding interchangeable atoms", len(kinds))
    for atom, kind in enumerate(kinds, 1):
        budget.check(atom)
        near = frozenset[int]().union(*(scopes[constraint] for constraint in holding[atom]))
        keys = [(kind, len(holding[atom]), hash(some)) for some in (near, near - {atom})]
        candidates = (each for key in keys for each in buckets[key])
        twins = next((each for each in candidates if are_twins(atom, each[0])), None)
        if twins:
            twins.append(atom)
            continue
        classes.append([atom])
        for key in set(keys):
            buckets[key].append(classes[-1])
    return [each for each in classes if len(each) > 1]
