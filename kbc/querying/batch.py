"""Answers to a file of queries, line by line."""

from collections.abc import Callable, Iterator

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.errors import InputError, Timeout
from kbc.formats.batch import Query, read_batch
from kbc.querying.asking import asker, query
from kbc.querying.results import Answer
from kbc.querying.verdict import Asker, Verdict

# Gives the verdict on a formula under some facts. A conditional brings a fact of its own.
Afresh = Callable[[str, Facts], Verdict]


def query_file(context: Context, path: str, given: Facts, budget: Budget) -> Iterator[Answer]:
    """Read the facts at once, so that a fault in them is raised now, and then answer lazily."""

    def afresh(formula: str, facts: Facts) -> Verdict:
        return query(context, formula, facts, budget)

    return answers(context, path, given, asker(context, given, budget), afresh, budget)


def answers(
    context: Context, path: str, given: Facts, ask: Asker, afresh: Afresh, budget: Budget
) -> Iterator[Answer]:
    """Yield an answer for every query, if only `unknown`. `ask` knows the facts already."""
    for item in read_batch(path):
        if isinstance(item, InputError):
            yield Answer(item.line, error=item)
            continue
        try:
            budget.check()
            verdict = _verdict(context, item, given, ask, afresh)
        except InputError as error:
            yield Answer(error.line, error=error)
            continue
        except Timeout:
            verdict = Verdict.UNKNOWN
        asked = item.source.text.strip() if item.clause is None else item.clause
        yield Answer(item.source.first_line, asked, verdict)


def _verdict(context: Context, item: Query, given: Facts, ask: Asker, afresh: Afresh) -> Verdict:
    may_be_one = item.is_conditional or context.document.format.has_conditionals
    is_text = item.clause is None
    conditional = context.reader.conditional(item.source) if may_be_one and is_text else None
    if conditional is None:
        return ask(item.source, item.clause)
    facts = given if conditional.premise is None else (*given, conditional.premise)
    try:
        return afresh(conditional.conclusion, facts)
    except InputError as error:
        raise item.source.error((error.column or 1) - 1, error.message, error.hint) from None
