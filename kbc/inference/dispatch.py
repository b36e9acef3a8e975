"""The entry points for questions about the preferred models, and the choice of a method for each.

If every model of the base is preferred, a question is an ordinary query. If the base is compiled
into a circuit and exceptions add up, `on_circuit.py` may answer without reading the rules.
Otherwise the rules are used: by `closure.py` under a semantics that drops defaults, and by
`preferred.py` under the others. Both of those learn from each question, so the last one that
`infer` used is cached with the base.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Facts
from kbc.context.fitting import fits, fitted, fitted_rules
from kbc.context.reading import formula_source, in_the_question
from kbc.counting.results import Backbone
from kbc.encoding.theory import Preference
from kbc.errors import InputError, Timeout
from kbc.inference.preferred import Inference
from kbc.inference.suitability import check_suitable, refusal
from kbc.language.source import Source
from kbc.querying import entailment as classical
from kbc.querying.explaining import with_relevant_first
from kbc.querying.results import AnswerBlock, Explanation
from kbc.querying.verdict import Asker, Verdict

if TYPE_CHECKING:
    from kbc.inference.closure import Closure
    from kbc.inference.on_circuit import CircuitInference


@dataclass
class InferenceCache:
    last: dict[tuple[Facts, Preference], "Inference | Closure"] = field(default_factory=dict)


def infer(
    context: Context, formula: str, given: Facts, preference: Preference, budget: Budget
) -> Verdict:
    claim, given = context.reader.question(formula, given, takes_defaults=True)
    try:
        check_suitable(context, preference, budget)
        if _is_classical(context, preference):
            return classical.query(context, claim, given, budget)
        context.check_facts(given)
        source = formula_source("query", claim)
        # Narrowing a variable to the values that the facts allow discards the models in which the
        # facts are false, and preferential closure needs those.
        narrows = not preference.semantics.is_cautious
        context, given = fitted(context, given, budget, source, narrows=narrows)
        with _asker(context, given, preference, budget) as ask:
            return ask(source, None)
    except InputError as error:
        raise in_the_question(error, formula) from None
    except Timeout:
        return Verdict.UNKNOWN


def infer_blocks(
    context: Context, path: str, given: Facts, preference: Preference, budget: Budget
) -> Iterator[AnswerBlock]:
    """Answer a file of queries lazily. An error in the facts is raised at once."""
    from kbc.querying.batch import answers

    def afresh(formula: str, facts: Facts) -> Verdict:
        return infer(context, formula, facts, preference, budget)

    context.check_facts(given)
    check_suitable(context, preference, budget)
    if context.vocabulary.numbers.coded:
        fits(context, given, budget)  # This raises any error in the facts at once.
        return answers(context, path, given, None, afresh, budget)
    stack = ExitStack()
    ask = stack.enter_context(_asker(context, given, preference, budget, keeps=False))

    def each() -> Iterator[AnswerBlock]:
        with stack:
            yield from answers(context, path, given, ask, afresh, budget)

    return each()


def explain(
    context: Context, formula: str, given: Facts, preference: Preference, budget: Budget
) -> Explanation:
    claim, given = context.reader.question(formula, given, takes_defaults=True)
    context.check_facts(given)
    check_suitable(context, preference, budget)
    try:
        rules, given = fitted_rules(context, given, budget, formula_source("query", claim))
        found = _from_rules(rules, given, preference, budget).explain(claim, budget)
    except InputError as error:
        raise in_the_question(error, formula) from None
    return with_relevant_first(found, rules, (claim, *given), budget)


def exceptions(
    context: Context, given: Facts, preference: Preference, budget: Budget
) -> Iterator[frozenset[str]]:
    if preference.semantics.drops_defaults:
        raise refusal(preference, "has no sets of exceptions; `infer --why` shows what it drops")
    context.check_facts(given)
    check_suitable(context, preference, budget)
    context, given = fitted(context, given, budget, narrows=True)
    on_circuit = _on_circuit(context, given, preference, budget)
    if on_circuit is not None:
        return on_circuit.exceptions(budget)
    return Inference(context.rules(budget), given, preference, budget).exceptions(budget)


def agreed(
    context: Context, given: Facts, preference: Preference, budget: Budget
) -> Backbone | None:
    """Return the values that all the preferred models share, or None if there is no such model."""
    context.check_facts(given)
    is_compiled = isinstance(context, CompiledContext) and context.is_complete
    if is_compiled and context.preference == preference and fits(context, given, budget):
        from kbc.counting.models import Models

        return Models(context, given, None, budget).backbone()
    check_suitable(context, preference, budget)
    context, given = fitted(context.rules(budget), given, budget)
    return _from_rules(context.rules(budget), given, preference, budget).agreed(budget)


def preferred_clauses(context: RuleContext, preference: Preference, budget: Budget) -> Cnf:
    """Return clauses over the atoms whose models are just the preferred ones."""
    check_suitable(context, preference, budget)
    if preference.semantics.drops_defaults and context.vocabulary.fixed:
        # A compiled file takes facts about fixed atoms, which here could change what is dropped.
        raise refusal(preference, "cannot be compiled from a base with fixed atoms or inputs")
    return _from_rules(context, (), preference, budget).beliefs(budget)


def _from_rules(
    context: RuleContext, given: Facts, preference: Preference, budget: Budget
) -> "Inference | Closure":
    if not preference.semantics.drops_defaults:
        return Inference(context, given, preference, budget)
    from kbc.inference.closure import Closure

    return Closure(context, given, preference, budget)


def _is_classical(context: Context, preference: Preference) -> bool:
    """Tell whether the base has only preferred models: it was compiled so, or has no exceptions."""
    if context.preference:
        return preference == context.preference
    names = context.vocabulary
    return not (names.abnormal or names.markers or context.document.format.has_conditionals)


def _on_circuit(
    context: Context, given: Facts, preference: Preference, budget: Budget
) -> "CircuitInference | None":
    if isinstance(context, RuleContext):  # Returning early avoids importing the counter.
        return None
    from kbc.inference.on_circuit import CircuitInference

    return CircuitInference.of(context, given, preference, budget)


@contextmanager
def _asker(
    context: Context, given: Facts, preference: Preference, budget: Budget, keeps: bool = True
) -> Iterator[Asker]:
    """Yield a function that gives verdicts: from the compiled form if it can, else the rules."""
    if _is_classical(context, preference):
        yield classical.ClassicalAsker(context, given, budget)
        return
    on_circuit = _on_circuit(context, given, preference, budget)
    with ExitStack() as stack:

        @cache
        def from_rules() -> "Inference | Closure":
            rules = context.rules(budget)
            return stack.enter_context(_borrowed(rules, given, preference, budget, keeps))

        if on_circuit is None:
            from_rules()

        def ask(source: Source, clause: list[int] | None) -> Verdict:
            verdict = on_circuit.ask(source, clause, budget) if on_circuit else None
            return from_rules().ask(source, clause, budget) if verdict is None else verdict

        yield ask


@contextmanager
def _borrowed(
    context: RuleContext, given: Facts, preference: Preference, budget: Budget, keeps: bool
) -> "Iterator[Inference | Closure]":
    """Lend the cached inference if it has these facts and this preference, or else a new one.

    It is out of the cache while it is lent, and goes back only if `keeps` is true and nothing was
    raised. A batch does not keep it, because a batch carries on after a time-out, which may have
    left the inference half updated.
    """
    kept = context.kept(InferenceCache)
    inference = kept.last.pop((given, preference), None)
    inference = inference or _from_rules(context, given, preference, budget)
    yield inference
    if keeps:
        kept.last = {(given, preference): inference}
