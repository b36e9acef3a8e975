"""Revises a base with a new rule, or repairs a base that is already inconsistent.

The new rule always wins: only old soft rules give way. `strategies.py` chooses them, and
`weakening.py` edits the text. If the base is trusted to be consistent, any conflict must involve
the new rule. `revise_trusting` therefore reads only an *excerpt*, the rules that can bear on the
new one.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

from kbc.arguments import text_of
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.context.fitting import fitted_rules
from kbc.context.reading import FormulaReader
from kbc.encoding.formulas import add_formula
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import Xag
from kbc.errors import InputError, InputWarning
from kbc.language import rewriting
from kbc.language.parser import parse_formula, sides_of_default, spell_formula
from kbc.language.pasted import plain_name
from kbc.language.printer import name_text
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, Op, abnormality_of, atoms_in, joined
from kbc.lazy import LazySequence
from kbc.revision.editing import editable, printed
from kbc.revision.ratings import reread_as_rated
from kbc.revision.results import Change
from kbc.revision.round_trip import reread, reread_excerpt
from kbc.revision.strategies import Strategy, give_up
from kbc.revision.weakening import weaken, weaken_excerpt


@dataclass(frozen=True)
class NewRule:
    """What is to be added: a formula, or a default `A ~> B`."""

    formula: Source
    name: str | None
    is_hard: bool

    @cached_property
    def sides(self) -> Sequence[Source]:
        return sides_of_default(self.formula) or [self.formula]

    @property
    def is_default(self) -> bool:
        return len(self.sides) > 1


def revise(context: RuleContext, rule: NewRule, strategy: Strategy, budget: Budget) -> Change:
    """Revise a base. The rule joins the existing clauses, so only the result has to be read."""
    context, _ = fitted_rules(context, (), budget, *rule.sides)
    old = editable(context, budget)
    trees = [context.reader.parse(side, budget, is_rule=True) for side in rule.sides]
    tree = joined(Op.IMPLIES, trees)
    new_atoms = _new_atoms(tree, rule.formula, old.vocabulary)
    name = _name_for(rule, old, old.source)
    if rule.is_default:
        exception = Atom(abnormality_of(str(name)))
        tree = joined(Op.OR, [tree, exception])
        if exception.name not in (*new_atoms, *old.vocabulary.atoms):
            new_atoms.append(exception.name)
    text = _line(rule, name, context.document.source, old.vocabulary)
    extended = _extended(old, tree, new_atoms, text, budget)
    incision = give_up(extended, [range(len(old.rules))], strategy, budget)
    if not incision.rules:
        return Change(
            reread_as_rated(old.vocabulary, extended.source, budget), price=incision.price
        )
    return weaken(extended, incision, strategy.policy, old.rules, budget, old.vocabulary)


def revise_trusting(
    context: RuleContext, rule: NewRule, strategy: Strategy, budget: Budget
) -> Change:
    """Revise .kb text that is taken to be consistent, grounding only the rules that are related."""
    source, vocabulary = context.document.source, context.declarations(budget)
    for side in rule.sides:  # Reading the formula alone puts any error in it at its own place.
        FormulaReader(vocabulary, has_conditionals=False).check_rule(side, budget)
    text = _line(rule, _name_for(rule, None, source), source, vocabulary)
    excerpt = reread_excerpt(_with_rule(source, text), budget)
    incision = give_up(excerpt, [range(len(excerpt.rules) - 1)], strategy, budget)
    return weaken_excerpt(excerpt, incision, strategy.policy, budget)


def repair(context: RuleContext, strategy: Strategy, budget: Budget) -> Change:
    theory = editable(context, budget)
    theory = replace(theory, hard=theory.hard | strategy.spared)
    incision = give_up(theory, [range(len(theory.rules))], strategy, budget)
    if not incision.rules:
        is_kb = context.document.format.is_kb
        return Change(context if is_kb else reread(theory.source, budget), price=incision.price)
    return weaken(theory, incision, strategy.policy, theory.rules, budget)


def _extended(
    old: Theory, tree: Formula, new_atoms: list[str], text: str, budget: Budget
) -> Theory:
    """Return the theory with one more rule, complete enough to choose and edit what gives way.

    A marker that occurs only in the new rule counts as an ordinary atom here.
    """
    known, count = old.vocabulary, len(old.rules)
    vocabulary = replace(known, atoms=(*known.atoms, *new_atoms))
    cnf = old.cnf.with_new_atoms(len(known.atoms), len(new_atoms))
    numbers = {name: number for number, name in enumerate(new_atoms, len(known.atoms) + 1)}

    def wire_of(atom: Atom) -> int:
        number = known.find(atom.name)
        if number is None:
            return numbers[atom.name]
        return number if number <= len(known.atoms) else number + len(new_atoms)

    xag = Xag()
    encoder = Encoder(xag, cnf.variables, budget)
    owners = [*old.owners, *[count] * encoder.require(add_formula(xag, tree, wire_of, budget))]
    source = _with_rule(old.source, text)
    # The new rule is never given up or blamed, so it is only there to be counted.
    new = Rule(f"#{count + 1}", text, source.name, 0)
    rules = LazySequence(count + 1, lambda index: old.rules[index] if index < count else new)
    return Theory(
        source, vocabulary, rules, encoder.after(cnf), owners, old.hard, old.weights, old.spans
    )


def _with_rule(source: Source, rule: str) -> Source:
    return replace(source, text=rewriting.appended(source.text, [rule]))


def _new_atoms(tree: Formula, formula: Source, vocabulary: Vocabulary) -> list[str]:
    """Return the formula's atoms that the base lacks, and warn of each, as it may be misspelt."""
    names = list(dict.fromkeys(a.name for a in atoms_in(tree) if a.name not in vocabulary))
    for new in names:
        hint = vocabulary.suggest(new)
        if vocabulary.is_a_variable(new) or new in vocabulary.quantities:
            raise formula.error(0, f"'{new}' is not an atom", hint)
        guess = f"; {hint}" if hint.endswith("?") else ""
        warnings.warn(InputWarning(f"'{new}' is a new atom{guess}"), stacklevel=4)
    return names


