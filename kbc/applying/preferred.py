"""Builds the clauses whose models are the preferred ones, for records that give certain names.

A default never overrides an input, nor any other value that a record gives. So those names are held
fixed while the exceptions are minimised, and the clauses depend on which names they are.
"""

from collections.abc import Iterable

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.deciding.network import Network


class Preferences:
    """The source of those clauses for one base."""

    def __init__(self, context: RuleContext, budget: Budget) -> None:
        self._context, self._budget = context, budget
        self.network = Network(context, context.vocabulary.inputs, budget)

    def fixed_by(self, given: Iterable[str]) -> frozenset[str]:
        """Return the names to hold fixed for a record. Records with the same set share clauses."""
        if not self._context.vocabulary.abnormal:
            return frozenset()
        return frozenset([*self.network.inputs, *given])

    def clauses(self, fixed: frozenset[str]) -> Cnf:
        context, budget = self._context, self._budget
        network = Network(context, sorted(fixed), budget) if fixed else self.network
        return network.preferred(context.beliefs(budget))
