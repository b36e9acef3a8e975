"""Answers a file of queries, in order, in blocks of answers that are ready together.

A compiled base judges a whole block of plain queries in one native call. Any other query is
answered on its own. A faulty line or a time-out gives an answer too, so the rest of the file is
still read. `kbc.inference` uses the same loop, `answers`, with its own way to judge a query.
"""

from collections.abc import Callable, Iterator, Sequence

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fits
from kbc.context.reading import DEFAULT_SIGN
from kbc.context.view import literal_texts
from kbc.errors import InputError, Timeout
from kbc.formats.batch import Query, QueryBlock, read_batch
from kbc.querying.entailment import ClassicalAsker, query
from kbc.querying.results import AnswerBlock
from kbc.querying.verdict import Asker, Verdict

# Gives the verdict on a formula under some facts, with nothing prepared in advance. A conditional
# query, such as `A ~> B`, needs this, since its premise is one more fact.
Afresh = Callable[[str, Facts], Verdict]
Blocks = Iterator[AnswerBlock]


def query_blocks(context: Context, path: str, given: Facts, budget: Budget) -> Blocks:
    """Answer a file of queries lazily. An error in the facts is raised at once."""

    def afresh(formula: str, facts: Facts) -> Verdict:
        return query(context, formula, facts, budget)

    is_plain = not context.vocabulary.numbers.coded or fits(context, given, budget)
    ask = ClassicalAsker(context, given, budget) if is_plain else None
    return answers(context, path, given, ask, afresh, budget)


def answers(
    context: Context, path: str, given: Facts, ask: Asker | None, afresh: Afresh, budget: Budget
) -> Blocks:
    """Yield an answer for every query in the file, even if it is only `unknown`.

    `ask` has read the facts already. A query goes to `afresh` instead if it brings a fact of its
    own, or if it may need another encoding of a coded variable. No finished answer is held back
    while input is awaited, or while a query is answered on its own.
    """

    def alone(item: Query) -> AnswerBlock:
        try:
            budget.check()
            verdict = _verdict(context, item, given, ask, afresh)
        except InputError as error:
            return _failed(error)
        except Timeout:
            verdict = Verdict.UNKNOWN
        asked = item.source.text.strip() if item.clause is None else item.clause
        return AnswerBlock([item.source.first_line], [asked], [verdict])

    is_coded = bool(context.vocabulary.numbers.coded)
    for item in read_batch(path):
        if isinstance(item, InputError):
            yield _failed(item)
        elif isinstance(item, Query):
            yield alone(item)
        elif isinstance(ask, ClassicalAsker) and (not is_coded or type(item.queries[0]) is str):
            yield from _in_order(item, ask.together(item.queries), alone)
        else:
            yield from (alone(item[place]) for place in range(len(item.queries)))


def _failed(error: InputError) -> AnswerBlock:
    return AnswerBlock([error.line], [None], [None], error)


def _in_order(
    block: QueryBlock, verdicts: Sequence[Verdict | None], alone: Callable[[Query], AnswerBlock]
) -> Blocks:
    """Yield each run of queries that have verdicts, and answer those in between by `alone`."""
    start = 0
    unanswered = [place for place, verdict in enumerate(verdicts) if verdict is None]
    for end in [*unanswered, len(verdicts)]:
        if start < end:
            run = slice(start, end)
            yield AnswerBlock(block.numbers[run], block.queries[run], verdicts[run])
        if end < len(verdicts):
            yield alone(block[end])
        start = end + 1


def _verdict(
    context: Context, item: Query, given: Facts, ask: Asker | None, afresh: Afresh
) -> Verdict:
    splits_itself = context.document.format.has_conditionals
    may_be_one = item.clause is None and (item.is_conditional or splits_itself)
    conditional = context.reader.conditional(item.source) if may_be_one else None
    has_own_facts = conditional is not None or DEFAULT_SIGN in item.source.text
    if ask and not (has_own_facts or context.vocabulary.numbers.coded):
        return ask(item.source, item.clause)
    try:
        if item.clause is not None:
            return afresh(" | ".join(literal_texts(context, item.clause)) or "false", given)
        # A base of conditionals would take a conclusion like (a | b) for another conditional.
        if conditional is None or splits_itself:
            return afresh(item.source.text, given)
        facts = given if conditional.premise is None else (*given, conditional.premise)
        return afresh(conditional.conclusion, facts)
    except InputError as error:
        raise item.source.error((error.column or 1) - 1, error.message, error.hint) from None
