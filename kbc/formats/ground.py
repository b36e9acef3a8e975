"""Recovers the statements and the ground formulas of a base that has been loaded.

Loading .kb text keeps only the clauses, to save memory. Work that needs the formulas themselves,
such as linting or writing a feature model, parses and grounds the text again through this module.
"""

from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.formats.document import collector_paused
from kbc.formats.includes import parse_with_includes
from kbc.formats.loaded import Loaded
from kbc.language.blocks import Located
from kbc.language.ground_program import GroundRule
from kbc.language.program import ground
from kbc.language.syntax import TRUTH, Atom, Compound, Formula, Op, RuleStatement


def statements_of(loaded: Loaded, budget: Budget) -> list[Located] | None:
    """Return the statements, or None if what was read is clauses or a circuit."""
    source = loaded.theory.source
    if source.is_kb:
        return parse_with_includes(replace(source, warns=False), budget, in_blocks=False)[1]
    return [(source, statement) for statement in loaded.statements] or None


def without_decision_tables(statements: list[Located], theory: Theory) -> list[Located]:
    """Replace each decision table by stand-in rules, for a caller that has no use for its rows.

    The stand-ins have the names of the table's rules. The first mentions the table's atoms, and the
    others are `true`. If the base also has plain rules, there is a stand-in for every rule of the
    table, so that all rules keep their numbers.
    """
    if not theory.tables:
        return statements
    names, tables, found = list(theory.rule_names()), iter(theory.tables), list[Located]()
    for source, statement in statements:
        use = getattr(statement, "sheet", None)
        if not (getattr(statement, "table", None) or (use and use.decides)):
            found.append((source, statement))
            continue
        own = next(tables)
        columns = (*own.table.conditions, *own.table.results)
        atoms = (Atom(each.name, quoted=True) for each in columns if each.name in theory.vocabulary)
        formula: Formula = Compound(Op.AND, tuple(atoms))
        for place in (
            range(len(own.rules))
            if theory.has_plain_rules
            else sorted({0, *own.exceptions})[: len(own.rules)]
        ):
            name = Atom(names[own.rules[place]], quoted=True)
            found.append((source, RuleStatement(name, formula, 0, 0, is_ground=True)))
            formula = TRUTH
    return found


def ground_rules(loaded: Loaded, budget: Budget) -> list[Formula] | None:
    """Return each rule's formula, or None if there are no statements."""
    with collector_paused():
        statements = statements_of(loaded, budget)
        if statements is None:
            return None
        wishes = loaded.theory.vocabulary.numbers.wishes()
        items = ground(statements, budget, is_limited=False, wishes=wishes).items
        return [item.formula for item in items if isinstance(item, GroundRule)]
