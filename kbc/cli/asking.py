"""What query and infer share: their options, and the reports of one answer or of a batch."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Verdict
from kbc.cli import alarm
from kbc.cli.messages import error_fields, print_json
from kbc.cli.session import BAD_INPUT, DONE, NO, OUT_OF_BUDGET, Session

if TYPE_CHECKING:
    from kbc.results import Answer, Explanation

FormulaArgument = Annotated[
    str | None, typer.Argument(metavar="[FORMULA]", help="Any formula over the base's atoms.")
]
BatchOption = Annotated[
    str | None,
    typer.Option(
        "--batch",
        metavar="FILE",
        help="Formulas, one a line, or DIMACS clauses; - for stdin. Prints JSON lines.",
    ),
]
WhyOption = Annotated[
    bool, typer.Option("--why", help="Show what the answer rests on, or an example each way.")
]


def check_usage(base: str, formula: str | None, batch: str | None, why: bool) -> None:
    """Refuse arguments of query or infer that do not go together."""
    if (formula is None) == (batch is None):
        hint = "quote the formula, as in: kbc query car.kbc 'diesel -> !sport'"
        raise InputError("give either a formula or --batch", hint=hint)
    if batch == base == "-":
        raise InputError("the base and the batch cannot both come from standard input")
    if why and batch is not None:
        raise InputError("--why explains one formula, not a batch")


def report_answer(
    session: Session,
    base: KnowledgeBase | CompiledBase,
    answer: Verdict | Explanation,
    has_facts: bool,
) -> int:
    """Print a verdict or an explanation, and return the exit code."""
    if isinstance(answer, Verdict):
        verdict = answer
        session.report({"verdict": verdict}, verdict)
    else:
        from kbc.cli.output.explanations import report_explanation

        verdict = answer.verdict if answer.is_explained else Verdict.UNKNOWN
        report_explanation(session, base, answer, has_facts)
    return {Verdict.ENTAILED: DONE, Verdict.UNKNOWN: OUT_OF_BUDGET}.get(verdict, NO)


def report_batch(session: Session, answers: Iterable[Answer]) -> int:
    """Print a line of JSON for each answer as it comes, and return the exit code."""
    alarm.disarm()  # every line gets its answer, if only `unknown`
    statuses = {DONE}
    for answer in answers:
        session.clear_progress()
        if answer.error is not None:
            statuses.add(BAD_INPUT)
            print_json({"line": answer.line, "error": error_fields(answer.error)})
        else:
            statuses.add(OUT_OF_BUDGET if answer.verdict is Verdict.UNKNOWN else DONE)
            print_json({"line": answer.line, "query": answer.query, "verdict": answer.verdict})
    return BAD_INPUT if BAD_INPUT in statuses else max(statuses)
