"""Applies a user's weights to a base, however its variables are encoded.

Users give weights to atoms such as `x=3`, and expect marginals for them, but a coded variable has
atoms only for its cells. So a variable whose values have weights is re-encoded with an atom for
each value, and any other cell weighs as much as it has values. `weighted.py` then does the
arithmetic.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted, renumbered
from kbc.context.view import shown_names, with_each_value
from kbc.context.weights import own_weights, weights_of
from kbc.counting.models import Models
from kbc.counting.weighted import marginals, share_of, weighted_count
from kbc.planning.counts import CountPlanner


class Weighing:
    """The weighted models of a base under some facts. If `weights` is None, the file's are used."""

    def __init__(
        self,
        context: Context,
        weights: object,
        given: Facts,
        over: Iterable[str] | None,
        budget: Budget,
    ) -> None:
        self._shown, self._budget = shown_names(context), budget
        own = own_weights(context, budget) if weights is None else weights_of(weights, self._shown)
        if not context.vocabulary.numbers.coded:
            self._models, self._weights = Models(context, given, over, budget), own
            return
        # A variable whose values have weights must be listed. The others stay as they are.
        named = {self._shown.value(literal): weight for literal, weight in own.items()}
        fit, _ = fitted(context, (), budget, names=[name for name, _ in named])
        given = renumbered(given, context.vocabulary, fit.vocabulary)
        self._models = Models(fit, given, over, budget)
        number = self._models.context.vocabulary.number
        self._weights = {
            **{number(name) * (1 if holds else -1): w for (name, holds), w in named.items()},
            **{atom: Fraction(size) for atom, size in self._models.sizes()},
        }

    def total(self) -> Decimal:
        return weighted_count(self._models.planner, self._weights, self._budget)

    def marginals(self) -> dict[str, Decimal] | None:
        shares = marginals(self._models.planner, self._weights, self._budget)
        if shares is None:
            return None
        vocabulary = self._models.context.vocabulary
        found = {vocabulary.atoms[atom - 1]: share for atom, share in shares.items()}
        if vocabulary is self._shown:
            return found
        total = self.total()
        found = with_each_value(
            vocabulary,
            found,
            Decimal(0),
            lambda share, size: share_of(share, Decimal(size)),
            lambda bits: share_of(self._with(bits), total),
            self._budget,
        )
        return {atom: found[atom] for atom in self._shown.atoms if atom in found}

    def _with(self, literals: list[int]) -> Decimal:
        """Return the weight of the models that have these literals."""
        models = self._models
        planner = CountPlanner(
            models.context, (*models.given, tuple(literals)), models.over, self._budget
        )
        return weighted_count(planner, self._weights, self._budget)
