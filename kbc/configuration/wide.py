"""Adds the coded variables, which have too many values for an atom each, to some `Options`.

Such a variable is encoded by cells, which are sets of values that no rule tells apart, and
sometimes by bits as well. Its remaining ranges are worked out at once. Its list of single values,
and the lowest total with each, may be very long, so those are made only when they are read.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial

from kbc.budget import Budget
from kbc.circuits.linear import Linear
from kbc.circuits.slices import Lowest
from kbc.configuration.results import Amount, Choice, LazyOptions, Options, Values
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.coding import Coding
from kbc.language.domains import (
    BOTTOM,
    TOP,
    Domain,
    between,
    is_listable,
    numbers_in,
    satisfying,
    spans_of,
    with_cuts,
)
from kbc.language.quantities import amount
from kbc.lazy import LazyDict
from kbc.planning.conditions import Case, CaseBuilder
from kbc.planning.questions import Question


@dataclass
class Totals:
    """Finds a sum's lowest total with some values of a variable. `given` must have a model."""

    context: Context
    given: Facts
    linear: Linear
    lowest: Lowest
    budget: Budget
    seconds: float | None  # the time that the call to `options` had

    def by_range(self, coding: Coding, left: Domain) -> list[Amount]:
        """Return the lowest total within each range of `left`."""
        if len(left.cuts) == 2:
            return [self._amount(self.lowest.units)]
        ranges = (with_cuts(left, span) for span in spans_of(left))
        return [self._within(coding, values, self.budget) for values in ranges]

    def by_value(self, coding: Coding, left: Domain) -> dict[Choice, Amount]:
        """Return the lowest total with each value of `left`.

        This has a new budget, since the totals may be read long after the call to `options`.
        """
        budget = Budget.of(self.seconds)
        if not coding.bits:
            cells = (own for cell in coding.cells if (own := _named(cell & left)))
            pairs = ((cell, self._within(coding, cell, budget)) for cell in cells)
            return {value: total for cell, total in pairs for value in cell}
        alone = (satisfying(left, "=", number) for number in numbers_in(left))
        return {values[0]: self._within(coding, values, budget) for values in alone}

    def _within(self, coding: Coding, values: Domain, budget: Budget) -> Amount:
        """Return the lowest total with one of some values, all of which are possible."""
        vocabulary = self.context.vocabulary
        if not coding.bits:
            pairs = zip(vocabulary.numbers_of(coding.cell_atoms), coding.cells, strict=True)
            return self._amount(min(self.lowest.each[2 * a - 2] for a, c in pairs if c & values))
        builder = CaseBuilder(self.context, budget)
        cubes = (vocabulary.literals_of(block) for block in coding.blocks(values))
        wire = builder.xag.any_of([builder.xag.all_of(cube) for cube in cubes])
        conditions = builder.all_of([builder.facts(self.given), [Case(wire)]])
        return self._amount(next(Question(builder, conditions).ranked(self.linear)).units)

    def _amount(self, units: int) -> Amount:
        return amount(self.linear.value(units))


def with_coded_variables(
    found: Options,
    vocabulary: Vocabulary,
    names: Collection[str],
    left: Mapping[str, Domain],
    totals: Totals | None,
) -> Options:
    """Add what is `left` of each coded variable to the others' options, in the order `names`."""
    coded = vocabulary.numbers.coded
    shown = {n: c for n, c in coded.items() if is_listable(c.domain) or c.domain.kind == "text"}
    order = [name for name in names if name in found or name in shown]
    result = LazyOptions((name, found.get(name)) for name in order)
    vars(result).update(vars(found), _names=[n for n in names if n in found or n in coded])
    result.pending = {name: partial(_as_a_list, left[name]) for name in shown}
    vars(result)["_coded"] = {
        name: (values, totals.by_range(coded[name], values) if totals else ())
        for name, values in left.items()
        if values.kind != "text"
    }
    texts = (name for name, values in left.items() if values.kind == "text")
    result.others = tuple(name for name in texts if left[name].size is None)
    if found.cheapest is not None:
        cheapest = LazyDict((name, found.cheapest.get(name, {})) for name in order)
        result.cheapest = cheapest
        if totals:
            cheapest.pending = {n: partial(totals.by_value, c, left[n]) for n, c in shown.items()}
    return result


def _as_a_list(left: Domain) -> Values:
    return Values(_named(left))


def _named(values: Domain) -> Domain:
    """Return the values, but for a text variable only those that have a name."""
    is_endless = values.kind == "text" and values.size is None
    return between(values, BOTTOM, (len(values.names), False) if is_endless else TOP)
