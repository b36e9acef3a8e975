"""Adding a rule to a base, or repairing the base as it is."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from kbc.arguments import text_of
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.reading import FormulaReader
from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError, InputWarning
from kbc.language import rewriting
from kbc.language.parser import parse_formula, spell_formula
from kbc.language.pasted import plain_name
from kbc.language.printer import as_written, formula_text, name_text
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, atoms_in
from kbc.revision.choosing import Strategy, give_up
from kbc.revision.rereading import reread, reread_excerpt
from kbc.revision.results import Change
from kbc.revision.weakening import weaken, weaken_excerpt


def revise(
    context: RuleContext, formula: Source, name: str | None, strategy: Strategy, budget: Budget
) -> Change:
    old = context.rules(budget).theory
    source = context.kb_source(budget)
    _check_new_atoms(context.reader.parse(formula, budget, is_rule=True), formula, old.vocabulary)
    rule = _named(_spelled(formula, old.source, old.vocabulary), name, old.rules, budget)
    extended = reread(_with_rule(source, rule), budget)
    choice = give_up(extended.theory, [range(len(old.rules))], strategy, budget)
    return weaken(extended, choice, strategy.drops, old.rules, budget)


def revise_trusting(
    context: RuleContext, formula: Source, name: str | None, strategy: Strategy, budget: Budget
) -> Change:
    """Revise .kb text that is taken to be consistent, grounding only the rules that are related."""
    source, vocabulary = context.document.source, context.declarations(budget)
    # Reading the formula alone puts any error in it at its own place.
    FormulaReader(vocabulary, has_conditionals=False).parse(formula, budget, is_rule=True)
    rule = _named(_spelled(formula, source, vocabulary), name, (), budget)
    excerpt = reread_excerpt(_with_rule(source, rule), budget)
    choice = give_up(excerpt, [range(len(excerpt.rules) - 1)], strategy, budget)
    return weaken_excerpt(excerpt, choice, strategy.drops, budget)


def repair(context: RuleContext, strategy: Strategy, budget: Budget) -> Change:
    rules = context.rules(budget).theory.rules
    if not context.document.format.is_kb:
        context = reread(context.kb_source(budget), budget)
    choice = give_up(context.theory, [range(len(rules))], strategy, budget)
    return weaken(context, choice, strategy.drops, rules, budget)


def _with_rule(source: Source, rule: str) -> Source:
    return replace(source, text=rewriting.appended(source.text, [rule]))


def _check_new_atoms(tree: Formula, formula: Source, vocabulary: Vocabulary) -> None:
    """Warn of each atom that the base lacks, since it is as likely to be a slip as to be new."""
    for new in dict.fromkeys(atom.name for atom in atoms_in(tree) if atom.name not in vocabulary):
        hint = vocabulary.suggest(new)
        if new in vocabulary.variables:
            raise formula.error(0, f"'{new}' is not an atom", hint)
        guess = f"; {hint}" if hint.endswith("?") else ""
        warnings.warn(InputWarning(f"'{new}' is a new atom{guess}"), stacklevel=4)


def _spelled(formula: Source, base: Source, vocabulary: Vocabulary) -> str:
    """Keep a formula as typed where that will do. Otherwise use ASCII, and the real name of x12."""

    def spell(atom: Atom) -> str:
        number = vocabulary.find(atom.name)
        if number is None:
            return as_written(atom)
        return vocabulary.spell((vocabulary.atoms + vocabulary.markers)[number - 1])

    if base.is_kb and base.codec != "cp1252":
        return spell_formula(formula)
    return formula_text(parse_formula(formula), spell)


def _named(text: str, name: str | None, rules: Sequence[Rule], budget: Budget) -> str:
    """Put the name in front. An unnamed rule needs one only if its number is taken."""
    taken = {rule.name for rule in budget.watching(rules)}
    if name is None:
        if f"#{len(taken) + 1}" not in taken:
            return text
        name = next(f"#{number}" for number in count(len(taken)) if f"#{number}" not in taken)
    name = plain_name(text_of("a rule's name", name))
    if not name or name.splitlines() != [name] or name in taken:
        raise InputError(f"the new rule cannot be named {name!r}", hint="choose an unused name")
    return f"{name_text(name)}: {text}"
