"""query."""

from typing import Annotated

import typer

from kbc import InputError, Timeout, Verdict
from kbc.api.base import Base
from kbc.cli.session import (
    BAD_INPUT,
    DONE,
    NO,
    OUT_OF_BUDGET,
    BaseArgument,
    GivenOption,
    Session,
    command,
    error_fields,
    print_json,
)
from kbc.encoding.circuit import Circuit


@command(verdict=Verdict.UNKNOWN)
def query(
    session: Session,
    base: BaseArgument,
    formula: Annotated[
        str | None, typer.Argument(metavar="[FORMULA]", help="Any formula over the base's atoms.")
    ] = None,
    given: GivenOption = None,
    batch: Annotated[
        str | None,
        typer.Option(
            "--batch",
            metavar="FILE",
            help="Formulas, one a line, or DIMACS clauses; - for stdin. Prints JSON lines.",
        ),
    ] = None,
    why: Annotated[
        bool,
        typer.Option("--why", help="Show the rules behind the answer, or an example each way."),
    ] = False,
) -> int:
    """Say whether a formula is entailed, refuted or open. Exits with 0 only if it is entailed.

    Example: `kbc query car.kbc '!sport' --given diesel`
    """
    if (formula is None) == (batch is None):
        hint = "quote the formula, as in: kbc query car.kbc 'diesel -> !sport'"
        raise InputError("give either a formula or --batch", hint=hint)
    if batch == base == "-":
        raise InputError("the base and the batch cannot both come from standard input")
    loaded = session.load(base)
    if formula is None:
        if why:
            raise InputError("--why explains one formula, not a batch")
        return _run_batch(session, loaded, str(batch), given)
    if why:
        from kbc.cli.explaining import report_explanation

        explanation = session.rules_of(loaded).explain(formula, given, timeout=session.budget)
        report_explanation(session, explanation, bool(given))
        if explanation.because is None and explanation.examples is None:
            return OUT_OF_BUDGET
        verdict = explanation.verdict
    else:
        verdict = loaded.query(formula, given, timeout=session.budget)
        session.report({"verdict": verdict}, verdict)
    return {Verdict.ENTAILED: DONE, Verdict.UNKNOWN: OUT_OF_BUDGET}.get(verdict, NO)


def _run_batch(session: Session, base: Base, path: str, given: list[str] | None) -> int:
    from kbc.formats.batch import Query, read_batch

    budget = session.budget
    base._read_given(Circuit(), given, budget)  # a mistake here is not any one line's

    def answer(item: Query | InputError) -> Verdict:
        if isinstance(item, InputError):
            raise item
        try:
            budget.check()
            return base._ask(item.source, item.clause, given, budget)
        except Timeout:
            return Verdict.UNKNOWN

    statuses = {DONE}
    fields: dict[str, object]
    for item in read_batch(path):
        try:
            verdict = answer(item)
        except InputError as error:
            fields = {"line": error.line, "error": error_fields(error)}
            statuses.add(BAD_INPUT)
        else:
            assert isinstance(item, Query)
            text = item.source.text.strip() if item.clause is None else item.clause
            fields = {"line": item.source.first_line, "query": text, "verdict": verdict}
            statuses.add(OUT_OF_BUDGET if verdict is Verdict.UNKNOWN else DONE)
        session.clear_progress()
        print_json(fields)
    return BAD_INPUT if BAD_INPUT in statuses else max(statuses)
