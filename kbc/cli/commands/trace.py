"""`kbc trace`: charts how often a local search was stuck on each rule."""

import math
import sys
from itertools import islice
from typing import Annotated

import typer

from kbc.cli import terminal
from kbc.cli.options import BaseArgument, GivenOption, HtmlOption, SeedOption, parse_limit
from kbc.cli.output.rules import place
from kbc.cli.session import DONE, OUT_OF_BUDGET, Session, command
from kbc.fields import rule_fields
from kbc.formats import files
from kbc.report.text import plural
from kbc.results import Trace

_BAR_WIDTH = 30  # characters, which leaves room for a rule's name and place
_RULES_BY_DEFAULT = "30"  # The chart then takes about a screen.


@command(scores={}, suspects=[])
def trace(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    limit: Annotated[
        str, typer.Option("--limit", metavar="N|all", help="How many rules to chart.")
    ] = _RULES_BY_DEFAULT,
    flips: Annotated[
        int | None,
        typer.Option(
            "--flips", help="How many steps to search for. By default, more for a larger base."
        ),
    ] = None,
    tabu: Annotated[
        int | None,
        typer.Option(
            "--tabu",
            help="For how many steps an atom may not be flipped back. By default, more for a "
            "larger base.",
        ),
    ] = None,
    weights: Annotated[
        bool, typer.Option(help="Whether clauses that stay false gain weight during the search.")
    ] = True,
    html: HtmlOption = None,
    seed: SeedOption = 0,
) -> int:
    """Guess where a contradiction lies, by local search.

    It charts how often the search was stuck on each rule. Rules that contradict each other tend to
    come first. That is only a hint: `kbc diagnose` proves which rules clash.

    Example: `kbc trace policy.kb`
    """
    most = parse_limit(limit, "--limit")
    rules = session.load(base)
    budget = session.budget
    if html is not None:
        session.check_output(html)
    result = rules.trace(given, flips=flips, tabu=tabu, weights=weights, seed=seed, timeout=budget)
    timed_out = budget.expired and not result.found_model
    if html is not None:
        files.write_text(html, rules.to_html(given, trace=result, seed=seed, timeout=budget))
    fields = {
        "scores": {rule.name: score for rule, score in result.scores.items()},
        "suspects": [rule.name for rule in result.suspects],
        "literals": result.literals,
        "flips": result.flips,
        "found_model": result.found_model,
        "rules": rule_fields(result.scores),
    }
    session.report(fields, lambda: _chart(result, most))
    return OUT_OF_BUDGET if timed_out else DONE


def _chart(result: Trace, most: int | None) -> None:
    if result.found_model:
        terminal.say("The search found a model, so the base is consistent.")
        return
    suspects = set(result.suspects)
    highest = max(result.scores.values(), default=0)
    block = "█" if "utf" in sys.stdout.encoding.lower() else "#"
    rows = [
        (
            "*" if rule in suspects else "",
            rule.name,
            place(rule),
            f"{score:,}",
            block * round(_BAR_WIDTH * math.log1p(score) / math.log1p(highest)),
        )
        for rule, score in islice(result.scores.items(), most)
        if score
    ]
    if rows:
        terminal.print_table(["", "rule", "at", "times stuck", "log scale"], rows)
    summary = f"{plural(len(suspects), 'suspect')} (*) after {result.flips:,} flips"
    terminal.say(f"{summary}. `kbc diagnose` proves which rules clash.")
