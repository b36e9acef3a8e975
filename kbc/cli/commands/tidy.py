"""`kbc tidy`: makes the revisions of a base final."""

from kbc import CompiledBase, KnowledgeBase
from kbc.cli.edits import InPlaceOption, OutputOption, change_files, target_of
from kbc.cli.options import BaseArgument
from kbc.cli.output.revisions import NOTHING_GIVEN_UP, TIDIED
from kbc.cli.session import Session, command
from kbc.results import Revision


@command(**NOTHING_GIVEN_UP, written=None)
def tidy(
    session: Session,
    base: BaseArgument,
    output: OutputOption = None,
    in_place: InPlaceOption = False,
) -> int:
    """Make the revisions final, and remove their markers.

    The rules that a marker has switched off are commented out, so they can no longer come back.

    Without -o or --in-place, it shows the change as a diff and writes nothing.

    Example: `kbc tidy birds.kb --in-place`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        return loaded.tidy(timeout=session.budget)

    target = target_of(base, output, in_place)
    return change_files(session, [base], target, change, dropping=TIDIED)
