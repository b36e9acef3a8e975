"""Finds the models of a compiled circuit whose exceptions cost least.

Under `cardinality` and `weight` each exception has a cost, and the preferred models are the
cheapest ones. On a d-DNNF, one linear pass finds a cheapest model. Priorities become costs too,
each so high that it outweighs all the lower ones. `on_circuit.py` decides when this method applies.
"""

from collections.abc import Collection, Iterator, Mapping

from kbc.budget import Budget
from kbc.circuits.counter import Counter

# The native pass adds costs in 64-bit integers, and keeps the largest to mean "impossible".
MAX_TOTAL_COST = 1 << 62


def lexicographic_costs(
    priorities: Mapping[int, int], weights: Mapping[int, int]
) -> dict[int, int]:
    """Give each exception a cost, so that comparing total costs respects the priorities.

    A weight of 1 costs more than all the exceptions of lower priority together.
    """
    costs: dict[int, int] = {}
    for priority in sorted(set(priorities.values())):
        unit = sum(costs.values()) + 1
        costs |= {a: unit * weights.get(a, 1) for a, own in priorities.items() if own == priority}
    return costs


class CheapestModels:
    """A finder of the models whose exceptions cost least, on a compiled circuit.

    `counter` must be over all the atoms, and the costs must add up to MAX_TOTAL_COST at most. The
    circuit has one variable, a representative, for each class of equivalent atoms, and
    `counter.images` maps an atom to its literal there.
    """

    def __init__(self, counter: Counter, costs: Mapping[int, int]) -> None:
        self._counter = counter
        self._costs = costs
        # Only the difference between a representative's cost when true and when false matters. It
        # is charged to the dearer literal, so a variable that a branch leaves free costs nothing.
        excess: dict[int, int] = {}
        for atom, cost in costs.items():
            image = counter.images.get(atom)
            if image:
                excess[abs(image)] = excess.get(abs(image), 0) + (cost if image > 0 else -cost)
        self._dearer = {v if more > 0 else -v: abs(more) for v, more in excess.items() if more}
        self._impossible = {-literal for literal in counter.reduction.backbone()}

    def best(self, cube: Collection[int], budget: Budget) -> tuple[int, frozenset[int]] | None:
        """Return the cost and the exceptions of a cheapest model of the cube, if it has any."""
        counter = self._counter
        assumed = set(counter.reduced(cube))
        clashes = not self._impossible.isdisjoint(cube) or any(-x in assumed for x in assumed)
        if clashes or not counter.reduction.consistent:
            return None
        costly = [(x, cost) for x, cost in self._dearer.items() if x not in assumed]
        term = counter.native.cheapest_term(costly, [-x for x in assumed], budget)
        if term is None:
            return None
        true = assumed.union(term)
        true.update([-dear for dear in self._dearer if dear not in true])
        exceptions = frozenset(self._exceptions_in(true))
        return sum(self._costs[atom] for atom in exceptions), exceptions

    def exceptions(self, cube: Collection[int], budget: Budget) -> Iterator[frozenset[int]]:
        """Yield each set of exceptions that a cheapest model of the cube has.

        Every exception costs something, so any other optimal set lacks an atom of the set just
        found. The search branches on the first atom that is lacking, and so reaches each set once.
        """
        optimum = self.best(cube, budget)
        pending = [frozenset(cube)]
        while optimum and pending:
            budget.check()
            choices = pending.pop()
            found = self.best(choices, budget)
            if found and found[0] == optimum[0]:
                yield found[1]
                atoms = sorted(found[1] - choices)
                pending += [choices.union(atoms[:i], [-atom]) for i, atom in enumerate(atoms)]

    def _exceptions_in(self, true: set[int]) -> Iterator[int]:
        """Yield the atoms with a cost that hold, given the true literals of the representatives."""
        counter = self._counter
        for atom in self._costs:
            if atom in counter.always_true:
                yield atom
                continue
            image = counter.images.get(atom)
            if image and (abs(image) in true) == (image > 0):
                yield atom
