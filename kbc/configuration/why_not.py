"""Explains why a customer's choices exclude a goal, and how to make it possible.

The answer has four parts, found in this order: a minimal set of the choices to blame, the amount by
which any limit is missed, the ways to take choices back, and the rules involved. Only the first is
essential. If the time runs out later, the answer has what was found by then.
"""

from collections.abc import Mapping
from contextlib import suppress

from kbc.budget import Budget
from kbc.configuration.choices import Choices
from kbc.configuration.overspending import over_by
from kbc.configuration.results import WhyNot
from kbc.context.context import Context
from kbc.context.facts import Fact
from kbc.context.fitting import fitted
from kbc.context.reading import formula_source
from kbc.encoding.theory import Rule
from kbc.errors import LimitError, Timeout
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.querying.explaining import minimal_reasons


def why_not(
    context: Context, formula: str, given: Mapping[str, Fact], most: int | None, budget: Budget
) -> WhyNot:
    """Explain, with at most `most` ways to undo. `given` maps each choice's text to its fact."""
    texts = tuple(given)
    wanted = formula_source("why-not", formula)
    context, facts = fitted(context, tuple(given.values()), budget, wanted)
    context.check_facts(facts, budget)
    builder = CaseBuilder(context, budget)
    each = [builder.fact(fact) for fact in facts]
    goal = builder.read(formula, "why-not")
    choices = Choices(builder, goal, each)
    if choices.allow(range(len(texts))):
        return WhyNot(True)
    conflict = choices.conflict_among(range(len(texts)))
    excess = None
    with suppress(LimitError):
        excess = over_by(builder, goal, facts) if conflict else {}
    undo: list[list[int]] = []
    is_complete = False
    with suppress(LimitError):
        for way in choices.ways_to_undo(conflict) if conflict else ():
            if len(undo) == most:
                break
            undo.append(way)
        else:
            is_complete = True
    because = None
    with suppress(Timeout):
        # In a base compiled to its preferred models, the rules alone may well allow the goal.
        because = None if context.preference else _rules_behind(builder, choices.together(conflict))
    ways = (tuple(texts[p] for p in way) for way in sorted(undo, key=lambda way: (len(way), way)))
    return WhyNot(
        False, tuple(texts[p] for p in conflict), because, tuple(ways), is_complete, excess
    )


def _rules_behind(builder: CaseBuilder, conditions: Conditions) -> frozenset[Rule]:
    xag, budget, rules = builder.xag, builder.budget, builder.context.rules(builder.budget)
    facts = xag.all_of([builder.encoded(conditions), *rules.marker_literals(budget)])
    return minimal_reasons(rules, xag, facts, [], budget)[0]
