"""Weighted counts in the atoms that users see, whichever way the variables are encoded."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted, renumbered
from kbc.context.view import listable, shown_names
from kbc.context.weights import own_weights, weights_of
from kbc.counting.models import Models
from kbc.counting.weighted import marginals, share_of, weighted_count
from kbc.language.syntax import value_atom
from kbc.planning.counts import CountPlanner


class Weighing:
    """The models of some facts, with weights as the user gave them. None stands for the file's."""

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
        for name, domain in listable(vocabulary).items():
            coding = vocabulary.numbers.coded[name]
            if coding.cell_atoms[0] not in found:
                continue
            found |= {value_atom(name, value): Decimal(0) for value in domain}
            for atom, cell in zip(coding.cell_atoms, coding.cells, strict=True):
                for value in self._budget.watching(cell if found[atom] else ()):
                    if coding.bits:
                        own = self._with(vocabulary.literals_of(coding.bits_of(value)))
                        found[value_atom(name, value)] = share_of(own, total)
                    else:
                        found[value_atom(name, value)] = share_of(found[atom], Decimal(len(cell)))
        return {atom: found[atom] for atom in self._shown.atoms if atom in found}

    def _with(self, literals: list[int]) -> Decimal:
        models = self._models
        planner = CountPlanner(
            models.context, (*models.given, tuple(literals)), models.over, self._budget
        )
        return weighted_count(planner, self._weights, self._budget)
