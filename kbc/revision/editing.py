"""Prepares a base for editing as .kb text, and prints the formulas that go into that text.

A revision edits text, so a base in any other format is first translated to .kb.
"""

from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.encoding.theory import Theory, last_lines
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.printer import as_written, formula_text
from kbc.language.syntax import Atom, Formula


def editable(context: RuleContext, budget: Budget) -> Theory:
    """Return the theory with .kb text as its source, and the span of each rule in that text."""
    theory = context.rules(budget).theory
    if context.document.format.is_kb:
        return theory
    source = context.kb_source(budget)
    count = len(theory.rules)
    # With tables no rule gets a span, so each is weakened by a separate `weaken` statement.
    return replace(
        theory, source=source, spans=[None] * count if theory.tables else last_lines(source, count)
    )


def printed(formula: Formula, vocabulary: Vocabulary) -> str:
    """Print a parsed formula with ASCII operators, and with real names for aliases such as x12."""

    def spell(atom: Atom) -> str:
        number = vocabulary.find(atom.name)
        if number is None:
            return as_written(atom)
        return vocabulary.spell((vocabulary.atoms + vocabulary.markers)[number - 1])

    return formula_text(formula, spell)
