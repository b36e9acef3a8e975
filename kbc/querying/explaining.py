"""Explains a classical verdict, by the rules behind it or by two examples.

If a formula is entailed, the rules contradict its negation, and a minimal conflict with that
negation is the reason. A refuted formula is explained likewise. An open verdict has no such reason,
so it gets one model in which the formula holds and one in which it fails.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.context.fitting import fitted_rules
from kbc.context.reading import formula_source
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.diagnoser import named, problem_of
from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Timeout
from kbc.language.syntax import atoms_in
from kbc.querying.entailment import verdict_under
from kbc.querying.results import Explanation
from kbc.querying.verdict import Verdict


def explain(context: RuleContext, formula: str, given: Facts, budget: Budget) -> Explanation:
    """Judge a formula, and find the reasons if the time allows. Hard rules count as reasons."""
    xag = Xag()
    verdict = Verdict.UNKNOWN
    try:
        context, given = fitted_rules(context, given, budget, formula_source("query", formula))
        facts = context.read_facts(xag, given, budget)
        claim = context.read(xag, formula_source("query", formula), budget)
        verdict = verdict_under(context, xag, facts, claim, budget)
        facts = xag.all_of([facts, *context.marker_literals(budget)])
        hidden = context.hidden((), budget)
        if verdict is Verdict.OPEN:
            holds, fails = (
                _example(context, xag, xag.all_of([facts, wire]), budget)
                for wire in (claim, -claim)
            )
            found = Explanation(verdict, examples=(holds, fails), hidden=hidden)
            return with_relevant_first(found, context, (formula, *given), budget)
        denial = {Verdict.ENTAILED: -claim, Verdict.REFUTED: claim}.get(verdict, TRUE)
        denied = xag.all_of([facts, denial])
        because, _ = minimal_reasons(context, xag, denied, [], budget)
        return Explanation(verdict, because, hidden=hidden)
    except Timeout:
        return Explanation(verdict)


def with_relevant_first(
    found: Explanation, context: RuleContext, facts: Facts, budget: Budget
) -> Explanation:
    """Reorder each example to start with the names in `facts`, then those where the two differ."""
    if found.examples is None:
        return found
    vocabulary, (holds, fails) = context.vocabulary, found.examples
    names = (*vocabulary.atoms, *vocabulary.markers)
    trees = (context.reader.ground_fact(fact, budget) for fact in facts)
    asked = (names[context.reader.number(atom) - 1] for tree in trees for atom in atoms_in(tree))
    keys = map(vocabulary.subject_of, asked)
    differing = (name for name in holds if holds[name] != fails.get(name))
    relevant = dict.fromkeys(name for name in (*keys, *differing) if name in holds)
    first, second = (
        {name: model[name] for name in (*relevant, *model)} for model in (holds, fails)
    )
    return replace(found, examples=(first, second), relevant=tuple(relevant))


def minimal_reasons(
    context: RuleContext, xag: Xag, facts: int, premises: Sequence[int], budget: Budget
) -> tuple[frozenset[Rule], list[int]]:
    """Find a minimal set of rules and of the literals `premises` that contradicts `facts`."""
    theory = context.theory
    problem = problem_of(theory, xag, facts, budget, hard=(), premises=premises)
    found = one_conflict(problem, budget) or frozenset()
    first = len(theory.rules) + 1  # the number of the first premise
    used = [premises[number - first] for number in sorted(found) if number >= first]
    return named(theory, (number for number in found if number < first)), used


def _example(context: RuleContext, xag: Xag, wire: int, budget: Budget) -> Model:
    return context.vocabulary.model(context.solver.model(xag, wire, budget) or set())
