"""What query and infer share: their options, and the reports of one answer or of a batch."""

from __future__ import annotations

import json
from collections.abc import Iterable
from json.encoder import encode_basestring_ascii
from typing import TYPE_CHECKING, Annotated

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Verdict
from kbc.cli import alarm
from kbc.cli.messages import error_fields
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


def report_batch(session: Session, blocks: Iterable[list[Answer]]) -> int:
    """Print a line of JSON for each answer as its block comes, and return the exit code."""
    alarm.disarm()  # every line gets its answer, if only `unknown`
    verdicts: set[Verdict | None] = set()
    for block in blocks:
        session.clear_progress()
        verdicts.update([answer.verdict for answer in block])
        print("".join(map(_json_line, block)), end="", flush=True)
    return BAD_INPUT if None in verdicts else OUT_OF_BUDGET if Verdict.UNKNOWN in verdicts else DONE


def _json_line(answer: Answer) -> str:
    """Write what `json.dumps` would, which takes longer than finding the usual answer."""
    if answer.error is not None:
        return json.dumps({"line": answer.line, "error": error_fields(answer.error)}) + "\n"
    query = answer.query
    text = encode_basestring_ascii(query) if isinstance(query, str) else query
    return f'{{"line": {answer.line}, "query": {text}, "verdict": "{answer.verdict!s}"}}\n'
