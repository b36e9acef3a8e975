"""Treats rules that compare a long sum, such as `electric -> kg <= 3300`, as limits.

Encoded as clauses, such a rule makes the circuit huge. So the base is compiled without it, which
gives the *relaxed* circuit, and the rule is added to the conditions of each question instead, just
as a fact such as `price <= 200` is.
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

# Each such rule is one more constraint for branch and bound, and may double the number of cases.
_MOST_LIMIT_RULES = 8


def with_limit_rules(builder: CaseBuilder, conditions: Conditions) -> Conditions | None:
    """Add the base's limit rules to some conditions, for use on the relaxed circuit.

    Return None if there are no such rules or too many, or if the base is already compiled into a
    circuit that includes them.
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
    """The limit rules of a base, each with the limits of its comparisons by the node's `id`."""

    rules: list[tuple[Formula, Mapping[int, LimitCases]]] | None = None


def _limit_rules(
    context: Context, budget: Budget
) -> list[tuple[Formula, Mapping[int, LimitCases]]]:
    kept = context.kept(LimitRuleCache)
    if kept.rules is None:
        # Reading the rules of a compiled file is slow, and is likely to pay only if it has
        # quantities.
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
    """Return the clauses of the beliefs, without the limit rules and their helpers."""
    theory = context.theory
    own = theory.cnf.keeping([rule not in theory.limits for rule in theory.owners])
    return with_markers_fixed(own, context.marker_literals(budget))
