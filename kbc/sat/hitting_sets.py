"""Finds smallest hitting sets: the fewest elements that include one from each of some sets.

This is incremental MaxSAT. Each element has a soft clause that leaves it out, and each set to hit
is a hard clause.
"""

from collections.abc import Iterable

from kbc._native import Cnf, Groups, MaxSat
from kbc.budget import UNLIMITED, Budget


class HittingSets:
    """The subsets of `elements` that meet every set given to `hit`, and contain no blocked set."""

    def __init__(self, elements: Iterable[int]) -> None:
        self._variables = {element: number for number, element in enumerate(elements, 1)}
        count = len(self._variables)
        absent = [x for number in self._variables.values() for x in (-number, 0)]
        self._solver = MaxSat(Groups(Cnf(count, count, [], absent), range(count)), [1] * count)

    def hit(self, elements: Iterable[int]) -> None:
        self._solver.add([self._variables[element] for element in elements])

    def block(self, elements: Iterable[int]) -> None:
        self._solver.add([-self._variables[element] for element in elements])

    def smallest(self, budget: Budget) -> list[int] | None:
        """Return a smallest one, in the order of the elements, or None if none is left."""
        budget.check()
        if not self._solver.run(UNLIMITED, budget):
            return None
        model = self._solver.model()
        return [element for element, number in self._variables.items() if model[number - 1] > 0]
