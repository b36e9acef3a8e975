"""A coloured graph whose automorphisms are the symmetries of some gates, for igraph's Bliss.

Each variable has three vertices: one for each literal, and one that joins the two. A binary clause
is an edge. Twins, the atoms that can simply be swapped, are known already. Each is coloured by its
position in its class of twins, so that Bliss finds only the other symmetries.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from importlib.util import find_spec
from math import factorial, prod
from typing import Any, TypeVar

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.errors import InputError
from kbc.logic.gates import Gates
from kbc.runtime.isolation import isolated
from kbc.solving.symmetry.permutations import Permutation
from kbc.solving.symmetry.twins import Terms, twin_classes

T = TypeVar("T")

# Bliss takes no time limit, so a larger graph goes to a process that can be stopped. A smaller one
# is spared the cost of starting it.
_MOST_VERTICES_IN_PROCESS = 10_000
# Branching on small cells gives generators that move little, such as a swap of two rows.
_HEURISTIC = "fs"


class SymmetryGraph:
    def __init__(
        self,
        gates: Gates,
        kinds: Sequence[Hashable],
        negations: bool,
        budget: Budget,
        loners: Container[int] = (),
    ) -> None:
        """Build the graph of the gates.

        A symmetry maps an atom only to one of its own kind, and to a negation only with
        `negations`. The `loners` are not taken for twins.
        """
        if find_spec("igraph") is None:
            raise InputError("symmetries need igraph", hint="install it with `pip install igraph`")
        inequalities = budget.watching(gates.inequalities)
        constraints = dict.fromkeys((Terms(i.terms().items()), i.bound) for i in inequalities)
        classes = twin_classes(constraints, kinds, budget)
        self.twins = [each for each in classes if each[0] not in loners]
        self._atoms = gates.atoms
        used = {abs(literal) for terms, _ in constraints for literal, _ in terms}
        self._variables = sorted(used.union(range(1, gates.atoms + 1)))
        self._palette: dict[Hashable, int] = {}
        self._colours: list[int] = []
        self._edges: list[tuple[int, int]] = []

        ranks = {atom: rank for twins in self.twins for rank, atom in enumerate(twins, 1)}
        vertices = {}
        for variable in budget.watching(self._variables):
            is_atom = variable <= gates.atoms
            has_sign = is_atom and not (negations and variable in used)
            own = (kinds[variable - 1], ranks.get(variable)) if is_atom else None
            middle = self._vertex(("variable", own), ())
            vertices[variable] = self._vertex("literal", [middle])
            vertices[-variable] = self._vertex("negation" if has_sign else "literal", [middle])
        budget.stage("finding symmetries").check()
        for terms, bound in budget.watching(constraints):
            by_weight = defaultdict(list)
            for literal, weight in sorted(terms):
                by_weight[weight].append(vertices[literal])
            plain = by_weight.pop(1, [])
            if bound == 1 and len(plain) == len(terms) == 2:
                self._edges.append((plain[0], plain[1]))
            else:
                heavy = [self._vertex(("weight", w), each) for w, each in by_weight.items()]
                self._vertex(("bound", bound), plain + heavy)

    def generators(self, budget: Budget) -> list[Permutation]:
        """Find permutations that generate the group with those of twins. They move helpers too."""
        return list(self._search(_generators, budget, self._variables))

    def order(self, budget: Budget) -> int:
        """Count the permutations of the atoms that the group has."""
        try:
            (count,) = self._search(_count, budget, self._atoms)
        except ValueError:
            # igraph converts the count from text, which Python refuses beyond 4,300 digits. That
            # limit belongs to the whole process, so only a child's is lifted.
            (count,) = isolated(_count, self._colours, self._edges, self._atoms, budget=budget)
        return count * prod(factorial(len(twins)) for twins in self.twins)

    def certificate(self, true: Container[int]) -> bytes:
        """Hash a set of atoms. Two sets hash alike iff a symmetry takes the one to the other."""
        values = {atom: atom in true for atom in range(1, self._atoms + 1)}
        for twins in self.twins:
            values.update(zip(twins, sorted(values[atom] for atom in twins), strict=True))
        colours = [2 * colour for colour in self._colours]
        for atom, value in values.items():
            if value:
                colours[3 * atom - 3] += 1  # This is the first of the atom's three vertices.
        graph = self._graph
        graph.vs["colour"] = colours
        canonical = graph.permute_vertices(graph.canonical_permutation(color=colours))
        form = canonical.vs["colour"], sorted(canonical.get_edgelist())
        return hashlib.blake2b(repr(form).encode(), digest_size=32).digest()

    @cached_property
    def _graph(self) -> Any:
        return _igraph(self._colours, self._edges)

    def _vertex(self, colour: Hashable, neighbours: Sequence[int]) -> int:
        vertex = len(self._colours)
        self._colours.append(self._palette.setdefault(colour, len(self._palette)))
        self._edges += [(neighbour, vertex) for neighbour in neighbours]
        return vertex

    def _search(
        self, task: Callable[..., Iterator[T]], budget: Budget, detail: object
    ) -> Iterator[T]:
        budget.stage("finding symmetries").check()
        if len(self._colours) <= _MOST_VERTICES_IN_PROCESS:
            return task(self._colours, self._edges, detail)
        return isolated(task, self._colours, self._edges, detail, budget=budget)


def _igraph(colours: list[int], edges: list[tuple[int, int]]) -> Any:
    from igraph import Graph

    return Graph(len(colours), edges)


def _generators(
    colours: list[int], edges: list[tuple[int, int]], variables: list[int]
) -> Iterator[Permutation]:
    for mapping in _igraph(colours, edges).automorphism_group(_HEURISTIC, colours):
        images = zip(variables, mapping[1::3], strict=False)
        pairs = ((x, variables[v // 3] * (1 if v % 3 == 1 else -1)) for x, v in images)
        permutation = {x: y for x, y in pairs if x != y}
        if permutation:
            yield permutation


def _count(colours: list[int], edges: list[tuple[int, int]], atoms: int) -> Iterator[int]:
    """Count the automorphisms, dividing out those that move no atom: two gates can be alike."""
    graph = _igraph(colours, edges)
    pinned = list(colours)
    pinned[: 3 * atoms] = range(len(colours), len(colours) + 3 * atoms)
    every, idle = (graph.count_automorphisms(_HEURISTIC, each) for each in (colours, pinned))
    yield int(every // idle)
