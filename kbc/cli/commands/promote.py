"""`kbc promote`: turns a revision marker into an ordinary abnormality atom."""

from typing import Annotated

import typer

from kbc import CompiledBase, KnowledgeBase
from kbc.cli.edits import InPlaceOption, OutputOption, change_files, target_of
from kbc.cli.options import BaseArgument
from kbc.cli.session import Session, command
from kbc.results import Revision


@command(written=None)
def promote(
    session: Session,
    base: BaseArgument,
    marker: Annotated[
        str, typer.Argument(metavar="MARKER", help="The marker to replace, such as ab_R1.")
    ],
    atom: Annotated[
        str,
        typer.Option(
            "--as", metavar="ATOM", help="The abnormality atom to put in its place. It may be new."
        ),
    ],
    output: OutputOption = None,
    in_place: InPlaceOption = False,
) -> int:
    """Turn a revision marker into an ordinary abnormality atom.

    The rules that the revision weakened become defaults, and `kbc infer` decides case by case
    whether they hold.

    Without -o or --in-place, it shows the change as a diff and writes nothing.

    Example: `kbc promote birds.kb ab_R1 --as ab_penguin --in-place`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        return Revision(loaded.promote(marker, atom, timeout=session.budget))

    target = target_of(base, output, in_place)
    done = f"Replaced the marker {marker} with the abnormality atom {atom}."
    return change_files(session, [base], target, change, otherwise=done)
