"""--batch: a line of JSON per query."""

from collections.abc import Callable

from kbc import InputError, Timeout, Verdict
from kbc.cli.session import BAD_INPUT, DONE, OUT_OF_BUDGET, Session, error_fields, print_json
from kbc.formats.batch import Query, read_batch


def run_batch(session: Session, path: str, answer: Callable[[Query], Verdict]) -> int:
    statuses = {DONE}
    for item in read_batch(path):
        fields, status = _outcome(session, item, answer)
        statuses.add(status)
        session.clear_progress()
        print_json(fields)
    return BAD_INPUT if BAD_INPUT in statuses else max(statuses)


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
