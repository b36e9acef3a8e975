"""Adapts the encoding of a base to a question that has constants which no rule has.

A coded variable has atoms only for the cuts that its rules make. If the rules mention only `age >=
18`, no atom can express the fact `age = 19`. Every capability that reads a user's text therefore
calls `fitted` first, which has two remedies.

*Narrowing* is the cheap one, for facts that just restrict the values of one variable. Each cell
comes to stand for only the values that the facts leave it, and the empty cells are ruled out. The
clauses and the circuits stay as they are, since no rule can tell the values of a cell apart. For
anything else, the rules are read again with a finer encoding (`recoding.py`).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import and_, or_
from typing import TYPE_CHECKING

from kbc.budget import Budget
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Fact, Facts, Setting
from kbc.context.reading import formula_source
from kbc.context.view import listed
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.numbers import NO_WISHES, Numbers, Wishes
from kbc.language.source import Source
from kbc.language.syntax import TRUTH, Atom, Compound, Formula, Op, atoms_in, conjuncts
from kbc.recursion import Steps, run

if TYPE_CHECKING:
    from kbc.language.arithmetic import Deferred
    from kbc.language.domains import Domain


def fitted(
    context: Context,
    facts: Facts,
    budget: Budget,
    *formulas: Source,
    sums: Iterable[Source] = (),
    names: Iterable[object] = (),
    narrows: bool = False,
) -> tuple[Context, Facts]:
    """Return a context that can express the facts, formulas, sums and names, and the facts for it.

    `narrows` allows narrowing, which may rewrite the facts. Pass it only for a question that takes
    all the facts together, and never shows them to the user.
    """
    if not context.vocabulary.numbers.coded:
        return context, facts
    context.check_facts(facts, budget)
    return fitted_unchecked(
        context, facts, budget, *formulas, sums=sums, names=names, narrows=narrows
    )


def fitted_unchecked(
    context: Context,
    facts: Facts,
    budget: Budget,
    *formulas: Source,
    sums: Iterable[Source] = (),
    names: Iterable[object] = (),
    narrows: bool = False,
) -> tuple[Context, Facts]:
    """Do as `fitted` does, without asking whether a file of preferred models can take the facts."""
    numbers = context.vocabulary.numbers
    if not numbers.coded:
        return context, facts
    asked = Demands(context, budget)
    for source in formulas:
        asked.add_formula(source)
    for source in sums:
        asked.add_sum(source)
    asked.add_names(names)
    of_facts = [_demands_of(context, fact, budget) for fact in facts]
    narrower = _narrowed(context, facts, of_facts, asked) if narrows else None
    if narrower:
        return narrower
    wishes = reduce(or_, (each.needs(numbers) for each in of_facts), asked.needs(numbers))
    if not wishes:
        return context, facts
    from kbc.context.recoding import recoded

    found = recoded(context, wishes, budget)
    return found, renumbered(facts, context.vocabulary, found.vocabulary)


def fitted_rules(
    context: Context,
    facts: Facts,
    budget: Budget,
    *formulas: Source,
    names: Iterable[object] = (),
    is_by_value: bool = False,
) -> tuple[RuleContext, Facts]:
    """Fit the context of the rules. With `is_by_value`, it has the atoms that users see."""
    rules = context.rules(budget)
    if is_by_value and rules.vocabulary.numbers.coded:
        own, rules = rules.vocabulary, listed(rules, budget)
        facts = renumbered(facts, own, rules.vocabulary)
    found, facts = fitted(rules, facts, budget, *formulas, names=names)
    return found.rules(budget), facts


def fits(context: Context, facts: Facts, budget: Budget) -> bool:
    """Tell whether the present encoding can express the facts. Raise any mistake in them."""
    numbers = context.vocabulary.numbers
    of_facts = [_demands_of(context, fact, budget) for fact in facts] if numbers.coded else []
    return not any(demands.needs(numbers) for demands in of_facts)


@dataclass
class Demands:
    """What some formulas require of the encoding of the coded variables."""

    context: Context
    budget: Budget
    comparisons: list[Deferred] = field(default_factory=list)
    by_value: set[str] = field(default_factory=set)  # the variables that it names as in `"x=3"`
    # For a fact, its conjuncts by kind: `sets` restrict one coded variable, and `literals` are
    # atoms or their negations. The fact `is_simple` if it has no other conjunct.
    sets: list[tuple[str, Domain]] = field(default_factory=list)
    literals: list[int] = field(default_factory=list)
    is_simple: bool = True

    def add_formula(self, source: Source) -> Formula:
        context = self.context
        formula, deferred = context.reader.parse_deferring(source, self.budget, context.is_coded)
        self.comparisons += (each.expanded(context.vocabulary.quantities) for each in deferred)
        self.add_names(atom.name for atom in atoms_in(formula))
        self._check(source)
        return formula

    def add_sum(self, source: Source) -> None:
        from kbc.language.arithmetic import Deferred
        from kbc.language.queries import ground_sum

        context, vocabulary = self.context, self.context.vocabulary
        if source.text not in vocabulary.quantities:
            total, deferred = ground_sum(source, vocabulary, self.budget, context.is_coded)
            own = [*deferred, Deferred(TRUTH, total, "", 0)]
            self.comparisons += (each.expanded(vocabulary.quantities) for each in own)
            self.add_names(atom.name for formula in total.formulas for atom in atoms_in(formula))
        self._check(source)

    def add_names(self, names: Iterable[object]) -> None:
        numbers = self.context.vocabulary.numbers
        choices = (numbers.choice_of(name) for name in names if isinstance(name, str))
        self.by_value.update(
            choice[0] for choice in choices if choice and choice[0] in numbers.coded
        )

    def needs(self, numbers: Numbers) -> Wishes:
        """Return what must be added to these codings to meet the demands."""
        if not (self.comparisons or self.by_value):
            return NO_WISHES
        from kbc.language.lowering import needs_of

        wishes = needs_of(self.comparisons, self.context.vocabulary.variables, numbers)
        return replace(wishes, listed=wishes.listed | self.by_value)

    def _check(self, source: Source) -> None:
        """Raise, at its place in `source`, a comparison that relates an unbounded variable."""
        from kbc.language.ground_program import located_in
        from kbc.language.lowering import with_a_constant

        if not all(sign and with_a_constant(total, sign) for _, total, sign, _ in self.comparisons):
            with located_in(source):
                self.needs(self.context.vocabulary.numbers)


def _demands_of(context: Context, fact: Fact, budget: Budget) -> Demands:
    demands = Demands(context, budget)
    if isinstance(fact, tuple):
        demands.literals += fact
    elif isinstance(fact, Setting) and fact.name in context.vocabulary.numbers.coded:
        from kbc.language.arithmetic import Deferred, Sum
        from kbc.language.domains import number_of, satisfying

        coding = context.vocabulary.numbers.coded[fact.name]
        if coding.bits:
            demands.literals += context.vocabulary.literals_of(coding.bits_of(fact.value))
            return demands
        number = number_of(coding.domain, fact.value) or 0
        demands.comparisons.append(Deferred(TRUTH, Sum(-number, scaled={fact.name: 1}), "=", 0))
        demands.sets.append((fact.name, satisfying(coding.domain, "=", number)))
    else:
        _sort_conjuncts(demands, demands.add_formula(formula_source("given", fact)))
    return demands


def _sort_conjuncts(demands: Demands, formula: Formula) -> None:
    """Fill in the `sets`, `literals` and `is_simple` of a fact's demands."""
    from kbc.language.domains import satisfying
    from kbc.language.lowering import with_a_constant

    vocabulary, sets = demands.context.vocabulary, dict[int, "tuple[str, Domain] | None"]()
    for node, total, sign, _ in demands.comparisons:
        simple = with_a_constant(total, sign)
        domains = vocabulary.numbers.domains
        sets[id(node)] = simple and (simple[0], satisfying(domains[simple[0]], *simple[1:]))
    for conjunct in conjuncts(formula, sets):
        is_negated = isinstance(conjunct, Compound) and conjunct.op is Op.NOT
        atom = conjunct.operands[0] if isinstance(conjunct, Compound) and is_negated else conjunct
        number = vocabulary.find(atom.name) if isinstance(atom, Atom) else None
        if number and number <= len(vocabulary.atoms):
            demands.literals.append(-number if is_negated else number)
        elif found := run(_as_a_set(conjunct, sets, vocabulary.numbers)):
            demands.sets.append(found)
        else:
            demands.is_simple = False


