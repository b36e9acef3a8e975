"""The symmetry group of some gates, in the forms that the engines and the reports need.

A `Group` collects the twins, the generators and the families of swaps. From those it makes
symmetry-breaking clauses, a list of permutations for Davis-Putnam search, and the orbits of the
variables.
"""

from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import pairwise

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.logic.gates import Gates
from kbc.solving.symmetry.breaking import lex_leader
from kbc.solving.symmetry.graph import SymmetryGraph
from kbc.solving.symmetry.permutations import Permutation
from kbc.solving.symmetry.rows import families_of


class Group:
    """The symmetry group of some gates: its generators, twins and families of swaps."""

    def __init__(
        self, gates: Gates, kinds: Sequence[Hashable], negations: bool, budget: Budget
    ) -> None:
        self.graph = SymmetryGraph(gates, kinds, negations, budget)
        self.twins = self.graph.twins
        self.generators = self.graph.generators(budget)
        self.families = families_of(self.generators, budget)

    def broken(self, cnf: Cnf, atoms: Collection[int]) -> Cnf:
        """Return `cnf`, which must have the models of the gates, with symmetry-breaking clauses.

        The result is for solving only: it counts all its variables as atoms, and has no
        definitions.
        """
        flat, variables = lex_leader(
            self.generators, self.families, self.twins, atoms, cnf.variables
        )
        return Cnf(variables, variables, [], cnf.definitions() + cnf.constraints() + flat)

    def permutations(self) -> Iterator[Permutation]:
        """Yield far more symmetries than generate the group, so some survive an assignment."""
        yield from self.generators
        yield from (swap for family in self.families for swap in family.swaps)
        yield from ({a: b, b: a} for twins in self.twins for a, b in pairwise(twins))

    def orbits(self) -> list[list[int]]:
        """Return the sets of variables that symmetries take to one another."""
        links: dict[int, list[int]] = {}
        for permutation in [*self.generators, *(dict(pairwise([*t, t[0]])) for t in self.twins)]:
            for x, y in permutation.items():
                links.setdefault(x, []).append(abs(y))
        orbits = []
        for start in sorted(links):
            orbit = []
            pending = [start]
            for variable in pending:
                if variable in links:
                    orbit.append(variable)
                    pending += links.pop(variable)
            if len(orbit) > 1:
                orbits.append(sorted(orbit))
        return orbits
