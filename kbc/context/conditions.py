"""Facts with their bounds on long sums kept apart, since a circuit needs no encoding of those."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.reading import formula_source
from kbc.encoding.xag import TRUE, Xag
from kbc.language.printer import name_text
from kbc.language.syntax import Compound, Formula, Op

if TYPE_CHECKING:
    from kbc.language.arithmetic import Sum

# A sum of fewer terms encodes into a few cubes or clauses. A variable counts as two.
_LONG_SUM = 8
# A budget comes with every click, and parsing it in full would take longer than the answer.
_PLAIN_BOUND = re.compile(r" *(\w+) *([<>]=?) *(-?[0-9]{1,18}(?:\.[0-9]{1,18})?) *")
_OPPOSITES = {"<": [">="], "<=": [">"], ">": ["<="], ">=": ["<"], "=": ["<", ">"]}


class Bound(NamedTuple):
    """The comparison `total sign 0`, with any sign but `!=`."""

    total: Sum
    sign: str


class Conditions(NamedTuple):
    """The conjunction of a wire and some bounds."""

    wire: int = TRUE
    bounds: tuple[Bound, ...] = ()

    def encoded(self, context: Context, xag: Xag, budget: Budget) -> int:
        """Return one wire for it all."""
        if not self.bounds:
            return self.wire
        from kbc.language.arithmetic import compared

        vocabulary, wires = context.vocabulary, [self.wire]
        for total, sign in self.bounds:
            formula = compared(total.expanded(vocabulary.quantities), sign, vocabulary.variables, 0)
            wires.append(context.add(xag, formula, budget))
        return xag.all_of(wires)

    def denials(self) -> Iterator[Conditions]:
        """Yield conditions whose disjunction is the negation of these."""
        yield Conditions(-self.wire)
        for total, sign in self.bounds:
            yield from (Conditions(TRUE, (Bound(total, other),)) for other in _OPPOSITES[sign])


def all_of(xag: Xag, parts: Iterable[Conditions]) -> Conditions:
    wires, bounds = list[int](), list[Bound]()
    for part in parts:
        wires.append(part.wire)
        bounds += part.bounds
    return Conditions(xag.all_of(wires), tuple(bounds))


def read_facts(context: Context, xag: Xag, facts: Facts, budget: Budget) -> Conditions:
    if not facts:
        return Conditions()
    context.check_facts(facts)
    return all_of(xag, [read_conditions(context, xag, fact, budget, "given") for fact in facts])


def read_conditions(context: Context, xag: Xag, text: str, budget: Budget, role: str) -> Conditions:
    """Read a formula. Its bounds are the comparisons of long sums among its conjuncts."""
    reader, vocabulary = context.reader, context.vocabulary
    plain = _PLAIN_BOUND.fullmatch(text) if vocabulary.quantities and type(text) is str else None
    if plain and plain[1] in vocabulary.quantities and name_text(plain[1]) == plain[1]:
        return Conditions(TRUE, (_plain_bound(*plain.groups()),))
    wire = reader.native and reader.native.read(xag, text)
    if wire:
        return Conditions(wire)
    formula, deferred = reader.ground_deferring(formula_source(role, text), budget, _is_long)
    unsettled = {id(each.node): each for each in deferred}
    bounds: list[Bound] = []
    rest: list[Formula] = []
    pending = [formula]
    while pending:
        node = pending.pop()
        comparison = unsettled.get(id(node))
        if comparison and comparison.sign in _OPPOSITES:
            bounds.append(Bound(comparison.total, comparison.sign))
            del unsettled[id(node)]
        elif unsettled and not comparison and isinstance(node, Compound) and node.op is Op.AND:
            pending += reversed(node.operands)
        else:
            rest.append(node)
    for comparison in unsettled.values():
        comparison.settle(vocabulary.quantities, vocabulary.variables)
    return Conditions(xag.all_of([context.add(xag, each, budget) for each in rest]), tuple(bounds))


def _plain_bound(name: str, sign: str, amount: str) -> Bound:
    from fractions import Fraction

    from kbc.language.arithmetic import Sum

    return Bound(Sum(-(Fraction(amount) if "." in amount else int(amount)), named={name: 1}), sign)


def _is_long(total: Sum) -> bool:
    return bool(total.named) or len(total.counted) + 2 * len(total.tables) >= _LONG_SUM
