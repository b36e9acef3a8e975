"""Permutations of literals that commute with negation.

A permutation is stored sparsely, as a dict from each variable that moves to the literal that it
becomes.
"""

Permutation = dict[int, int]


def image(permutation: Permutation, literal: int) -> int:
    moved = permutation.get(abs(literal), abs(literal))
    return moved if literal > 0 else -moved


def composed(first: Permutation, then: Permutation) -> Permutation:
    images = ((x, image(then, first.get(x, x))) for x in first.keys() | then.keys())
    return {x: y for x, y in images if x != y}


def conjugate(permutation: Permutation, by: Permutation) -> Permutation:
    """Return `permutation` with every literal in it renamed by `by`."""
    pairs = ((image(by, x), image(by, y)) for x, y in permutation.items())
    return {abs(x): y if x > 0 else -y for x, y in pairs}


def is_involution(permutation: Permutation) -> bool:
    """Tell whether the permutation is its own inverse, as a swap is."""
    return all(image(permutation, y) == x for x, y in permutation.items())
