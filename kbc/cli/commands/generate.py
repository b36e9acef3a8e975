"""`kbc generate`: writes a problem of one of the classic families of benchmarks."""

from typing import Annotated

import typer

import kbc
from kbc.api import choices
from kbc.cli.options import SeedOption
from kbc.cli.session import DONE, Session, command
from kbc.formats import files

_SHAPES = "; ".join(f"{family} {sizes}" for family, (sizes, _) in choices.FAMILIES.items())


@command(written=None)
def generate(
    session: Session,
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY", help=f"The kind of problem. Each is shown with its sizes: {_SHAPES}."
        ),
    ],
    sizes: Annotated[
        list[int] | None, typer.Argument(metavar="SIZE...", help="The numbers that FAMILY takes.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="OUT", help="The file to write; by default stdout."),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="FORMAT",
            help="`dimacs` for plain clauses, or `kb` for rules that may use `atmost`. By "
            "default the extension of OUT decides.",
        ),
    ] = None,
    width: Annotated[
        int | None,
        typer.Option("--width", "-k", help="For random: the number of literals in a clause."),
    ] = None,
    bias: Annotated[
        float | None, typer.Option("--bias", help="For random: the share of negative literals.")
    ] = None,
    regular: Annotated[
        bool,
        typer.Option(
            "--regular", help="For random and csp: make all variables occur equally often."
        ),
    ] = False,
    density: Annotated[
        float | None,
        typer.Option(
            "--density", help="For csp: the share of the pairs of variables that have a constraint."
        ),
    ] = None,
    tightness: Annotated[
        float | None,
        typer.Option(
            "--tightness",
            help="For csp: the share of the pairs of values that a constraint forbids.",
        ),
    ] = None,
    shuffle: Annotated[
        bool,
        typer.Option(
            "--shuffle",
            help="Hide the structure: write plain clauses in a random order, with the atoms "
            "renumbered.",
        ),
    ] = False,
    seed: SeedOption = 0,
) -> int:
    """Write a test problem, such as random clauses or n queens.

    Example: `kbc generate pigeonhole 30 --shuffle -o pigeons.cnf`
    """
    family = family.lower()
    output = None if output == "-" else output
    format = choices.format_for(family, (to or files.suffix_of(output or "")[1:]).lower())
    options = {"width": width, "bias": bias, "regular": regular or None, "colours": session.colours}
    options |= {"density": density, "tightness": tightness}
    given = {name: value for name, value in options.items() if value is not None}
    text = kbc.generate_text(
        family,
        *sizes or [],
        format=format,
        shuffle=shuffle,
        seed=seed,
        timeout=session.budget,
        **given,
    )
    if output is None:
        session.report(
            {"written": None, "format": format, "text": text}, lambda: print(text, end="")
        )
    else:
        files.write_text(output, text)
        session.report({"written": output, "format": format}, f"The result is in {output}.")
    return DONE
