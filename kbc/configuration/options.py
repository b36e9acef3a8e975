"""What each atom and variable can still be, and the lowest total with each such value."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from kbc._native import NO_MODEL
from kbc.budget import UNLIMITED, Budget
from kbc.configuration.layout import layout_of, literal_at
from kbc.configuration.results import Options
from kbc.configuration.searching import search_for
from kbc.context.conditions import Conditions, read_facts
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.reading import formula_source
from kbc.counting.linear import Linear, linear_of
from kbc.counting.models import backbone_of
from kbc.counting.shared import BRIEF_EFFORT, LONG_EFFORT
from kbc.counting.slices import slice_of
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import Xag
from kbc.errors import Timeout, TooManyAmounts
from kbc.language.quantities import amount


def options(context: Context, given: Facts, cost: str | None, budget: Budget) -> Options:
    xag, layout = Xag(), layout_of(context)
    conditions = read_facts(context, xag, given, budget)
    if cost is None:
        return _named(context, _possible(context, xag, conditions, budget))
    linear = linear_of(context, context.reader.sum(formula_source("cost", cost), budget))
    possible, each, lowest = _cheapest(context, xag, conditions, linear, budget)
    result = _named(context, possible)
    convert = cache(lambda units: amount(linear.value(units)))
    result.cheapest = layout.by_value(possible or _nothing(context), each, convert)
    result.lowest = convert(lowest) if result.consistent else None
    return result


def _nothing(context: Context) -> bytes:
    return bytes(2 * len(context.vocabulary.atoms))


def _named(context: Context, possible: bytes | None) -> Options:
    result = layout_of(context).options(possible or _nothing(context))
    result.consistent = possible is not None
    return result


def _possible(context: Context, xag: Xag, conditions: Conditions, budget: Budget) -> bytes | None:
    effort = LONG_EFFORT if conditions.bounds else BRIEF_EFFORT
    found = slice_of(context, xag, conditions, budget, effort)
    if found:
        with suppress(TooManyAmounts):
            return found.possible_literals()
    wire = conditions.encoded(context, xag, budget)
    forced = backbone_of(conjoin(context.beliefs(budget), xag, [wire], budget), budget)
    if forced is None:
        return None
    possible = bytearray(b"\1\1" * len(context.vocabulary.atoms))
    for literal in forced:
        possible[2 * abs(literal) - (1 if literal > 0 else 2)] = False
    return bytes(possible)


def _cheapest(
    context: Context, xag: Xag, conditions: Conditions, linear: Linear, budget: Budget
) -> tuple[bytes | None, Sequence[int], int]:
    """Return which literals are possible, the least units with each, and the least of all."""
    found = linear.fits_a_circuit and slice_of(context, xag, conditions, budget, LONG_EFFORT)
    if found:
        with suppress(TooManyAmounts):
            lowest = found.lowest(linear, each=True)
            if lowest is None:
                return None, (), 0
            return bytes(map(NO_MODEL.__gt__, lowest.each)), lowest.each, lowest.units
    possible = _possible(context, xag, conditions, budget)
    if possible is None:
        return None, (), 0
    search = search_for(context, xag, conditions, linear, budget)

    def best(literals: list[int]) -> tuple[bytes, int]:
        result = search.best(budget, UNLIMITED, literals)
        if result is None or result.bound < result.units:
            raise Timeout
        return result.model, result.units

    model, least = best([])
    each = [least] * len(possible)
    for own in layout_of(context).places.values():
        for _, at in own:
            if possible[at] and model[at // 2] == at % 2:
                each[at] = best([literal_at(at)])[1]
    return possible, each, least
