"""--batch: a line of JSON per query."""

from kbc import InputError, Timeout, Verdict
from kbc.api.base import Asker
from kbc.cli.messages import error_fields, print_json
from kbc.cli.session import BAD_INPUT, DONE, OUT_OF_BUDGET, Session
from kbc.formats.batch import Query, read_batch


def run_batch(session: Session, path: str, answer: Asker) -> int:
    statuses = {DONE}
    for item in read_batch(path):
        fields, status = _outcome(session, item, answer)
        statuses.add(status)
        session.clear_progress()
        print_json(fields)
    return BAD_INPUT if BAD_INPUT in statuses else max(statuses)


def _outcome(
    session: Session, item: Query | InputError, answer: Asker
) -> tuple[dict[str, object], int]:
    try:
        if isinstance(item, InputError):
            raise item
        session.budget.check()
        verdict = answer(item.source, item.clause)
    except InputError as error:
        return {"line": error.line, "error": error_fields(error)}, BAD_INPUT
    except Timeout:
        verdict = Verdict.UNKNOWN
    assert isinstance(item, Query)
    text = item.source.text.strip() if item.clause is None else item.clause
    fields: dict[str, object] = {"line": item.source.first_line, "query": text, "verdict": verdict}
    return fields, OUT_OF_BUDGET if verdict is Verdict.UNKNOWN else DONE
