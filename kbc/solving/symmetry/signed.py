"""Finds symmetries that may take an atom to the negation of an atom.

They are used to describe a whole base, and during Davis-Putnam search, where the constraints that
remain after some decisions may have symmetries that the base lacks.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

from kbc.budget import Budget
from kbc.logic.connectives import Inequality
from kbc.logic.gates import Gates
from kbc.solving.symmetry.graph import SymmetryGraph
from kbc.solving.symmetry.permutations import image


class SignedGroup:
    """The whole group of some gates, with negations.

    The graph ranks twins, which would hide that `a | b | !c` has three. So each atom is first given
    the sign that occurs more, and one whose signs look alike is not taken for a twin.
    """

    def __init__(self, gates: Gates, kinds: Sequence[Hashable], budget: Budget) -> None:
        places = defaultdict(list)
        distinct = {(frozenset(each.terms().items()), each.bound) for each in gates.inequalities}
        for terms, bound in budget.watching(distinct):
            for literal, weight in terms:
                places[literal].append((len(terms), bound, weight))
        looks = {x: (sorted(places[x]), sorted(places[-x])) for x in range(1, gates.atoms + 1)}
        self._flips = {x: -x for x, (own, other) in looks.items() if own < other}
        loners = {x for x, (own, other) in looks.items() if own and own == other}
        flipped = [
            each._replace(literals=tuple(image(self._flips, x) for x in each.literals))
            for each in budget.watching(gates.inequalities)
        ]
        self.graph = SymmetryGraph(
            Gates(gates.atoms, gates.variables, flipped), kinds, True, budget, loners
        )
        self._links: dict[int, list[int]] = defaultdict(list)
        cycles = (dict(pairwise([*twins, twins[0]])) for twins in self.graph.twins)
        for permutation in (*self.graph.generators(budget), *cycles):
            for pair in permutation.items():
                x, y = (image(self._flips, literal) for literal in pair)
                self._links[x].append(y)
                self._links[-x].append(-y)

    def orbit(self, literal: int) -> list[int]:
        """List the literals that a symmetry takes this one to, itself first."""
        found, seen = [literal], {literal}
        for known in found:
            fresh = set(self._links.get(known, ())) - seen
            found += sorted(fresh)
            seen |= fresh
        return found


def images_below(
    literal: int, rest: Sequence[tuple[Sequence[int], Sequence[int], int]], budget: Budget
) -> list[int]:
    """Find the orbit of a literal in what a search has left of the sums (Benhamou and Saïs, 1994).

    An assignment can make things alike that were not, so this may be more than the root shows.
    """
    variables = sorted({abs(literal), *(abs(x) for literals, _, _ in rest for x in literals)})
    inner = {variable: number for number, variable in enumerate(variables, 1)}
    outer = dict(enumerate(variables, 1))
    sums = [Inequality(tuple(image(inner, x) for x in xs), tuple(ws), b) for xs, ws, b in rest]
    group = SignedGroup(Gates(len(inner), len(inner), sums), [0] * len(inner), budget)
    return [image(outer, x) for x in group.orbit(image(inner, literal))]
