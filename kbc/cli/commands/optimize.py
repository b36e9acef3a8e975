"""`kbc optimize`: finds the best models by some objectives."""

from collections.abc import Sequence
from itertools import islice
from typing import Annotated

import typer

from kbc import InputError, KnowledgeBase, LimitError
from kbc.cli import terminal
from kbc.cli.options import BaseArgument, GivenOption, parse_limit
from kbc.cli.output.configuration import print_no_models, print_optimum
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.fields import UNKNOWN_OPTIMUM, digits, optimum_fields
from kbc.results import Optimum


@command(**UNKNOWN_OPTIMUM)
def optimize(
    session: Session,
    context: typer.Context,
    base: BaseArgument,
    minimize: Annotated[
        list[str] | None,
        typer.Option(
            "--minimize",
            metavar="QUANTITY",
            help="Make this quantity, or sum, as small as possible. May be repeated.",
        ),
    ] = None,
    maximize: Annotated[
        list[str] | None,
        typer.Option(
            "--maximize",
            metavar="QUANTITY",
            help="Make this quantity, or sum, as large as possible. May be repeated.",
        ),
    ] = None,
    given: GivenOption = None,
    limit: Annotated[
        str, typer.Option("--limit", metavar="N|all", help="How many models to list, best first.")
    ] = "1",
    preferred: Annotated[
        bool,
        typer.Option(
            "--preferred",
            help="Make the fewest exceptions to the defaults first, and only then go by the "
            "objectives.",
        ),
    ] = False,
    itemized: Annotated[
        bool, typer.Option("--itemized", help="Show what each choice adds to each quantity.")
    ] = False,
) -> int:
    """Find the best model, such as the cheapest configuration.

    With several objectives, a later one only breaks ties. With none, it uses the file's own
    objective, or else finds the model that breaks the least weight of soft rules (MaxSAT). Exits
    with 1 if there is no model.

    Example: `kbc optimize camper.kb --minimize price --given shower`
    """
    most = parse_limit(limit, "--limit")
    if most == 0:
        raise InputError("--limit must be at least 1")
    goals = _in_order(context.obj or (), minimize or [], maximize or [])
    loaded = session.load(base)
    if not (goals or preferred) and loaded.quantities and "objective" not in loaded.quantities:
        names = terminal.some_of(loaded.quantities)
        session.warn(f"no quantity is optimized; name one with --minimize or --maximize: {names}")
    found: list[Optimum] = []
    stopped = None
    try:
        best = loaded.optimize(
            given=given,
            objectives=goals,
            preferred=preferred,
            itemized=itemized,
            timeout=session.budget,
        )
        for each in islice(best, most):
            found.append(each)
    except LimitError as error:
        if not found:
            raise
        stopped = str(error)
    is_maxsat = isinstance(loaded, KnowledgeBase) and loaded.is_weighted and not loaded.is_editable

    def for_people() -> None:
        if is_maxsat and not (goals or preferred):
            _print_as_maxsat(found)
            return
        for each in found:
            print_optimum(each, [text for _, text in goals], has_objective=not preferred)
        if not found:
            print_no_models(given)
        elif stopped and found[-1].optimal:
            terminal.say(f"More models may remain: {stopped}.")

    session.report(optimum_fields(found) | ({"stopped": stopped} if stopped else {}), for_people)
    if not found:
        return NO
    return DONE if found[-1].optimal and not stopped else OUT_OF_BUDGET


def _in_order(
    words: Sequence[str], minimize: list[str], maximize: list[str]
) -> list[tuple[str, str]]:
    """Interleave --minimize and --maximize in the order of `words`, which Typer does not keep."""
    waiting = {"minimize": list(minimize), "maximize": list(maximize)}
    typed = [word[2:].partition("=")[0] for word in words if word.startswith("--")]
    senses = [*typed, *(sense for sense, texts in waiting.items() for _ in texts)]
    return [(sense, waiting[sense].pop(0)) for sense in senses if waiting.get(sense)]


def _print_as_maxsat(found: Sequence[Optimum]) -> None:
    """Print the lines of the MaxSAT evaluations, in which a model is a digit for each variable."""
    if not found:
        terminal.say("s UNSATISFIABLE")
    for each in found:
        if not each.optimal:
            terminal.say(f"c no model costs less than {digits(each.bound)}")
        terminal.say(f"o {digits(each.value)}")
        terminal.say("s OPTIMUM FOUND" if each is found[0] and each.optimal else "s SATISFIABLE")
        terminal.say("v " + "".join("1" if value else "0" for value in each.model.values()))
