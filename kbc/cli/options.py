"""The arguments and options that several commands take."""

from typing import Annotated

import typer

from kbc import InputError

BaseArgument = Annotated[
    str, typer.Argument(metavar="BASE", help="A file of rules, a compiled file, or - for stdin.")
]
GivenOption = Annotated[
    list[str] | None,
    typer.Option("--given", metavar="FORMULA", help="Take this as a fact. May be repeated."),
]
PreferOption = Annotated[
    str | None,
    typer.Option(
        "--prefer", metavar="HOW", help="Fewer exceptions by subset (default) or cardinality."
    ),
]
SpecificityOption = Annotated[
    bool, typer.Option("--specificity", help="Let the more specific default win.")
]
SeedOption = Annotated[int, typer.Option("--seed", help="Seed for the random choices.")]


def parse_limit(text: str, option: str) -> int | None:
    """None for `all`."""
    if text.lower() == "all":
        return None
    if not (text.isdecimal() and len(text) < 19):
        raise InputError(f"{option} takes a number or 'all', not '{text}'")
    return int(text)
