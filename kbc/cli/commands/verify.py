"""`kbc verify`: checks a proof that `kbc prove` wrote."""

from typing import Annotated

import typer

from kbc import InputError
from kbc.cli.options import BaseArgument, GivenOption, GoalArgument
from kbc.cli.session import DONE, NO, Session, command
from kbc.formats import files


@command(valid=None)
def verify(
    session: Session,
    base: BaseArgument,
    formula: GoalArgument,
    proof: Annotated[str, typer.Argument(metavar="PROOF", help="A file that `kbc prove` wrote.")],
    given: GivenOption = None,
) -> int:
    """Check a saved proof, step by step, against the rules.

    Exits with 1 if the proof is rejected, and names the line that is wrong.

    Example: `kbc verify car.kb 'diesel -> !sport' car.proof`
    """
    if base == proof == "-":
        raise InputError("the base and the proof cannot both come from standard input")
    result = session.load_classical(base).verify_file(formula, proof, given, timeout=session.budget)
    if result:
        text = "valid"
    else:
        text = f"rejected: {files.display_name(proof)}:{result.line}: {result.reason}"
    session.report({"valid": result.valid, "reason": result.reason, "line": result.line}, text)
    return DONE if result else NO
