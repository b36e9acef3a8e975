"""The arguments and options that several commands take, as annotated types for Typer."""

from typing import Annotated

import typer

from kbc import Budget, CompiledBase, InputError, KnowledgeBase
from kbc.api.choices import semantics_help

BaseArgument = Annotated[
    str,
    typer.Argument(metavar="BASE", help="A file of rules, a compiled .kbc file, or - for stdin."),
]
GivenOption = Annotated[
    list[str] | None,
    typer.Option(
        "--given", metavar="FORMULA", help="Assume that this formula holds. May be repeated."
    ),
]
PreferOption = Annotated[
    str | None,
    typer.Option(
        "--prefer",
        metavar="HOW",
        help=f"How to prefer models by their exceptions: {semantics_help()}.",
    ),
]
SpecificityOption = Annotated[
    bool,
    typer.Option(
        "--specificity", help="Where defaults clash, let the one about the narrower case win."
    ),
]
GoalArgument = Annotated[
    str,
    typer.Argument(
        metavar="FORMULA",
        help="What should follow from the rules. `false` says that they are inconsistent.",
    ),
]
OverOption = Annotated[
    str | None,
    typer.Option(
        "--over",
        metavar="A,B",
        help="Look only at these atoms and variables. Models that agree on them count as one.",
    ),
]
ConcreteOption = Annotated[
    bool, typer.Option("--concrete", help="For a feature model: ignore its abstract features.")
]
ObservedOption = Annotated[
    list[str] | None,
    typer.Option(
        "--observed",
        metavar="FORMULA",
        help="What was seen at one moment. Repeat it for other moments, which have the same "
        "faults but may differ in all else.",
    ),
]
ObservationsOption = Annotated[
    str | None,
    typer.Option(
        "--observations",
        metavar="FILE",
        help="Read observations from a file: a table with a row for each, or one formula a line.",
    ),
]
InputsOption = Annotated[
    str | None,
    typer.Option(
        "--inputs",
        metavar="A,B",
        help="The names whose values come from outside the rules, in place of the base's "
        "`input` lines.",
    ),
]
RepairsOption = Annotated[
    str | None,
    typer.Option(
        "--repairs",
        metavar="WHICH",
        help="Get an answer from an inconsistent base. `all`: what holds however the rules "
        "are repaired. `cheapest`: what holds in the repairs that give up the least "
        "weight. `free`: what follows from the rules that are in no conflict.",
    ),
]
HtmlOption = Annotated[
    str | None,
    typer.Option(
        "--html", metavar="OUT.html", help="Also write the results as a web page, in one file."
    ),
]
SeedOption = Annotated[int, typer.Option("--seed", help="The seed for any random choices.")]


def observations_of(
    base: KnowledgeBase | CompiledBase, observed: list[str] | None, path: str | None, budget: Budget
) -> list[str]:
    """Collect the observations: the base's own, those of a file, and those that were typed."""
    from_file = [] if path is None else base.read_observations(path, timeout=budget)
    return [*base.observations, *from_file, *(observed or ())]


def parse_limit(text: str, option: str) -> int | None:
    """Read a number of results, or None for `all`."""
    if text.lower() == "all":
        return None
    # Up to 18 digits always fit the machine word that `islice` takes.
    if not (text.isdecimal() and len(text) < 19):
        raise InputError(f"{option} takes a number or 'all', not '{text}'")
    return int(text)
