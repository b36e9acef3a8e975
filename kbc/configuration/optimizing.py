"""Lists the models of a base, best first.

What is best depends on the caller's goals, or else on the objectives in the file. These become one
sum, by which the planner ranks the models. With neither, the problem is weighted MaxSAT: soft rules
may be broken, and the best model breaks the least weight.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

from kbc.budget import Budget
from kbc.circuits.linear import linear_of
from kbc.configuration.layout import layout_of
from kbc.configuration.objectives import Goal, Objectives, objectives_of, value_in
from kbc.configuration.results import Amount, Optimum
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted
from kbc.context.reading import formula_source
from kbc.encoding.cells import Cells
from kbc.errors import InputError
from kbc.language.arithmetic import Sum
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.planning.results import Found


def optimize(
    context: Context,
    goals: Sequence[Goal],
    given: Facts,
    budget: Budget,
    preferred: bool = False,
    itemized: bool = False,
) -> Iterator[Optimum]:
    """List the models lazily, best first. An error in the question is raised at once.

    If `preferred` is true, having the fewest exceptions outranks the goals.
    """
    sums = (formula_source("maximize" if most else "minimize", text) for text, most in goals)
    context, given = fitted(context, given, budget, sums=sums, narrows=True)
    builder = CaseBuilder(context, budget)
    conditions = builder.facts(given)
    before: list[Sum] = []
    if preferred and not context.preference:
        from kbc.configuration.recommending import exception_counts

        before = exception_counts(context, budget)
    objectives = objectives_of(context, goals, budget, before)
    if objectives is None and preferred:  # A zero objective keeps the soft rules unbroken.
        objectives = Objectives(context, [(Sum(), False)], before)
    if objectives is None:
        if context.preference:
            hint = "name a sum to minimize or maximize, or ask this of the rules"
            raise InputError("this file holds only the preferred models", hint=hint)
        # A version 1 file has its objective only in its rules.
        context = builder.context = context.rules(budget)
        objectives = objectives_of(context, goals, budget)
    if objectives is None:
        optima = _by_soft_rules(builder, conditions, budget)
        return _with_each_value(context, optima, itemized, budget)
    from kbc.planning.questions import Question  # Soft rules seldom need the compiler.

    ranked = Question(builder, conditions, given).ranked(objectives.combined)
    optima = ((found.model, _optimum(context, found, objectives, budget)) for found in ranked)
    return _with_each_value(context, optima, itemized, budget)


def _by_soft_rules(
    builder: CaseBuilder, conditions: Conditions, budget: Budget
) -> Iterator[tuple[bytes, Optimum]]:
    from kbc.planning.searching import search_for_soft_rules

    rules = builder.context.rules(budget)
    search = search_for_soft_rules(rules, builder.xag, builder.encoded(conditions), budget)
    for model, units, bound, broken in search.ranked(budget):
        given_up = frozenset(rules.theory.rules[rule] for rule in broken)
        named = layout_of(rules).model(model, rules.vocabulary)
        amounts = _quantities(rules, model, budget)
        yield model, Optimum(units, named, bound == units, bound, (units,), amounts, given_up)


def _with_each_value(
    context: Context, optima: Iterable[tuple[bytes, Optimum]], itemized: bool, budget: Budget
) -> Iterator[Optimum]:
    """Yield each optimum, with its bill if `itemized`, and then its variants within the same cells.

    The values of one cell are all worth the same, so the search gives only one model for them.
    """
    cells = Cells(context.vocabulary, None)
    for atoms, optimum in optima:
        if itemized:
            from kbc.configuration.itemizing import items_of

            optimum = replace(optimum, items=items_of(context, atoms, optimum.model, budget))
        yield optimum
        if cells.wide and optimum.optimal:
            true = set(compress(range(1, len(atoms) + 1), atoms))
            models = budget.watching(cells.models(true, optimum.model))
            yield from (replace(optimum, model=each) for each in models if each != optimum.model)


def _optimum(context: Context, found: Found, objectives: Objectives, budget: Budget) -> Optimum:
    values = objectives.values(context, found.model, budget)
    is_optimal = found.bound == found.units
    bound = values[0] if is_optimal else objectives.bound(found.bound)
    amounts = _quantities(context, found.model, budget)
    model = layout_of(context).model(found.model, context.vocabulary)
    return Optimum(values[0], model, is_optimal, bound, values, amounts)


def _quantities(context: Context, model: bytes, budget: Budget) -> dict[str, Amount]:
    sums = {
        name: linear_of(context, Sum(named={name: 1})) for name in context.vocabulary.quantities
    }
    return {name: value_in(context, linear, model, budget) for name, linear in sums.items()}
