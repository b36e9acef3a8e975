"""What query and infer share: their options, and the reports of one answer or of a batch."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from json.encoder import encode_basestring_ascii
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Verdict
from kbc.cli import alarm
from kbc.cli.session import BAD_INPUT, DONE, NO, OUT_OF_BUDGET, Session
from kbc.cli.terminal import some_of
from kbc.fields import error_fields

if TYPE_CHECKING:
    from kbc.results import AnswerBlock, Explanation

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
ExpectOption = Annotated[
    str | None,
    typer.Option("--expect", metavar="VERDICT", help="Exit with 1 unless every verdict is this."),
]
WhyOption = Annotated[
    bool, typer.Option("--why", help="Show what the answer rests on, or an example each way.")
]
_ENDINGS: dict[Verdict | None, str] = {each: f', "verdict": "{each}"}}\n' for each in Verdict}


def check_usage(base: str, formula: str | None, batch: str | None, why: bool) -> None:
    """Refuse arguments of query or infer that do not go together."""
    if (formula is None) == (batch is None):
        hint = "quote the formula, as in: kbc query car.kbc 'diesel -> !sport'"
        raise InputError("give either a formula or --batch", hint=hint)
    if batch == base == "-":
        raise InputError("the base and the batch cannot both come from standard input")
    if why and batch is not None:
        raise InputError("--why explains one formula, not a batch")


def expected_verdict(word: str | None) -> Verdict | None:
    known = [verdict for verdict in Verdict if verdict is not Verdict.UNKNOWN]
    if word is not None and word.lower() not in known:
        raise InputError(f"unknown verdict '{word}'", hint="choose " + ", ".join(known))
    return None if word is None else Verdict(word.lower())


def report_answer(
    session: Session,
    base: KnowledgeBase | CompiledBase,
    answer: Verdict | Explanation,
    has_facts: bool,
    expected: Verdict | None,
    is_over_repairs: bool = False,
) -> int:
    """Print a verdict or an explanation, and return the exit code."""
    if isinstance(answer, Verdict):
        verdict = answer
        session.report({"verdict": verdict}, verdict)
    else:
        from kbc.cli.output.explanations import report_explanation

        verdict = answer.verdict if answer.is_explained else Verdict.UNKNOWN
        report_explanation(session, base, answer, has_facts, is_over_repairs)
    wanted = Verdict.ENTAILED if expected is None else expected
    return {wanted: DONE, Verdict.UNKNOWN: OUT_OF_BUDGET}.get(verdict, NO)


def point_to_repairs(session: Session) -> None:
    if not session.as_json:
        session.warn("no model is left; --repairs all says what holds however the rules are mended")


def report_batch(session: Session, blocks: Iterable[AnswerBlock], expected: Verdict | None) -> int:
    """Print a line of JSON for each answer as its block comes, and return the exit code."""
    alarm.disarm()  # every line gets its answer, if only `unknown`
    verdicts: set[Verdict | None] = set()
    surprises: list[str] = []
    for block in blocks:
        session.clear_progress()
        verdicts.update(block.verdicts)
        print(_json_lines(block), end="", flush=True)
        if expected is not None:
            pairs = zip(block.lines, block.verdicts, strict=True)
            fine = (expected, Verdict.UNKNOWN, None)
            surprises += [str(n) for n, verdict in pairs if verdict not in fine]
    if expected is not None and not verdicts:
        # A check that lost its file's contents must not pass.
        raise InputError("the batch has no formula to hold to --expect")
    if surprises:
        session.warn(
            f"not {expected}, on {'line' if len(surprises) == 1 else 'lines'} {some_of(surprises)}"
        )
    if None in verdicts:
        return BAD_INPUT
    return NO if surprises else OUT_OF_BUDGET if Verdict.UNKNOWN in verdicts else DONE


def _json_lines(block: AnswerBlock) -> str:
    """Write what `json.dumps` would, which takes longer than finding the usual answer."""
    if block.error is not None:
        return json.dumps({"line": block.lines[0], "error": error_fields(block.error)}) + "\n"
    spell: Callable[[Any], str] = (
        encode_basestring_ascii if isinstance(block.queries[0], str) else str
    )
    rows = zip(
        block.lines, map(spell, block.queries), map(_ENDINGS.get, block.verdicts), strict=True
    )
    return "".join([f'{{"line": {line}, "query": {query}{ending}' for line, query, ending in rows])
