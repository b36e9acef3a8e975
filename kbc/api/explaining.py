"""The reasons for a classical verdict."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kbc.api.base import Given, Verdict, formula_source
from kbc.api.diagnosing import named, problem_of
from kbc.api.results import Explanation, Model
from kbc.budget import Budget
from kbc.diagnosis.conflicts import one_conflict
from kbc.encoding.theory import Rule
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Timeout

if TYPE_CHECKING:
    from kbc.api.knowledge import KnowledgeBase


def explain(base: KnowledgeBase, formula: str, given: Given, budget: Budget) -> Explanation:
    """Hard rules are reasons like any other. The time may allow a verdict but no reason."""
    xag, verdict = Xag(), Verdict.UNKNOWN
    try:
        facts = base._read_given(xag, given, budget)
        claim = base._read(xag, formula_source("query", formula), budget)
        verdict = base._verdict(xag, facts, claim, budget)
        facts = xag.all_of([facts, *base._preferred_markers(budget)])
        hidden = base.hidden(timeout=budget)
        if verdict is Verdict.OPEN:
            holds, fails = (
                _example(base, xag, xag.all_of([facts, wire]), budget) for wire in (claim, -claim)
            )
            return Explanation(verdict, examples=(holds, fails), hidden=hidden)
        denial = {Verdict.ENTAILED: -claim, Verdict.REFUTED: claim}.get(verdict, TRUE)
        denied = xag.all_of([facts, denial])
        because, _ = minimal_reasons(base, xag, denied, [], budget)
        return Explanation(verdict, because, hidden=hidden)
    except Timeout:
        return Explanation(verdict)


def minimal_reasons(
    base: KnowledgeBase, xag: Xag, facts: int, premises: Sequence[int], budget: Budget
) -> tuple[frozenset[Rule], list[int]]:
    """A minimal set of rules and of the literals `premises` that contradicts the wire `facts`."""
    theory = base._theory
    problem = problem_of(theory, xag, facts, budget, hard=(), premises=premises)
    found, first = one_conflict(problem, budget) or frozenset(), len(theory.rules) + 1
    used = [premises[number - first] for number in sorted(found) if number >= first]
    return named(theory, (number for number in found if number < first)), used


def _example(base: KnowledgeBase, xag: Xag, wire: int, budget: Budget) -> Model:
    return base._vocabulary.model(base._solver.model(xag, wire, budget) or set())
