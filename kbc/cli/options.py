"""The arguments and options that several commands take."""

from typing import Annotated

import typer

from kbc import Budget, CompiledBase, InputError, KnowledgeBase
from kbc.api.choices import semantics_help

BaseArgument = Annotated[
    str, typer.Argument(metavar="BASE", help="A file of rules, a compiled file, or - for stdin.")
]
GivenOption = Annotated[
    list[str] | None,
    typer.Option("--given", metavar="FORMULA", help="Take this as a fact. May be repeated."),
]
PreferOption = Annotated[
    str | None,
    typer.Option("--prefer", metavar="HOW", help=f"The semantics: {semantics_help()}."),
]
SpecificityOption = Annotated[
    bool, typer.Option("--specificity", help="Let the more specific default win.")
]
GoalArgument = Annotated[
    str, typer.Argument(metavar="FORMULA", help="What should follow; or false.")
]
OverOption = Annotated[
    str | None, typer.Option("--over", metavar="A,B", help="Tell models apart by these atoms only.")
]
ConcreteOption = Annotated[
    bool, typer.Option("--concrete", help="Leave a feature model's abstract features out.")
]
ObservedOption = Annotated[
    list[str] | None,
    typer.Option("--observed", metavar="FORMULA", help="One observation. May be repeated."),
]
ObservationsOption = Annotated[
    str | None,
    typer.Option("--observations", metavar="FILE", help="A table of them, or a formula a line."),
]
InputsOption = Annotated[
    str | None,
    typer.Option("--inputs", metavar="A,B", help="What the world sets, in place of `input` lines."),
]
RepairsOption = Annotated[
    str | None,
    typer.Option(
        "--repairs",
        metavar="all|cheapest|free",
        help="Ask an inconsistent base: every repair, the cheapest, or the rules in no conflict.",
    ),
]
HtmlOption = Annotated[
    str | None, typer.Option("--html", metavar="OUT.html", help="Also write a page to explore.")
]
SeedOption = Annotated[int, typer.Option("--seed", help="Seed for the random choices.")]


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
