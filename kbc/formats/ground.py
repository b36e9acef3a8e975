"""The statements and the ground formulas of a theory. Loading drops them, to save memory."""

from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.formats.includes import parse_with_includes
from kbc.formats.readers import collector_paused
from kbc.language.program import ground
from kbc.language.syntax import Formula, Located


def statements_of(theory: Theory, budget: Budget) -> list[Located] | None:
    """None if what was read is clauses or a circuit."""
    source = theory.source
    if source.format == "kb":
        return parse_with_includes(replace(source, warns=False), budget)[1]
    return [(source, statement) for statement in theory.statements] or None


def ground_rules(theory: Theory, budget: Budget) -> list[Formula] | None:
    with collector_paused():
        if (statements := statements_of(theory, budget)) is None:
            return None
        return [rule.formula for rule in ground(statements, budget).rules.values()]
