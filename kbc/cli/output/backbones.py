"""The atoms that some models agree on."""

from typing import TYPE_CHECKING

from kbc.cli import terminal
from kbc.cli.session import DONE, NO, Session
from kbc.fields import backbone_fields
from kbc.language.printer import name_text

if TYPE_CHECKING:
    from kbc.results import Backbone


def report_backbone(session: Session, forced: "Backbone | None") -> int:
    """Print them, and return the exit code."""
    fields = backbone_fields(forced)
    if forced is None:
        session.report(fields, "inconsistent")
        return NO
    rows = [(key, _listed(fields[key]) or "none") for key in ("true", "false")]
    session.report(fields, lambda: terminal.print_table(None, rows))
    return DONE


def _listed(atoms: list[str]) -> str:
    return ", ".join(map(name_text, atoms))
