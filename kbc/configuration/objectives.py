"""Combines several objectives, in order of importance, into one sum to minimise.

Each sum is multiplied by more than the whole span of the sums after it, so that one unit of it
outweighs them all. A sum to maximise is negated. One search then finds the lexicographic optimum. A
`Linear` counts in whole *units*, which are converted back to the user's amounts only for the
result.
"""

from collections.abc import Sequence

from kbc.budget import Budget
from kbc.circuits.linear import Linear, linear_of
from kbc.configuration.results import Amount
from kbc.context.context import Context
from kbc.context.reading import formula_source
from kbc.encoding.evaluation import formula_holds
from kbc.errors import InputError
from kbc.language.arithmetic import Sum
from kbc.language.quantities import amount

Goal = tuple[str, bool]  # an expression, and whether to maximise it


class Objectives:
    """Sums in order of importance, with the single sum `combined` that stands for them all."""

    def __init__(
        self, context: Context, sums: Sequence[tuple[Sum, bool]], before: Sequence[Sum] = ()
    ) -> None:
        """Combine the sums, each of which comes with whether to maximise it.

        The sums `before` outrank them all. Those are minimised, and their values are not reported.
        """
        self._sums = [linear_of(context, total) for total, _ in sums]
        self._maximizes_first = sums[0][1]
        signed = [x.negated if most else x for x, (_, most) in zip(self._sums, sums, strict=True)]
        self.combined = signed.pop()
        self._factor, self._least_rest = 1, 0
        for linear in reversed(signed):
            self._factor, self._least_rest = self._put_first(linear)
        self._least_units = self.combined.span[0] if before else None
        for total in reversed(before):
            self._put_first(linear_of(context, total))

    def _put_first(self, linear: Linear) -> tuple[int, int]:
        """Add a sum to `combined` as its most important part.

        Return the factor that the sum was multiplied by, and the least value of the other parts.
        """
        rest, (least, most) = self.combined, self.combined.span
        factor = most - least + 1
        amounts = [factor * a + b for a, b in zip(linear.amounts, rest.amounts, strict=True)]
        others = [(factor * weight, formula) for weight, formula in linear.others]
        self.combined = Linear(amounts, others + rest.others)
        return factor, least

    def values(self, context: Context, model: bytes, budget: Budget) -> tuple[Amount, ...]:
        return tuple(value_in(context, linear, model, budget) for linear in self._sums)

    def bound(self, units: int) -> Amount:
        """Turn a lower bound on the combined sum into a bound on the first."""
        # With other sums before it, the combined bound says nothing about this one.
        units = units if self._least_units is None else self._least_units
        own = (units - self._least_rest) // self._factor
        return amount(self._sums[0].value(-own if self._maximizes_first else own))


def objectives_of(
    context: Context, goals: Sequence[Goal], budget: Budget, before: Sequence[Sum] = ()
) -> Objectives | None:
    """Read the goals, or else take the file's own. Return None if there are neither."""
    if goals:
        sources = [
            (formula_source("maximize" if most else "minimize", q), most) for q, most in goals
        ]
        return Objectives(
            context, [(context.reader.sum(s, budget), most) for s, most in sources], before
        )
    own = context.vocabulary.objectives
    if any(each.quantity is None for each in own):
        file = context.document.source.name
        hint = "name a sum to minimize or maximize"
        raise InputError("this file's objective is not a linear sum", file=file, hint=hint)
    sums = [(Sum(named={str(name): 1}), most) for name, most in own]
    return Objectives(context, sums, before) if sums else None


def value_in(context: Context, linear: Linear, model: bytes, budget: Budget) -> Amount:
    """Evaluate a sum in a model that has a byte for each atom."""
    holding = []
    if linear.others:
        true = true_names(context, model, budget)
        holding = [formula_holds(formula, true) for _, formula in linear.others]
    return amount(linear.value(linear.units_in(model, holding)))


def true_names(context: Context, model: bytes, budget: Budget) -> set[str]:
    """Return the names of the atoms and markers that are true in a model, with aliases like x12."""
    vocabulary = context.vocabulary
    true = {name for name, holds in zip(vocabulary.atoms, model, strict=True) if holds}
    true.update(name for name, holds in context.markers(budget).items() if holds)
    aliases = (f"x{number}" for number, holds in enumerate(model, 1) if holds)
    true.update(name for name in aliases if vocabulary.find(name) == int(name[1:]))
    return true
