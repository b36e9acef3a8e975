"""`kbc retract`."""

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
        list[str], typer.Argument(metavar="RULE...", help="Their names, such as dry or '#3'.")
    ],
    output: OutputOption = None,
    in_place: InPlaceOption = False,
) -> int:
    """Delete rules, and the markers that only they needed. That undoes a revision.

    Example: `kbc retract sprinkler.kb shade --in-place`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        return session.rules_of(loaded).retract(*rules, timeout=session.budget)

    target = target_of(base, output, in_place)
    return change_files(session, [base], target, change, dropping=RETRACTED)
