"""What each atom and variable can still be, and the lowest total with each such value."""

from functools import cache

from kbc.budget import Budget
from kbc.circuits.linear import linear_of
from kbc.configuration.layout import layout_of
from kbc.configuration.results import Options
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.reading import formula_source
from kbc.language.quantities import amount
from kbc.planning.conditions import CaseBuilder
from kbc.planning.questions import Question


def options(context: Context, given: Facts, cost: str | None, budget: Budget) -> Options:
    builder = CaseBuilder(context, budget)
    question = Question(builder, builder.facts(given), given)
    if cost is None:
        return _named(context, question.possible_literals())
    linear = linear_of(context, context.reader.sum(formula_source("cost", cost), budget))
    lowest = question.lowest_by_literal(linear)
    each = lowest.each if lowest else ()
    possible = lowest and lowest.possible_literals()
    result = _named(context, possible)
    convert = cache(lambda units: amount(linear.value(units)))
    result.cheapest = layout_of(context).by_value(possible or _nothing(context), each, convert)
    result.lowest = convert(lowest.units) if lowest else None
    return result


def _nothing(context: Context) -> bytes:
    return bytes(2 * len(context.vocabulary.atoms))


def _named(context: Context, possible: bytes | None) -> Options:
    result = layout_of(context).options(possible or _nothing(context))
    result.consistent = possible is not None
    return result
