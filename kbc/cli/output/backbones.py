"""The atoms that some models agree on, and the ranges that they leave."""

from typing import TYPE_CHECKING

from kbc import CompiledBase, KnowledgeBase
from kbc.cli import terminal
from kbc.cli.output.ranges import ranges_left
from kbc.cli.session import DONE, NO, Session
from kbc.fields import backbone_fields, owner_of, wide_domains
from kbc.language.printer import name_text

if TYPE_CHECKING:
    from kbc.results import Backbone


def report_backbone(
    session: Session, base: KnowledgeBase | CompiledBase, forced: "Backbone | None"
) -> int:
    """Print them, and return the exit code."""
    fields = backbone_fields(forced)
    if forced is None:
        session.report(fields, "inconsistent")
        return NO

    def for_people() -> None:
        wide = wide_domains(base)
        rows = [
            (key, ", ".join(name_text(a) for a in fields[key] if not owner_of(a, wide)) or "none")
            for key in ("true", "false")
        ]
        left = ranges_left(forced, wide)
        rows += [("" if row else "ranges", text) for row, text in enumerate(left)]
        terminal.print_table(None, rows)

    session.report(fields, for_people)
    return DONE
