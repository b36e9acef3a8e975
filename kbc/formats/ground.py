"""The statements and the ground formulas of a base. Loading .kb text drops them, to save memory."""

from dataclasses import replace

from kbc.budget import Budget
from kbc.formats.document import collector_paused
from kbc.formats.includes import parse_with_includes
from kbc.formats.loaded import Loaded
from kbc.language.blocks import Located
from kbc.language.ground_program import GroundRule
from kbc.language.program import ground
from kbc.language.syntax import Formula


def statements_of(loaded: Loaded, budget: Budget) -> list[Located] | None:
    """Return the statements, or None if what was read is clauses or a circuit."""
    source = loaded.theory.source
    if source.is_kb:
        return parse_with_includes(replace(source, warns=False), budget, in_blocks=False)[1]
    return [(source, statement) for statement in loaded.statements] or None


def ground_rules(loaded: Loaded, budget: Budget) -> list[Formula] | None:
    """Return each rule's formula, or None if there are no statements."""
    with collector_paused():
        statements = statements_of(loaded, budget)
        if statements is None:
            return None
        wishes = loaded.theory.vocabulary.numbers.wishes()
        items = ground(statements, budget, is_limited=False, wishes=wishes).items
        return [item.formula for item in items if isinstance(item, GroundRule)]
