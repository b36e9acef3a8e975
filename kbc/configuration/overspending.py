"""Works out by how much a limit on a quantity is missed, where it is what excludes a goal.

If `price <= 900` is among the choices and the cheapest model with the goal costs 940, then
`why_not` reports that the price is over by 40. The upper limits on single quantities are separated
from the other facts, and each quantity is minimised without its own limits.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from kbc.circuits.linear import linear_of
from kbc.configuration.results import Amount
from kbc.context.facts import Facts
from kbc.context.reading import formula_source
from kbc.language.arithmetic import Deferred, Number, Sum
from kbc.language.quantities import amount
from kbc.language.syntax import Op, conjuncts, joined
from kbc.planning.conditions import CaseBuilder, Conditions, is_long
from kbc.planning.questions import Question


class _Part(NamedTuple):
    """One part of the facts. If it is an upper limit on a quantity, it has that and the bound."""

    conditions: Conditions
    quantity: str | None = None
    bound: Number = 0
    is_strict: bool = False


def over_by(builder: CaseBuilder, wanted: Conditions, facts: Facts) -> dict[str, Amount]:
    """Say how far the lowest total of each quantity lies above its limit.

    `wanted` and `facts` must have no model together. The total is the lowest within the limits on
    the other quantities. If those leave no model either, it is the lowest without any limit. A
    quantity whose total is within its limit is left out.
    """
    if not builder.context.vocabulary.quantities:
        return {}
    parts, found = list(_parts(builder, facts)), {}
    for name in dict.fromkeys(part.quantity for part in parts if part.quantity):
        own = (part for part in parts if part.quantity == name)
        tightest = min(own, key=lambda part: (part.bound, not part.is_strict))
        lowest = _lowest(builder, name, wanted, [p for p in parts if p.quantity != name])
        if lowest is None:
            lowest = _lowest(builder, name, wanted, [p for p in parts if not p.quantity])
        if lowest is None:
            return {}
        if lowest > tightest.bound or (tightest.is_strict and lowest == tightest.bound):
            found[name] = amount(lowest - tightest.bound)
    return found


def _lowest(
    builder: CaseBuilder, name: str, wanted: Conditions, parts: Sequence[_Part]
) -> Number | None:
    linear = linear_of(builder.context, Sum(named={name: 1}))
    conditions = builder.all_of([wanted, *(part.conditions for part in parts)])
    best = next(Question(builder, conditions).ranked(linear), None)
    return None if best is None else linear.value(best.units)


def _parts(builder: CaseBuilder, facts: Facts) -> Iterator[_Part]:
    """Separate the limits from the other facts, even where a limit is a conjunct of a formula."""
    reader = builder.context.reader
    for fact in facts:
        if not (isinstance(fact, str) and any(sign in fact for sign in "<>≤≥")):
            yield _Part(builder.fact(fact))
            continue
        source = formula_source("given", fact)
        formula, deferred = reader.ground_deferring(source, builder.budget, is_long)
        by_node, rest = {id(each.node): each for each in deferred}, []
        for conjunct in list(conjuncts(formula, by_node)):
            comparison = by_node.get(id(conjunct))
            if comparison and (limit := _as_a_limit(comparison)):
                yield _Part(builder.grounded(conjunct, [by_node.pop(id(conjunct))]), *limit)
            else:
                rest.append(conjunct)
        yield _Part(builder.grounded(joined(Op.AND, rest), list(by_node.values())))


def _as_a_limit(comparison: Deferred) -> tuple[str, Number, bool] | None:
    """Return the quantity, bound and strictness of an upper limit on one quantity, or None.

    The quantity may stand on either side of the sign. The bound must be a finite decimal.
    """
    total = comparison.total
    if len(total.named) != 1 or total.tables or total.counted or total.wide_variables:
        return None
    ((name, factor),) = total.named.items()
    if not factor or comparison.sign not in (("<", "<=") if factor > 0 else (">", ">=")):
        return None
    bound = Fraction(-total.constant) / factor
    has_decimals_that_end = 10 ** bound.denominator.bit_length() % bound.denominator == 0
    return (name, bound, "=" not in comparison.sign) if has_decimals_that_end else None
