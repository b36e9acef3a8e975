"""Brings facts into a normal form that separates bounds on long sums from the logic.

A long sum encodes into a great many clauses, whereas a circuit can take a bound on it directly, as
a `Limit`. So every comparison of a long sum is lifted out of its formula, wherever it stands. The
result, called *conditions*, is a disjunction of *cases* that share no model. Each case is a wire
together with some limits.

For example, `electric -> kg <= 3300` becomes the two cases `!electric` and `electric` with the
limit `kg <= 3300`. Spelling does not matter: `!(price > 200)` gives the same limit as `price <=
200`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Fact, Facts
from kbc.context.reading import formula_source
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.language.printer import name_text
from kbc.language.source import Source
from kbc.language.syntax import FALSITY, TRUTH, Atom, Compound, Formula, Op, conjuncts, negation

if TYPE_CHECKING:
    from kbc.circuits.linear import Limit, LimitCases
    from kbc.language.arithmetic import Deferred, Sum

# A sum of fewer terms encodes into a few cubes or clauses. A variable counts as two.
_LONG_SUM = 8
# The number of cases multiplies with each comparison, and each case is searched separately. With
# more cases than this, or more comparisons in one conjunct, the comparisons are encoded as gates.
MOST_CASES, _MOST_COMPARISONS = 64, 6
# A fact such as `price <= 200` comes with every click, and the full parser would take longer over
# it than the answer takes.
_PLAIN_BOUND = re.compile(r" *(\w+) *([<>]=?) *(-?[0-9]{1,18}(?:\.[0-9]{1,18})?) *")


class Case(NamedTuple):
    """The conjunction of a wire and some limits, no two of which are on the same sum."""

    wire: int = TRUE
    limits: tuple[Limit, ...] = ()


Conditions = Sequence[Case]  # the disjunction of the cases


class CaseBuilder:
    """Reads and combines conditions over one base, with their wires in `xag`."""

    def __init__(self, context: Context, budget: Budget) -> None:
        self.context, self.budget, self.xag = context, budget, Xag()

    def facts(self, facts: Facts) -> Conditions:
        """Return the conditions for the conjunction of the facts."""
        if not facts:
            return [Case()]
        self.context.check_facts(facts, self.budget)
        return self.all_of([self.fact(fact) for fact in facts])

    def fact(self, fact: Fact) -> Conditions:
        return self.read(fact, "given") if isinstance(fact, str) else [Case(self.xag.all_of(fact))]

    def read(self, written: str | Source, role: str, is_denied: bool = False) -> Conditions:
        """Read a formula, or with `is_denied` its negation. An error in a string is in `<role>`."""
        text = written.text if isinstance(written, Source) else written
        context, vocabulary = self.context, self.context.vocabulary
        plain = (
            _PLAIN_BOUND.fullmatch(text) if vocabulary.quantities and type(text) is str else None
        )
        if plain and plain[1] in vocabulary.quantities and name_text(plain[1]) == plain[1]:
            return _under(TRUE, _plain_bound(context, *plain.groups())[is_denied])
        wire = context.reader.native and context.reader.native.read(self.xag, text)
        if wire:
            return [Case(-wire if is_denied else wire)]
        source = written if isinstance(written, Source) else formula_source(role, text)
        formula, deferred = context.reader.ground_deferring(source, self.budget, is_long)
        return self.grounded(formula, deferred, is_denied)

    def grounded(
        self, formula: Formula, deferred: Sequence[Deferred], is_denied: bool = False
    ) -> Conditions:
        """Return the conditions for a ground formula, given its `deferred` comparisons."""
        context, vocabulary = self.context, self.context.vocabulary
        if not deferred:
            wire = context.add(self.xag, formula, self.budget)
            return [Case(-wire if is_denied else wire)]
        from kbc.circuits.linear import comparison_of
        from kbc.language.queries import grounder_for

        outermost = set(_among(formula, {id(each.node) for each in deferred}))
        for each in deferred:
            if id(each.node) not in outermost:  # It is a term in the sum of another comparison.
                each.node.operands = (grounder_for(vocabulary, self.budget).settled(*each[1:]),)
        own = (each for each in deferred if id(each.node) in outermost)
        comparisons = {id(c.node): comparison_of(context, c.total, c.sign) for c in own}
        return self.split(negation(formula) if is_denied else formula, comparisons)

    def split(self, formula: Formula, comparisons: Mapping[int, LimitCases]) -> Conditions:
        """Split a ground formula into cases. `comparisons` has the limits of nodes, by `id`."""
        return self.all_of(
            [self._cases(each, comparisons) for each in conjuncts(formula, comparisons)]
        )

    def all_of(self, parts: Iterable[Conditions]) -> Conditions:
        """Conjoin conditions. A part that would make too many cases is encoded as gates."""
        wires, cases = [], [Case()]
        for part in parts:
            if len(part) == 1 and not part[0].limits:
                wires.append(part[0].wire)
            elif len(cases) * len(part) > MOST_CASES:
                wires.append(self.encoded(part))
            else:
                cases = [each for pair in product(cases, part) for each in self._both(*pair)]
        wire = self.xag.all_of(wires)
        return [Case(self.xag.all_of([wire, own]), limits) for own, limits in cases]

    def encoded(self, conditions: Conditions) -> int:
        """Return a single wire for the conditions, with their limits encoded as gates."""
        xag, own = self.xag, self.context

        def wire_of(case: Case) -> int:
            formulas = (limit.formula(own.vocabulary) for limit in case.limits)
            return xag.all_of([case.wire, *(own.add(xag, f, self.budget) for f in formulas)])

        return xag.any_of(map(wire_of, conditions))

    def _both(self, a: Case, b: Case) -> Iterator[Case]:
        """Yield the conjunction of two cases, unless it is plainly unsatisfiable."""
        from kbc.circuits.linear import merged

        wire, limits = self.xag.all_of([a.wire, b.wire]), merged([*a.limits, *b.limits])
        if wire != FALSE and limits is not None:
            yield Case(wire, limits)

    def _cases(self, formula: Formula, comparisons: Mapping[int, LimitCases]) -> Conditions:
        """Split a formula into cases, by trying each truth value of each of its comparisons."""
        xag, nodes = self.xag, list(dict.fromkeys(_among(formula, comparisons)))

        def wire_given(outcomes: Iterable[Formula]) -> int:
            rest = _replaced(formula, dict(zip(nodes, outcomes, strict=True)))
            return self.context.add(xag, rest, self.budget)

        if not nodes or len(nodes) > _MOST_COMPARISONS:
            vocabulary = self.context.vocabulary
            return [Case(wire_given(comparisons[node].formula(vocabulary) for node in nodes))]
        cases: list[Case] = []
        for others in product((False, True), repeat=len(nodes) - 1):
            values = [FALSITY if fails else TRUTH for fails in others]
            held, failed = (wire_given([*values, last]) for last in (TRUTH, FALSITY))
            holds, fails = comparisons[nodes[-1]]
            # Where the formula is true either way, the last comparison sets no limit.
            last = [Case(xag.all_of([held, failed])), *_under(xag.all_of([held, -failed]), holds)]
            last += _under(xag.all_of([-held, failed]), fails)
            earlier = (comparisons[n][fails] for n, fails in zip(nodes, others, strict=False))
            found = self.all_of([*(_under(TRUE, limits) for limits in earlier), last])
            cases += [case for case in found if xag.cubes(case.wire, False) != []]
        return cases


def plain_wire(conditions: Conditions) -> int | None:
    """Return the conditions as one wire, or None if they have limits or several cases."""
    if len(conditions) == 1 and not conditions[0].limits:
        return conditions[0].wire
    return None if conditions else FALSE


def _under(wire: int, alternatives: Iterable[tuple[Limit, ...]]) -> list[Case]:
    return [Case(wire, limits) for limits in alternatives]


def _among(formula: Formula, nodes: Mapping[int, object] | set[int]) -> Iterator[int]:
    """Yield the `id` of each of the `nodes` in a formula, without looking inside those nodes."""
    pending = [formula]
    while pending:
        node = pending.pop()
        if id(node) in nodes:
            yield id(node)
        elif not isinstance(node, Atom):
            pending += reversed(node.operands)


def _replaced(formula: Formula, others: Mapping[int, Formula]) -> Formula:
    """Copy a ground formula, replacing each node whose `id` is a key of `others`."""
    top = Compound(Op.AND, (formula,))
    pending = [top] if others else []
    while pending:
        copy, operands = pending.pop(), list[Formula]()
        for node in copy.operands:
            if isinstance(node, Compound) and id(node) not in others:
                pending.append(Compound(node.op, node.operands))
                operands.append(pending[-1])
            else:
                operands.append(others.get(id(node), node))
        copy.operands = tuple(operands)
    return top.operands[0]


def _plain_bound(context: Context, name: str, sign: str, amount: str) -> LimitCases:
    from fractions import Fraction

    from kbc.circuits.linear import comparison_of
    from kbc.language.arithmetic import Sum

    bound = Fraction(amount) if "." in amount else int(amount)
    return comparison_of(context, Sum(-bound, named={name: 1}), sign)


def is_long(total: Sum) -> bool:
    """Tell whether a comparison of this sum is better taken as a limit than encoded."""
    variables = len(total.tables) + len(total.wide_variables)
    return bool(total.named) or len(total.counted) + 2 * variables >= _LONG_SUM
