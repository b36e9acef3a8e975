"""Symmetry-breaking clauses, by the lex-leader method (Crawford, Ginsberg, Luks and Roy, 1996).

Read a model as a word, with the atoms in one fixed order. The clauses demand that a model does not
come before its image under any of the chosen symmetries. The last model of each class of symmetric
models meets all these demands at once, so every class keeps a model.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from kbc.solving.symmetry.permutations import Permutation, image
from kbc.solving.symmetry.rows import Family

# Further along, a comparison seldom decides anything, unless it is between two rows.
_LONGEST_COMPARISON = 50


def lex_leader(
    generators: Sequence[Permutation],
    families: Sequence[Family],
    twins: Sequence[Sequence[int]],
    atoms: Collection[int],
    variables: int,
) -> tuple[list[int], int]:
    """Return lex-leader clauses that each end in 0, and the variable count with their helpers.

    Every symmetry must map `atoms` onto themselves. Only those are compared.
    """
    ranks = {atom: rank for rank, atom in enumerate(_order(families, atoms))}

    def moved(permutation: Permutation) -> list[int]:
        return sorted(ranks.keys() & permutation.keys(), key=ranks.__getitem__)

    flat: list[int] = []
    for each in twins:
        for a, b in pairwise(moved(dict.fromkeys(each, 0))):
            flat += [a, -b, 0]
    chosen = [(swap, moved(swap)) for f in families for swap in _neighbouring(f, ranks)]
    swaps = {frozenset(swap.items()) for family in families for swap in family.swaps}
    others = (each for each in generators if frozenset(each.items()) not in swaps)
    chosen += [(each, moved(each)[:_LONGEST_COMPARISON]) for each in others]
    for permutation, compared in chosen:
        unless: list[int] = []  # that the words differ before here
        for x in compared:
            y = permutation[x]
            if ranks[abs(y)] < ranks[x] and image(permutation, y) == x:
                continue
            flat += [*unless, x, -y, 0]
            if y == -x:
                break
            variables += 1
            flat += [*unless, x, variables, 0, *unless, -y, variables, 0]
            unless = [-variables]
    return flat, variables


def _order(families: Sequence[Family], atoms: Collection[int]) -> list[int]:
    """Order the atoms column by column, so that every column has its rows in the same order."""
    order: dict[int, None] = {}
    for family in families:
        columns = [family.column]
        for column in columns:
            if order.keys().isdisjoint(column):
                order |= dict.fromkeys(column)
                swaps = (s for f in families for s in f.partners.get(column[0], {}).values())
                if column is family.column:
                    columns += [[abs(image(swap, x)) for x in column] for swap in swaps]
    return [atom for atom in order | dict.fromkeys(atoms) if atom in atoms]


def _neighbouring(family: Family, ranks: dict[int, int]) -> Iterator[Permutation]:
    """Pick the swaps of each row with the next only. The other comparisons follow from those."""
    nearest: dict[int, tuple[int, Permutation]] = {}
    for swap in family.swaps:
        own = ranks.keys() & swap.keys()
        if own:
            leader = min(own, key=ranks.__getitem__)
            rank = ranks[abs(swap[leader])]
            if leader not in nearest or rank < nearest[leader][0]:
                nearest[leader] = rank, swap
    return (swap for _, swap in nearest.values())
