"""`kbc retract`: deletes rules, which undoes the revisions that added them."""

from typing import Annotated

import typer

from kbc import CompiledBase, KnowledgeBase
from kbc.cli.edits import InPlaceOption, OutputOption, change_files, target_of
from kbc.cli.options import BaseArgument
from kbc.cli.output.revisions import NOTHING_GIVEN_UP, RETRACTED
from kbc.cli.session import Session, command
from kbc.results import Revision


@command(**NOTHING_GIVEN_UP, written=None)
def retract(
    session: Session,
    base: BaseArgument,
    rules: Annotated[
        list[str],
        typer.Argument(
            metavar="RULE...",
            help="The names of the rules to delete. The third rule is '#3' if it has no name.",
        ),
    ],
    output: OutputOption = None,
    in_place: InPlaceOption = False,
) -> int:
    """Delete rules, and undo the revisions that added them.

    It also removes revision markers, newest first, for as long as the base is consistent without
    them. The rules that those markers had weakened are then as they were before.

    Without -o or --in-place, it shows the change as a diff and writes nothing.

    Example: `kbc retract sprinkler.kb shade --in-place`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        return loaded.retract(*rules, timeout=session.budget)

    target = target_of(base, output, in_place)
    return change_files(session, [base], target, change, dropping=RETRACTED)
