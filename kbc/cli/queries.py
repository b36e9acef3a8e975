"""What `query` and `infer` share: their options, and the printing of verdicts.

One formula gets its verdict or an explanation. A batch gets a line of JSON for each formula,
printed a block at a time, so that another program can write questions and read answers in turn.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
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
# A quoted name, a word or a sign. That is enough to find `a = b` in a formula, for a warning.
_TOKEN = re.compile(r'"([^"]*)"|(\w+|[!=]=|\S)')
_MOST_GUESSES = 20  # Each compares a text with up to _MOST_COMPARED others.
_MOST_COMPARED = 1000
_NEAR = 0.85  # Codes such as AB12 and AB13 are less alike than this.
# How a batch's line of JSON ends, for each verdict.
_ENDINGS: dict[Verdict | None, str] = {each: f', "verdict": "{each}"}}\n' for each in Verdict}


def check_usage(name: str, base: str, formula: str | None, batch: str | None, why: bool) -> None:
    """Refuse arguments that do not go together. `name` is the command, query or infer."""
    example = f"kbc {name} car.kb 'diesel -> !sport'"
    if (formula is None) == (batch is None):
        choices = "a formula, --all or --batch" if name == "infer" else "a formula or --batch"
        raise InputError(f"give either {choices}", hint=f"quote the formula, as in: {example}")
    names_a_file = formula is not None and "." in formula and os.path.isfile(formula)
    if names_a_file and base != "-" and not os.path.exists(base):
        raise InputError("the base comes before the formula", hint=f"swap them, as in: {example}")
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


def warn_of_misspelt_texts(
    session: Session, base: KnowledgeBase | CompiledBase, formulas: Sequence[str | None]
) -> None:
    """Warn of a text that the rules do not name, if it is close to one that they do.

    A variable over text may have any value. So a typo is no error, but gets a misleading verdict.
    """
    pairs = dict.fromkeys(pair for each in formulas for pair in _comparisons(each or ""))
    if not pairs or session.quiet:  # Most queries have none, and need not build the domains.
        return
    known = {name: domain.names for name, domain in base.domains.items() if domain.kind == "text"}
    if not known:
        return
    from difflib import get_close_matches

    from kbc.language.printer import name_text

    unknown = [(x, text) for x, text in pairs if x in known and text not in (*known[x], *known)]
    for name, text in unknown[:_MOST_GUESSES]:
        folded = {each.casefold(): each for each in known[name][:_MOST_COMPARED]}
        if near := get_close_matches(text.casefold(), folded, 1, _NEAR):
            meant = name_text(folded[near[0]])
            session.warn(
                f"no rule has {name_text(name)} = {name_text(text)}; did you mean {meant}?"
            )


def _comparisons(formula: str) -> Iterator[tuple[str, str]]:
    """Yield the pairs of names in the forms `a = b`, `a != b` and `a in {b, c}`."""
    tokens = [quoted or plain for quoted, plain in _TOKEN.findall(formula)]
    listed: str | None = None  # the variable whose set of values is being read
    for before, sign, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if sign in ("=", "==", "!="):
            yield before, after
        elif (sign, after) == ("in", "{"):
            listed = before
        elif sign == "}":
            listed = None
        elif listed is not None and sign in ("{", ","):
            yield listed, after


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


def advise_on_inconsistency(session: Session, is_explained: bool, offers_repairs: bool) -> None:
    """Say what to try after the verdict `inconsistent`, which alone looks like a broken base."""
    advice = ["--why shows what clashes"] * (not is_explained)
    advice += ["--repairs all says what holds however the soft rules are mended"] * offers_repairs
    if advice and not session.as_json:
        session.warn(f"no model is left; {', and '.join(advice)}")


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
