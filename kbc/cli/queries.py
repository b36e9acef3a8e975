"""What `query` and `infer` share: their options, and the printing of verdicts.

One formula gets its verdict or an explanation. A batch gets a line of JSON for each formula,
printed a block at a time, so that another program can write questions and read answers in turn.
"""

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
    str | None,
    typer.Argument(metavar="[FORMULA]", help="The formula to ask about, such as 'a -> !b'."),
]
BatchOption = Annotated[
    str | None,
    typer.Option(
        "--batch",
        metavar="FILE",
        help="Answer every formula in this file (one a line, or DIMACS clauses; - for "
        "stdin), each with a line of JSON. The verdicts change the exit code only with "
        "--expect.",
    ),
]
ExpectOption = Annotated[
    str | None,
    typer.Option(
        "--expect",
        metavar="VERDICT",
        help="The verdict that counts as success: entailed, refuted, open or inconsistent. "
        "Exit with 1 if a formula gets another of these.",
    ),
]
WhyOption = Annotated[
    bool,
    typer.Option(
        "--why",
        help="Show the rules behind the verdict. If it is open, show a model in which the "
        "formula holds, and one in which it fails.",
    ),
]
# How a batch's line of JSON ends, for each verdict.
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
    """Read the value of --expect."""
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
        # Otherwise a check in CI would pass if its file had been emptied by mistake.
        raise InputError("the batch has no formula to hold to --expect")
    if surprises:
        session.warn(
            f"not {expected}, on {'line' if len(surprises) == 1 else 'lines'} {some_of(surprises)}"
        )
    if None in verdicts:
        return BAD_INPUT
    return NO if surprises else OUT_OF_BUDGET if Verdict.UNKNOWN in verdicts else DONE


def _json_lines(block: AnswerBlock) -> str:
    """Write a block's JSON lines by hand, since `json.dumps` takes longer than most answers do."""
    if block.error is not None:
        return json.dumps({"line": block.lines[0], "error": error_fields(block.error)}) + "\n"
    spell: Callable[[Any], str] = (
        encode_basestring_ascii if isinstance(block.queries[0], str) else str
    )
    rows = zip(
        block.lines, map(spell, block.queries), map(_ENDINGS.get, block.verdicts), strict=True
    )
    return "".join([f'{{"line": {line}, "query": {query}{ending}' for line, query, ending in rows])
