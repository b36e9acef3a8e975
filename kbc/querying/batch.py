"""Answers to a file of queries, in blocks of those that are ready together."""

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

# Gives the verdict on a formula under some facts. A conditional, or `A ~> B`, brings one more.
Afresh = Callable[[str, Facts], Verdict]
Blocks = Iterator[AnswerBlock]


def query_blocks(context: Context, path: str, given: Facts, budget: Budget) -> Blocks:
    """Read the facts at once, so that a fault in them is raised now, and then answer lazily."""

    def afresh(formula: str, facts: Facts) -> Verdict:
        return query(context, formula, facts, budget)

    is_plain = not context.vocabulary.numbers.coded or fits(context, given, budget)
    ask = ClassicalAsker(context, given, budget) if is_plain else None
    return answers(context, path, given, ask, afresh, budget)


def answers(
    context: Context, path: str, given: Facts, ask: Asker | None, afresh: Afresh, budget: Budget
) -> Blocks:
    """Yield an answer for every query, if only `unknown`. `ask` knows the facts already.

    Where variables are coded, each query may need an encoding of its own, and so goes to `afresh`.
    No answer is held back while input is awaited, or while a query is answered on its own.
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
    """Yield the runs of queries that have verdicts, and between them the others one by one."""
    start = 0
    gaps = [place for place, verdict in enumerate(verdicts) if verdict is None]
    for gap in [*gaps, len(verdicts)]:
        if start < gap:
            run = slice(start, gap)
            yield AnswerBlock(block.numbers[run], block.queries[run], verdicts[run])
        if gap < len(verdicts):
            yield alone(block[gap])
        start = gap + 1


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
