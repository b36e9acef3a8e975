"""`kbc backbone`: lists the values that all the models share."""

from kbc.cli.options import BaseArgument, GivenOption, RepairsOption
from kbc.cli.output.backbones import report_backbone
from kbc.cli.session import Session, command


@command(true=None, false=None, consistent=None)
def backbone(
    session: Session, base: BaseArgument, given: GivenOption = None, repairs: RepairsOption = None
) -> int:
    """List the atoms that have the same value in every model.

    With --given, this shows what some choices force. Exits with 1 if there is no model.

    Example: `kbc backbone car.kbc --given 'electric & tow_bar'`
    """
    loaded = session.load(base)
    forced = loaded.backbone(given, repairs=repairs, timeout=session.budget)
    return report_backbone(session, loaded, forced)