def _as_a_set(
    node: Formula, sets: Mapping[int, tuple[str, Domain] | None], numbers: Numbers
) -> Steps[tuple[str, Domain] | None]:
    """If a formula is about one variable alone, return it and the values that satisfy it."""
    if id(node) in sets or not isinstance(node, Compound):
        return sets.get(id(node))
    parts = []
    for operand in node.operands if node.op in (Op.NOT, Op.AND, Op.OR) else ():
        parts.append((yield _as_a_set(operand, sets, numbers)))
    if not parts or None in parts or len({name for name, _ in parts}) > 1:
        return None
    name, first = parts[0]
    if node.op is Op.NOT:
        return name, numbers.domains[name] - first
    return name, reduce(and_ if node.op is Op.AND else or_, (values for _, values in parts))


def _narrowed(
    context: Context, facts: Facts, of_facts: Sequence[Demands], asked: Demands
) -> tuple[Context, Facts] | None:
    """Narrow the cells to the values that the facts leave. Return None if that is not enough."""
    vocabulary, numbers = context.vocabulary, context.vocabulary.numbers
    left: dict[str, Domain] = {}
    for name, values in (each for demands in of_facts for each in demands.sets):
        left[name] = left[name] & values if name in left else values
    codings = {n: numbers.coded[n].within(v) for n, v in left.items() if not numbers.coded[n].bits}
    narrower = numbers.with_codings(codings)
    kept = [not (each.is_simple and all(n in codings for n, _ in each.sets)) for each in of_facts]
    others = [asked, *(demands for demands, stays in zip(of_facts, kept, strict=True) if stays)]
    if any(demands.needs(numbers) for demands in others):
        # The rest of the question can be expressed only in the narrowed cells, so its meaning
        # depends on the facts that narrow them. Those facts then stay as text, because the facts
        # are the key under which work is cached.
        if any(demands.needs(narrower) for demands in (asked, *of_facts)):
            return None
        kept = [True] * len(of_facts)
    literals = [
        x for each, stays in zip(of_facts, kept, strict=True) if not stays for x in each.literals
    ]
    for coding in codings.values():
        cells = list(zip(vocabulary.numbers_of(coding.cell_atoms), coding.cells, strict=True))
        full = [atom for atom, cell in cells if cell]
        literals += full if len(full) == 1 else (-atom for atom, cell in cells if not cell)
    own = tuple(fact for fact, stays in zip(facts, kept, strict=True) if stays)
    found = context.with_numbers(narrower) if codings else context
    return found, (tuple(literals), *own) if literals else own


def renumbered(facts: Facts, old: Vocabulary, new: Vocabulary) -> Facts:
    """Restate facts for another encoding of the same rules."""

    def literal(own: int) -> int:
        return new.number(old.atoms[abs(own) - 1]) * (1 if own > 0 else -1)

    return tuple(fact if isinstance(fact, str) else tuple(map(literal, fact)) for fact in facts)
