"""The rules of a theory as ground formulas. Loading does not keep them, to save memory."""

from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.formats.includes import parse_with_includes
from kbc.formats.readers import collector_paused
from kbc.language.program import ground
from kbc.language.syntax import Formula


def ground_rules(theory: Theory, budget: Budget) -> list[Formula] | None:
    """None if what was read is clauses or a circuit."""
    source = theory.source
    with collector_paused():
        if source.format == "kb":
            statements = parse_with_includes(source, budget)[1]
        elif theory.statements:
            statements = [(source, statement) for statement in theory.statements]
        else:
            return None
        return [rule.formula for rule in ground(statements, budget).rules.values()]
