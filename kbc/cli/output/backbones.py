"""Prints a backbone: the atoms that are forced true or false, and what is left of each range."""

from typing import TYPE_CHECKING

from kbc import CompiledBase, KnowledgeBase, Timeout
from kbc.cli import terminal
from kbc.cli.output.ranges import ranges_left
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session
from kbc.fields import backbone_fields, owner_of, wide_domains
from kbc.language.printer import name_text

if TYPE_CHECKING:
    from kbc.results import Backbone


def report_backbone(
    session: Session, base: KnowledgeBase | CompiledBase, forced: "Backbone | None"
) -> int:
    """Print a backbone, which is None if there is no model, and return the exit code."""
    fields = backbone_fields(forced)
    if forced is None:
        session.report(fields, "inconsistent")
        return NO

    def for_people() -> None:
        rows, left = _rows(base, forced), ranges_left(forced, wide_domains(base))
        rows += [("" if row else "ranges", text) for row, text in enumerate(left)]
        terminal.print_table(None, rows)

    session.report(fields, for_people)
    return DONE


def report_settled(session: Session, base: KnowledgeBase | CompiledBase, stop: Timeout) -> int:
    """Print the part of a backbone that was known when the time ran out, and return the exit code.

    The ranges are left out, because they may still hold impossible values.
    """
    settled: Backbone | None = stop.settled
    fields = {"true": None, "false": None, "consistent": None, "ranges": None}
    if settled is not None:
        fields = backbone_fields(settled) | {"ranges": None}

    def for_people() -> None:
        if settled:
            terminal.print_table(None, _rows(base, settled))
        terminal.say(f"{'the rest is unknown' if settled else 'unknown'}: {stop}")

    session.report({"verdict": "unknown", **fields, "stopped": str(stop)}, for_people)
    return OUT_OF_BUDGET


def _rows(base: KnowledgeBase | CompiledBase, forced: "Backbone") -> list[tuple[str, str]]:
    wide = wide_domains(base)
    return [
        (key, ", ".join(name_text(atom) for atom in atoms if not owner_of(atom, wide)) or "none")
        for key, atoms in (("true", forced.true), ("false", forced.false))
    ]
