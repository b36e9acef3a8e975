"""Finds interchangeable rows, such as pigeons, holes, colours or the vertices of a clique.

Breaking only a group's generators leaves most of its symmetry. So each generator that is a *swap*,
which means that it is its own inverse, is conjugated by the generators to give a whole *family* of
swaps. A *column* is a set of atoms of which any two are exchanged by some swap of the family.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.solving.symmetry.permutations import Permutation, composed, conjugate, image, is_involution

# All the swaps together may move this many variables. A family is quadratic in its rows, and one
# that is cut short only breaks less symmetry, so time and memory come first.
_MOST_MOVES = 500_000


class Family:
    """A set of swaps that are conjugates of one another. `partners[x][y]` takes x to y."""

    def __init__(self) -> None:
        self.swaps: list[Permutation] = []
        self.partners: dict[int, dict[int, Permutation]] = defaultdict(dict)

    def add(self, swap: Permutation) -> None:
        self.swaps.append(swap)
        for x, y in swap.items():
            self.partners[x].setdefault(y, swap)

    @cached_property
    def column(self) -> list[int]:
        """A long column of the family, found greedily."""
        column = [min(self.partners)]
        candidates = {y for y in self.partners[column[0]] if y > 0}
        while candidates:
            shared = {x: candidates.intersection(self.partners[x]) for x in sorted(candidates)}
            column.append(max(shared, key=lambda x: len(shared[x])))
            candidates = shared[column[-1]]
        return column

    def rows(self) -> list[list[int]] | None:
        """Return three or more rows that the swaps exchange whole, moving nothing else; or None."""
        swaps = [self.partners[self.column[0]][other] for other in self.column[1:]]
        if len(swaps) < 2:
            return None
        first = sorted(swaps[0].keys() & swaps[1].keys())
        rows = [first, *([image(swap, x) for x in first] for swap in swaps)]
        is_disjoint = len({x for row in rows for x in row}) == len(rows) * len(first)
        return rows if is_disjoint and 2 * len(first) == len(swaps[0]) else None


def families_of(generators: Sequence[Permutation], budget: Budget) -> list[Family]:
    """Grow the generators that are swaps into families, and list those longest column first."""
    moving = defaultdict(list)
    for number, generator in enumerate(generators):
        for variable in generator:
            moving[variable].append(number)
    families: list[Family] = []
    known: dict[int, dict[int, Permutation]] = defaultdict(dict)
    moves = 0
    budget.stage("finding interchangeable rows")
    for generator in sorted(generators, key=len):
        seed = _purified(generator, known, budget)
        if moves > _MOST_MOVES or not (seed and is_involution(seed)):
            continue
        family = Family()
        families.append(family)
        family.add(seed)
        for swap in family.swaps:
            budget.check()
            for number, x in {n: y for y in swap for n in moving[y]}.items():
                by = generators[number]
                a, b = image(by, x), image(by, swap[x])
                partner = b if a > 0 else -b
                if moves <= _MOST_MOVES and partner not in family.partners.get(abs(a), ()):
                    family.add(conjugate(swap, by))
                    moves += len(swap)
        for x, partners in family.partners.items():
            known[x] = partners | known[x]
    return sorted(families, key=lambda family: -len(family.column))


def _purified(
    generator: Permutation, known: dict[int, dict[int, Permutation]], budget: Budget
) -> Permutation:
    """Divide known swaps out of a generator for as long as that makes it move less."""

    def smaller(permutation: Permutation) -> Iterator[Permutation]:
        swaps = {}
        for x, y in permutation.items():
            swap = known[x].get(y)
            if swap:
                swaps[id(swap)] = swap
        for swap in swaps.values():
            budget.check()
            rest = composed(permutation, swap)
            if len(rest) < len(permutation):
                yield rest

    while (rest := next(smaller(generator), None)) is not None:
        generator = rest
    return generator
