"""The atoms that some models agree on."""

from typing import TYPE_CHECKING

from kbc.cli import terminal
from kbc.cli.session import DONE, NO, Session
from kbc.language.printer import name_text

if TYPE_CHECKING:
    from kbc.results import Backbone


def report_backbone(session: Session, forced: "Backbone | None") -> int:
    """Print them, and return the exit code."""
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
