"""The models in order of their worth: on a circuit where there is one, and else by MaxSAT."""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from kbc._native import NO_MODEL
from kbc.budget import UNLIMITED, Budget
from kbc.configuration.layout import layout_of, literal_at
from kbc.configuration.objectives import Goal, Objectives, objectives_of, value_in
from kbc.configuration.results import Amount, Optimum
from kbc.configuration.searching import (
    BRIEF_SEARCH,
    Found,
    Search,
    search_for,
    search_for_soft_rules,
)
from kbc.context.conditions import Conditions, read_facts
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.counting.linear import Linear, linear_of
from kbc.counting.shared import BRIEF_EFFORT, LONG_EFFORT
from kbc.counting.slices import Slice, slice_of
from kbc.encoding.xag import Xag
from kbc.errors import InputError, LimitError, Timeout, TooManyAmounts
from kbc.language.arithmetic import Sum

# A circuit leaves the solver this much of a time limit, in which to find the best that it can.
_SHARE_FOR_A_CIRCUIT = 0.5


def optimize(
    context: Context, goals: Sequence[Goal], given: Facts, budget: Budget
) -> Iterator[Optimum]:
    """Read the question at once, and search only as the answers are asked for."""
    xag = Xag()
    conditions = read_facts(context, xag, given, budget)
    objectives = objectives_of(context, goals, budget)
    if objectives is None:
        if context.preference:
            hint = "name a sum to minimize or maximize, or ask this of the rules"
            raise InputError("this file holds only the preferred models", hint=hint)
        context = context.rules(budget)  # A version 1 file has its objective only there.
        objectives = objectives_of(context, goals, budget)
    if objectives is None:
        return _by_soft_rules(context, xag, conditions, budget)
    ranked = _ranked(context, xag, conditions, objectives.combined, budget)
    return (_optimum(context, found, objectives, budget) for found in ranked)


def _by_soft_rules(
    context: Context, xag: Xag, conditions: Conditions, budget: Budget
) -> Iterator[Optimum]:
    rules = context.rules(budget)
    search = search_for_soft_rules(rules, xag, conditions.encoded(rules, xag, budget), budget)
    for model, units, bound, broken in _by_search(search, budget):
        given_up = frozenset(rules.theory.rules[rule] for rule in broken)
        named, amounts = layout_of(rules).model(model), _quantities(rules, model, budget)
        yield Optimum(units, named, bound == units, bound, (units,), amounts, given_up)


def _optimum(context: Context, found: Found, objectives: Objectives, budget: Budget) -> Optimum:
    values = objectives.values(context, found.model, budget)
    is_optimal = found.bound == found.units
    bound = values[0] if is_optimal else objectives.bound(found.bound)
    amounts = _quantities(context, found.model, budget)
    return Optimum(
        values[0], layout_of(context).model(found.model), is_optimal, bound, values, amounts
    )


def _quantities(context: Context, model: bytes, budget: Budget) -> dict[str, Amount]:
    sums = {
        name: linear_of(context, Sum(named={name: 1})) for name in context.vocabulary.quantities
    }
    return {name: value_in(context, linear, model, budget) for name, linear in sums.items()}


def _ranked(
    context: Context, xag: Xag, conditions: Conditions, linear: Linear, budget: Budget
) -> Iterator[Found]:
    """Let a circuit and a solver take turns, since each is far the quicker on some bases."""

    def circuit(effort: int) -> Slice | None:
        with suppress(Timeout):
            if linear.fits_a_circuit:
                brief = budget.share(_SHARE_FOR_A_CIRCUIT)
                return slice_of(context, xag, conditions, brief, effort)
        return None

    models, search = circuit(BRIEF_EFFORT), None
    if models is None:
        search = search_for(context, xag, conditions, linear, budget)
        if not _is_quick(search, budget):
            models = circuit(LONG_EFFORT)
    listed = []
    if models is not None:
        with suppress(TooManyAmounts):
            for found in _on_circuit(models.under(budget), linear):
                listed.append(found.model)
                yield found
                budget.check()
            return
    search = search or search_for(context, xag, conditions, linear, budget)
    for model in listed:
        search.exclude(model)
    yield from _by_search(search, budget)


def _is_quick(search: Search, budget: Budget) -> bool:
    try:
        search.best(budget, BRIEF_SEARCH)
    except Timeout:
        raise
    except LimitError:
        return False
    return True


def _by_search(search: Search, budget: Budget) -> Iterator[Found]:
    while (found := search.best(budget, UNLIMITED)) is not None:
        yield found
        if found.bound < found.units:
            raise Timeout
        search.exclude(found.model)


def _on_circuit(models: Slice, linear: Linear) -> Iterator[Found]:
    """List the models by rising units, after Hamacher and Queyranne (1985).

    The models are kept in parts, each with its best listed already. The second best of a part is
    the cheapest with some literal that its best lacks, and that literal then splits the part.
    """
    first = models.lowest(linear, model=True)
    if first is None:
        return
    yield Found(first.model, first.units, first.units)
    parts: list[tuple[int, int, list[int], bytes, int]] = []
    order = count()

    def queue(cube: list[int], best: bytes) -> None:
        lowest = models.lowest(linear, cube, each=True)
        assert lowest is not None
        lacked = (2 * index + true for index, true in enumerate(best))
        at = min(lacked, key=lowest.each.__getitem__, default=None)
        if at is not None and lowest.each[at] < NO_MODEL:
            heapq.heappush(parts, (lowest.each[at], next(order), cube, best, literal_at(at)))

    queue([], first.model)
    while parts:
        _, _, cube, best, literal = heapq.heappop(parts)
        second = models.lowest(linear, [*cube, literal], model=True)
        assert second is not None
        yield Found(second.model, second.units, second.units)
        queue([*cube, -literal], best)
        queue([*cube, literal], second.model)
