"""When a compiled circuit can answer questions about the preferred models itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from kbc.api.base import Given, Verdict, verdict_of
from kbc.budget import Budget
from kbc.encoding.cubes import Cube, cubes_of
from kbc.encoding.theory import Preference
from kbc.encoding.xag import Xag
from kbc.inference.cheapest import MAX_TOTAL_COST, CheapestModels, lexicographic_costs
from kbc.language.source import Source

if TYPE_CHECKING:
    from kbc.api.compiled import CompiledBase


class CircuitInference:
    def __init__(self, base: CompiledBase, models: CheapestModels, facts: Cube) -> None:
        self._base, self._models, self._facts = base, models, facts

    @staticmethod
    def of(
        base: CompiledBase, given: Given, preference: Preference, budget: Budget
    ) -> CircuitInference | None:
        """Markers depend on the facts, fixed atoms have an optimum for each of their values, and
        specificity needs the rules. Without those, and with facts that are a cube, it applies."""
        vocabulary = base._vocabulary
        needs_rules = vocabulary.markers or vocabulary.fixed or base._has_conditionals
        if needs_rules or base.preferred or preference != Preference("cardinality"):
            return None
        xag = Xag()
        cubes = cubes_of(xag, base._read_given(xag, given, budget))
        costs = lexicographic_costs({vocabulary.atom(a): p for a, p in vocabulary.abnormal.items()})
        if not (base._has_circuit and cubes and len(cubes) == 1):
            return None
        if sum(costs.values()) > MAX_TOTAL_COST:
            return None
        return CircuitInference(base, CheapestModels(base._own_counter(budget), costs), cubes[0])

    def ask(self, source: Source, clause: list[int] | None, budget: Budget) -> Verdict | None:
        """None if the formula has too many cubes."""
        xag = Xag()
        claim = self._base._read_claim(xag, source, clause, budget)
        cubes = {wire: cubes_of(xag, wire) for wire in (claim, -claim)}
        if None in cubes.values():
            return None
        optimum = self._models.best(self._facts, budget)

        def is_possible(wire: int) -> bool:
            found = (self._models.best(self._facts | cube, budget) for cube in cubes[wire] or ())
            return any(best and optimum and best[0] == optimum[0] for best in found)

        return verdict_of(is_possible, claim)

    def exceptions(self, budget: Budget) -> Iterator[frozenset[str]]:
        for atoms in self._models.exceptions(self._facts, budget):
            yield frozenset(self._base.atoms[atom - 1] for atom in atoms)
