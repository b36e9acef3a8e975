"""Finds the values that each atom and variable can still take, given a customer's choices.

A configurator asks this after every click. If a cost is named, the answer also has the lowest total
with each value. The planner does the search, and this module assembles the `Options`.
Recommendations, and the long lists of coded variables, are worked out only when they are read.
"""

import math
from functools import cache, partial

from kbc.budget import Budget
from kbc.circuits.linear import linear_of
from kbc.configuration.layout import layout_of
from kbc.configuration.results import Choice, Options
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted
from kbc.context.reading import formula_source
from kbc.language.quantities import amount
from kbc.listing import EXTRA_SECONDS
from kbc.planning.conditions import CaseBuilder
from kbc.planning.questions import Question


def options(context: Context, given: Facts, cost: str | None, budget: Budget) -> Options:
    asked = context, given
    seconds = None if cost is None or budget.remaining == math.inf else budget.remaining
    sums = [] if cost is None else [formula_source("cost", cost)]
    context, given = fitted(context, given, budget, sums=sums, narrows=True)
    builder = CaseBuilder(context, budget)
    conditions = builder.facts(given)
    question, linear, lowest = Question(builder, conditions, given), None, None
    if cost is None:
        possible = question.possible_literals()
    else:
        linear = linear_of(context, context.reader.sum(sums[0], budget))
        lowest = question.lowest_by_literal(linear)
        possible = lowest.possible_literals() if lowest else None
    layout, flags = layout_of(context), possible or bytes(2 * len(context.vocabulary.atoms))
    result = layout.options(flags)
    result.consistent = possible is not None
    if result.consistent and context.vocabulary.abnormal and not context.preference:
        vars(result)["_recommended"] = partial(_recommended, *asked, budget.remaining / 2)
    if linear is not None:
        convert = cache(lambda units: amount(linear.value(units)))
        result.cheapest = layout.by_value(flags, lowest.each if lowest else (), convert)
        result.lowest = convert(lowest.units) if lowest else None
    if not context.vocabulary.numbers.coded:
        return result
    from kbc.configuration.wide import Totals, with_coded_variables
    from kbc.planning.ranges import values_left

    totals = Totals(context, given, linear, lowest, budget, seconds) if linear and lowest else None
    left = values_left(context, given, possible, budget)
    return with_coded_variables(result, context.vocabulary, layout.names, left, totals)


def _recommended(context: Context, given: Facts, seconds: float) -> dict[str, Choice] | None:
    """Find the recommendations, with a new budget, since they may be read long after the call."""
    from kbc.configuration.recommending import recommended

    return recommended(context, given, Budget(min(seconds, EXTRA_SECONDS)))
