"""The preferred models of records."""

from collections.abc import Iterable

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.deciding.network import Network


class Preferences:
    """A default never argues with the inputs, nor with anything else that a record gives."""

    def __init__(self, context: RuleContext, budget: Budget) -> None:
        self._context, self._budget = context, budget
        self.network = Network(context, context.vocabulary.inputs, budget)

    def fixed_by(self, given: Iterable[str]) -> frozenset[str]:
        """Return the names that are fixed. Records that agree on those share their clauses."""
        if not self._context.vocabulary.abnormal:
            return frozenset()
        return frozenset([*self.network.inputs, *given])

    def clauses(self, fixed: frozenset[str]) -> Cnf:
        context, budget = self._context, self._budget
        network = Network(context, sorted(fixed), budget) if fixed else self.network
        return network.preferred(context.beliefs(budget))
