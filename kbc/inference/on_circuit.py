"""Answers questions about the preferred models from a compiled circuit, without the rules.

Where exceptions add up, a formula holds in some preferred model exactly if its cheapest model costs
no more than the cheapest model of the facts alone. `cheapest.py` finds those costs, one cube of the
formula at a time. Where this method does not apply, `dispatch.py` falls back on the rules.
"""

from __future__ import annotations

from collections.abc import Iterator

from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.encoding.cubes import Cube, cubes_of
from kbc.encoding.theory import Preference
from kbc.encoding.xag import Xag
from kbc.inference.cheapest import MAX_TOTAL_COST, CheapestModels, lexicographic_costs
from kbc.inference.preferred import weights_of
from kbc.language.source import Source
from kbc.planning.cache import is_a_circuit, shared_counter
from kbc.querying.verdict import Verdict, verdict_of


class CircuitInference:
    """Inference from the cheapest models of a circuit, which does not read the rules."""

    def __init__(self, context: Context, models: CheapestModels, facts: Cube) -> None:
        self._context = context
        self._models = models
        self._facts = facts

    @staticmethod
    def of(
        context: Context, given: Facts, preference: Preference, budget: Budget
    ) -> CircuitInference | None:
        """Set inference up, or return None if the circuit cannot answer.

        Exceptions must add up, and the facts must be one cube. The base must have no markers, whose
        values depend on the facts; no fixed atoms, which have an optimum for each of their values;
        and no ranking of defaults, which needs the rules.
        """
        vocabulary = context.vocabulary
        is_ranked = preference.specificity or context.document.format.has_conditionals
        if vocabulary.markers or vocabulary.fixed or is_ranked or context.preference:
            return None
        if not (preference.semantics.adds_up and isinstance(context, CompiledContext)):
            return None
        xag = Xag()
        cubes = cubes_of(xag, context.read_facts(xag, given, budget))
        if not (is_a_circuit(context) and cubes and len(cubes) == 1):
            return None
        priorities = {vocabulary.atom(name): own for name, own in vocabulary.abnormal.items()}
        costs = lexicographic_costs(priorities, weights_of(context, preference, budget))
        if sum(costs.values()) > MAX_TOTAL_COST:
            return None
        models = CheapestModels(shared_counter(context, budget), costs)
        return CircuitInference(context, models, cubes[0])

    def ask(self, source: Source, clause: list[int] | None, budget: Budget) -> Verdict | None:
        """Return the verdict, or None if the formula has too many cubes."""
        xag = Xag()
        claim = self._context.read_claim(xag, source, clause, budget)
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
            yield frozenset(self._context.vocabulary.atoms[atom - 1] for atom in atoms)
