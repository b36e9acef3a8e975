"""Rules that compare a long sum, such as `electric -> kg <= 3300`, taken as limits.

Encoded, such a rule makes a circuit huge. So the base is compiled without it, and it joins the
conditions of each question instead, just as a budget does.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.context.context import Context, RuleContext
from kbc.context.markers import with_markers_fixed
from kbc.language.syntax import Compound, Formula, Threshold
from kbc.planning.cache import is_a_circuit
from kbc.planning.conditions import MOST_CASES, CaseBuilder, Conditions

if TYPE_CHECKING:
    from kbc.circuits.linear import LimitCases

# Each rule that is a limit adds a row to the search, and may double the cases.
_MOST_LIMIT_RULES = 8


def with_limit_rules(builder: CaseBuilder, conditions: Conditions) -> Conditions | None:
    """Add the base's rules that are limits to some conditions, for a circuit that lacks them.

    Return None if there are none, there are too many, or the base has a circuit with them anyway.
    """
    rules = _limit_rules(builder.context, builder.budget)
    for formula, comparisons in rules:
        own = builder.split(formula, comparisons)
        if len(conditions) * len(own) > MOST_CASES:
            return None
        conditions = builder.all_of([conditions, own])
    return conditions if rules else None


@dataclass
class LimitRuleCache:
    """The rules of a base that compare long sums, each with its comparisons by identity."""

    rules: list[tuple[Formula, Mapping[int, LimitCases]]] | None = None


def _limit_rules(
    context: Context, budget: Budget
) -> list[tuple[Formula, Mapping[int, LimitCases]]]:
    kept = context.kept(LimitRuleCache)
    if kept.rules is None:
        # Only a compiled file with quantities is likely enough to repay reading its rules.
        is_worth_it = isinstance(context, RuleContext) or bool(context.vocabulary.quantities)
        is_open = is_worth_it and not (context.preference or is_a_circuit(context))
        limits = context.rules(budget).theory.limits if is_open else {}
        formulas = limits.values() if len(limits) <= _MOST_LIMIT_RULES else ()
        kept.rules = [(formula, dict(_comparisons(context, formula))) for formula in formulas]
    return kept.rules


def _comparisons(context: Context, formula: Formula) -> Iterator[tuple[int, LimitCases]]:
    from kbc.circuits.linear import comparison_of
    from kbc.language.arithmetic import Sum

    pending = [formula]
    while pending:
        node = pending.pop()
        if not isinstance(node, Compound):
            continue
        if isinstance(node.op, Threshold) and node.op.is_long:
            total = Sum(-node.op.bound, {}, list(zip(node.op.amounts, node.operands, strict=True)))
            yield id(node), comparison_of(context, total, "=" if node.op.is_exact else "<=")
        else:
            pending += node.operands


def without_limit_rules(context: RuleContext, budget: Budget) -> Cnf:
    """Return the beliefs without the rules that are limits, and without the gates of those."""
    theory = context.theory
    own = theory.cnf.keeping([rule not in theory.limits for rule in theory.owners])
    return with_markers_fixed(own, context.marker_literals(budget))
