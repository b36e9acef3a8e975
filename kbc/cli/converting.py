"""convert."""

import os
from typing import Annotated

import typer

from kbc import CompiledBase, InputError
from kbc.cli.session import DONE, BaseArgument, Session, command
from kbc.formats.files import check_writable, suffix_of

_TARGETS = {"kb": "kb", "nnf": "c2d", "c2d": "c2d", "d4": "d4"}


@command(written=None)
def convert(
    session: Session,
    base: BaseArgument,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="The file to write.")
    ],
    to: Annotated[
        str | None, typer.Option("--to", metavar="FORMAT", help="kb, c2d or d4; else by extension.")
    ] = None,
) -> int:
    """Write a base in another format. For a circuit, it is compiled first if it has to be.

    Example: `kbc convert car.kbc -o car.nnf --to d4`
    """
    target = _TARGETS.get((to or suffix_of(output)[1:]).lower())
    if target is None:
        raise InputError("cannot tell which format to write", hint="use --to kb, c2d or d4")
    check_writable(output)
    loaded = session.load(base)
    if base != "-" and os.path.exists(output) and os.path.samefile(base, output):
        raise InputError("the output would replace the input", file=output, hint="rename one")
    if target == "kb":
        if isinstance(loaded, CompiledBase) and loaded.preferred:
            session.warn("these are the rules, with all their models")
        session.rules_of(loaded).save(output)
    else:
        loaded.save_nnf(output, target, timeout=session.budget)
    session.report({"written": output, "format": target}, f"The result is in {output}.")
    return DONE
