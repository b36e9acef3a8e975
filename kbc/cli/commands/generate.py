"""`kbc generate`."""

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
    family: Annotated[str, typer.Argument(metavar="FAMILY", help=f"With its sizes: {_SHAPES}.")],
    sizes: Annotated[
        list[int] | None, typer.Argument(metavar="SIZE...", help="See FAMILY.")
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="The file to write.")
    ] = None,
    to: Annotated[
        str | None,
        typer.Option("--to", metavar="FORMAT", help="dimacs, or kb with cardinality rules."),
    ] = None,
    width: Annotated[
        int | None, typer.Option("--width", "-k", help="For random: literals a clause.")
    ] = None,
    bias: Annotated[
        float | None, typer.Option("--bias", help="For random: the share of negative literals.")
    ] = None,
    regular: Annotated[
        bool, typer.Option("--regular", help="For random and csp: equal occurrences.")
    ] = False,
    density: Annotated[
        float | None, typer.Option("--density", help="For csp: the share of constrained pairs.")
    ] = None,
    tightness: Annotated[
        float | None, typer.Option("--tightness", help="For csp: the share of forbidden tuples.")
    ] = None,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="Hide the structure: plain clauses, renumbered.")
    ] = False,
    seed: SeedOption = 0,
) -> int:
    """Write a test problem: random, pigeonhole, dubois, ramsey, schur, queens or csp.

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
