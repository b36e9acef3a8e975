"""A base as .kb text that can be edited, and formulas as they are written into it."""

from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.encoding.theory import Theory, last_lines
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.printer import as_written, formula_text
from kbc.language.syntax import Atom, Formula


def editable(context: RuleContext, budget: Budget) -> Theory:
    """Return the theory with the spans of its rules in .kb text, which may be a translation."""
    theory = context.rules(budget).theory
    if context.document.format.is_kb:
        return theory
    source = context.kb_source(budget)
    count = len(theory.rules)
    # A row of a table is weakened by a statement of its own, wherever it stands.
    return replace(
        theory, source=source, spans=[None] * count if theory.tables else last_lines(source, count)
    )


def printed(formula: Formula, vocabulary: Vocabulary) -> str:
    """Write a formula as it was parsed, with ASCII signs and the real name of x12."""

    def spell(atom: Atom) -> str:
        number = vocabulary.find(atom.name)
        if number is None:
            return as_written(atom)
        return vocabulary.spell((vocabulary.atoms + vocabulary.markers)[number - 1])

    return formula_text(formula, spell)
