"""`kbc backbone`."""

from kbc.cli import terminal
from kbc.cli.options import BaseArgument, GivenOption
from kbc.cli.session import DONE, NO, Session, command
from kbc.language.printer import name_text


@command(true=None, false=None, consistent=None)
def backbone(session: Session, base: BaseArgument, given: GivenOption = None) -> int:
    """List the atoms that have the same value in every model: what a partial choice forces.

    Example: `kbc backbone car.kbc --given 'electric & tow_bar'`
    """
    forced = session.load(base).backbone(given, timeout=session.budget)
    if forced is None:
        session.report({"true": [], "false": [], "consistent": False}, "inconsistent")
        return NO
    true, false = list(forced.true), list(forced.false)
    rows = [("true", _listed(true) or "none"), ("false", _listed(false) or "none")]
    fields = {"true": true, "false": false, "consistent": True}
    session.report(fields, lambda: terminal.print_table(None, rows))
    return DONE


def _listed(atoms: list[str]) -> str:
    return ", ".join(map(name_text, atoms))