def _spelled(formula: Source, base: Source, vocabulary: Vocabulary) -> str:
    """Return a formula as typed, or in ASCII signs if the base is not Unicode .kb text."""
    if base.is_kb and base.codec != "cp1252":
        return spell_formula(formula)
    return printed(parse_formula(formula), vocabulary)


def _name_for(rule: NewRule, base: Theory | None, source: Source) -> str | None:
    """Return the new rule's name, checked to be unused, or None if it can go without one.

    An unnamed rule gets a name only if it is a default, or if another rule is already called by its
    number.
    """
    if rule.name is None and rule.is_default:
        texts = (source.text, *source.includes.values())
        names = (f"default_{number}" for number in count(1))
        return next(name for name in names if not any(name in text for text in texts))
    if rule.name is None and (base is None or f"#{len(base.rules) + 1}" not in base.rule_names()):
        return None
    taken = set(base.rule_names() if base else ())
    if rule.name is None:
        return next(f"#{number}" for number in count(len(taken)) if f"#{number}" not in taken)
    name = plain_name(text_of("a rule's name", rule.name))
    if name in taken:
        hint = "choose an unused name, or retract that rule first"
        raise InputError(f"there is already a rule named {name!r}", hint=hint)
    if not name or name.splitlines() != [name]:
        raise InputError(
            f"the new rule cannot be named {name!r}", hint="a name is one line of text"
        )
    return name


def _line(rule: NewRule, name: str | None, base: Source, vocabulary: Vocabulary) -> str:
    body = " ~> ".join(_spelled(side, base, vocabulary) for side in rule.sides)
    return "[hard] " * rule.is_hard + ("" if name is None else f"{name_text(name)}: ") + body
