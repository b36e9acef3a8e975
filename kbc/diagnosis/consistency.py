"""Answers `check`: whether a base is consistent, with one conflict if it is not.

"Consistent" can mislead, so that answer comes with two caveats: the rules that revision markers
switch off, and whether every model has to make an exception to some default.
"""

from contextlib import suppress
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Facts, texts_of
from kbc.diagnosis.results import Diagnosis
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import EffortSpent, Timeout
from kbc.listing import EXTRA_SECONDS
from kbc.sat.allowance import first_allowance


def check(context: Context, budget: Budget) -> Diagnosis:
    """Decide consistency, without reading the rules of a compiled base unless it has a conflict."""
    return with_subject(context, (), _checked(context, budget))


def with_subject(context: Context, given: Facts, found: Diagnosis) -> Diagnosis:
    """Record the base and the facts in a diagnosis, so that it is not shown for another base."""
    texts = texts_of(given, context.vocabulary)
    return replace(found, subject=(context.document.source.text, texts))


def _checked(context: Context, budget: Budget) -> Diagnosis:
    is_consistent = _quick_check(context, budget)
    if not is_consistent:
        from kbc.diagnosis.diagnoser import Diagnoser

        try:
            found = Diagnoser(context.rules(budget), (), budget).first_findings(budget)
        except Timeout:
            if is_consistent is None:
                raise
            found = Diagnosis(consistent=False, timed_out=True)
        if not found.consistent:
            return found
    return with_caveats(context, (), budget)


def _quick_check(context: Context, budget: Budget) -> bool | None:
    """Decide consistency with the base's own solver, or return None if that turns out hard.

    That solver gives no core, so a hard refutation would have to be repeated to find one. A base
    with markers or exceptions is decided here in any case: its caveats need this solver, which
    would otherwise have to find a hard model a second time.
    """
    vocabulary = context.vocabulary
    if not isinstance(context, RuleContext) or vocabulary.markers or vocabulary.abnormal:
        return context.is_consistent(budget)
    with suppress(EffortSpent):
        return context.is_possible(Xag(), TRUE, budget, first_allowance(len(context.theory.cnf)))
    return None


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
