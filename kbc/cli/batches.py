"""--batch: a line of JSON per query."""

from collections.abc import Callable, Sequence
from functools import partial

from kbc import CompiledBase, InputError, KnowledgeBase, Timeout, Verdict
from kbc.api.base import Asker
from kbc.cli import alarm
from kbc.cli.messages import error_fields, print_json
from kbc.cli.session import BAD_INPUT, DONE, OUT_OF_BUDGET, Session
from kbc.formats.batch import Query, read_batch

# The verdict on a formula under some facts, for a conditional, which brings a fact of its own.
Afresh = Callable[[str, Sequence[str]], Verdict]


def run_batch(
    session: Session,
    base: KnowledgeBase | CompiledBase,
    path: str,
    given: Sequence[str],
    ask: Asker,
    afresh: Afresh,
) -> int:
    alarm.disarm()  # every line gets its answer, if only `unknown`
    statuses, answer = {DONE}, partial(_answer, base, given, ask, afresh)
    for item in read_batch(path):
        fields, status = _outcome(session, item, answer)
        statuses.add(status)
        session.clear_progress()
        print_json(fields)
    return BAD_INPUT if BAD_INPUT in statuses else max(statuses)


def _answer(
    base: KnowledgeBase | CompiledBase,
    given: Sequence[str],
    ask: Asker,
    afresh: Afresh,
    item: Query,
) -> Verdict:
    may_be_one = item.clause is None and (item.is_conditional or base._has_conditionals)
    conditional = base._conditional(item.source) if may_be_one else None
    if conditional is None:
        return ask(item.source, item.clause)
    premises = [] if conditional.premise is None else [conditional.premise]
    try:
        return afresh(conditional.conclusion, [*given, *premises])
    except InputError as error:
        raise item.source.error((error.column or 1) - 1, error.message, error.hint) from None


def _outcome(
    session: Session, item: Query | InputError, answer: Callable[[Query], Verdict]
) -> tuple[dict[str, object], int]:
    try:
        if isinstance(item, InputError):
            raise item
        session.budget.check()
        verdict = answer(item)
    except InputError as error:
        return {"line": error.line, "error": error_fields(error)}, BAD_INPUT
    except Timeout:
        verdict = Verdict.UNKNOWN
    assert isinstance(item, Query)
    text = item.source.text.strip() if item.clause is None else item.clause
    fields: dict[str, object] = {"line": item.source.first_line, "query": text, "verdict": verdict}
    return fields, OUT_OF_BUDGET if verdict is Verdict.UNKNOWN else DONE
