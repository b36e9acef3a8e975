"""Whether a base is consistent: if not one conflict, and if so what that answer leaves out."""

from contextlib import suppress
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts, texts_of
from kbc.diagnosis.results import Diagnosis
from kbc.encoding.xag import Xag
from kbc.errors import Timeout
from kbc.listing import EXTRA_SECONDS


def check(context: Context, budget: Budget) -> Diagnosis:
    """Decide consistency, without reading the rules of a compiled base unless it has a conflict."""
    return about(context, (), _checked(context, budget))


def about(context: Context, given: Facts, found: Diagnosis) -> Diagnosis:
    """Record what a diagnosis is of, so that it cannot be shown as that of another base."""
    texts = texts_of(given, context.vocabulary)
    return replace(found, subject=(context.document.source.text, texts))


def _checked(context: Context, budget: Budget) -> Diagnosis:
    if context.is_consistent(budget):
        return with_caveats(context, (), budget)
    from kbc.diagnosis.diagnoser import Diagnoser

    try:
        return Diagnoser(context.rules(budget), (), budget).first_findings(budget)
    except Timeout:
        return Diagnosis(consistent=False, timed_out=True)


def with_caveats(context: Context, given: Facts, budget: Budget) -> Diagnosis:
    """Describe a base that has just been found to have a model, given these facts."""
    hidden = needs_exceptions = None
    with suppress(Timeout):
        hidden = context.hidden(given, budget)
    with suppress(Timeout):
        needs_exceptions = _needs_exceptions(context, given, budget.at_most(EXTRA_SECONDS))
    return Diagnosis(consistent=True, hidden=hidden, needs_exceptions=needs_exceptions)


def _needs_exceptions(context: Context, given: Facts, budget: Budget) -> bool:
    vocabulary = context.vocabulary
    if not vocabulary.abnormal:
        return False
    xag = Xag()
    facts = context.read_facts(xag, given, budget)
    some = xag.any_of(map(vocabulary.number, vocabulary.abnormal))
    if context.is_possible(xag, xag.all_of([facts, -some]), budget):
        return False
    # The facts may have a model only with other marker values than those of the beliefs.
    return context.is_possible(xag, xag.all_of([facts, some]), budget)
