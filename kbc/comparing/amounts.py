"""Finds the terms of quantities whose amounts differ between two bases.

The sums are first compared term by term, in the normal form of `terms`. A sum that was only
rewritten still shows differences there, which cancel out. So the differences are grouped by the
names that they depend on, and a solver finds the groups that never change the total.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from kbc.budget import Budget
from kbc.comparing.results import AmountChange
from kbc.comparing.terms import Names, Term, Terms
from kbc.diagnosis.counterexamples import CompactSolver
from kbc.encoding.threshold import threshold_wire
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import FALSE, TRUE
from kbc.language.arithmetic import Number
from kbc.language.printer import name_text
from kbc.language.quantities import amount
from kbc.language.syntax import Threshold

_CONSTANT = Term(TRUE)


class _Change(NamedTuple):
    term: Term
    name: str
    subjects: set[str]  # the atoms and variables that the term depends on
    old: Number
    new: Number


def amounts_changed(old: Vocabulary, new: Vocabulary, budget: Budget) -> Iterator[AmountChange]:
    """Compare the quantities of two bases that have the same atoms for each variable."""
    names = Names(old, new, budget)
    for quantity in dict.fromkeys([*old.quantities, *new.quantities]):
        totals = [side.quantities.get(quantity) for side in (old, new)]
        before, after = (
            Terms({}, {}) if total is None else names.terms_of(total, side)
            for total, side in zip(totals, (old, new), strict=True)
        )
        before, after = _from_the_least(before, after, names)
        changes = list(_changes(before, after, names))
        if None in totals:
            changes = changes or [_Change(_CONSTANT, "true", set(), 0, 0)]
        else:
            changes = _without_cancelling(changes, names, budget)
        for change in _with_negations(changes):
            was = None if totals[0] is None else amount(change.old)
            now = None if totals[1] is None else amount(change.new)
            yield AmountChange(quantity, change.name, was, now)


def _from_the_least(before: Terms, after: Terms, names: Names) -> Sequence[Terms]:
    """Restore `2*count(n > 0)`, which a quantity stores as `2 - 2*count(n = 0)`.

    Each table that differs is raised until no entry is negative, and the constant is lowered to
    match. That form is taken to be what was written if it makes the two constants equal, provided
    that they were unequal before or are 0 afterwards.
    """
    variables = [*before.tables, *after.tables]
    differing = {name for name in variables if before.tables.get(name) != after.tables.get(name)}
    raised = [Terms(dict(side.amounts), dict(side.tables)) for side in (before, after)]
    for side in raised:
        for name in differing & side.tables.keys():
            table = {place: side.tables[name].get(place, 0) for place in names.places(name)}
            least = min([0, *table.values()])
            side.tables[name] = {place: entry - least for place, entry in table.items()}
            side.amounts[_CONSTANT] += least
    was, now, first, second = (s.amounts.get(_CONSTANT, 0) for s in (before, after, *raised))
    return raised if first == second and (was != now or not first) else (before, after)


def _changes(before: Terms, after: Terms, names: Names) -> Iterator[_Change]:
    for term in dict.fromkeys([*before.amounts, *after.amounts]):
        was, now = (side.amounts.get(term, 0) for side in (before, after))
        if was != now:
            yield _Change(term, names.text(term), names.subjects(term), was, now)
    for name in dict.fromkeys([*before.tables, *after.tables]):
        first, second = (side.tables.get(name, {}) for side in (before, after))
        rows = [(n, first.get(n, 0), second.get(n, 0)) for n in names.places(name)]
        # Neighbouring numbers with the same change make one range.
        for _, run in groupby(rows, itemgetter(1, 2) if names.is_ordered(name) else itemgetter(0)):
            places, (was, *_), (now, *_) = zip(*run, strict=True)
            if was != now:
                term = Term(names.wire_of(name, places))
                yield _Change(term, names.places_text(name, places), {name}, was, now)


def _without_cancelling(changes: Sequence[_Change], names: Names, budget: Budget) -> list[_Change]:
    """Drop the changes that cancel out, among themselves or against a change in the constant."""
    shifts = [(group, _shift(group, names, budget)) for group in _related(changes)]
    do_cancel = sum(shift or 0 for _, shift in shifts) == 0
    groups = (group for group, shift in shifts if shift is None or (shift and not do_cancel))
    kept = {id(change) for group in groups for change in group}
    return [change for change in changes if id(change) in kept]


def _related(changes: Sequence[_Change]) -> Iterator[list[_Change]]:
    """Split the changes into groups that share no atom or variable."""
    places = defaultdict(list)
    for place, change in enumerate(changes):
        for subject in change.subjects or [""]:
            places[subject].append(place)
    while places:
        pending = places.popitem()[1]
        found = set(pending)
        while pending:
            for subject in changes[pending.pop()].subjects:
                new = set(places.pop(subject, ())) - found
                found |= new
                pending += new
        yield [changes[place] for place in sorted(found)]


def _shift(group: Sequence[_Change], names: Names, budget: Budget) -> Number | None:
    """Return what some changes add to the total, or None if that is not always the same."""
    budget.check()
    weights: dict[int, Number] = defaultdict(int)
    for change in group:
        for weight, wire in names.weighted_wires(change.term):
            weights[wire] += weight * (change.new - change.old)
    constant = weights.pop(TRUE, 0)
    weights = {wire: weight for wire, weight in weights.items() if weight and wire != FALSE}
    if not weights:
        return constant
    axioms = names.xag.all_of(names.axioms(set[str]().union(*(c.subjects for c in group))))
    encoder, solver, done = Encoder(names.xag, names.size, budget), CompactSolver(), 0

    def is_possible(wire: int) -> bool:
        nonlocal done
        wire = names.xag.all_of([axioms, wire])
        assumptions = None if wire == FALSE else encoder.assumptions(wire)
        flat, done = encoder.definitions[done:], len(encoder.definitions)
        solver.add(list(clause) for is_clause, clause in groupby(flat, bool) if is_clause)
        return assumptions is not None and solver.solve(assumptions, budget)

    # Most changes are real, and a few cases show that long before the whole sum is encoded.
    literals = {wire: encoder.literal(wire) for wire in weights}
    totals = set()
    for wire in (sign * wire for wire in weights for sign in (1, -1)):
        budget.check()
        solver.prefer([-literal for literal in literals.values()])
        if is_possible(wire):
            model = solver.model()
            totals.add(sum(weights[each] for each, x in literals.items() if x in model))
        if len(totals) > 1:
            return None
    if not totals:  # The two bases have no value of some variable in common.
        return None
    total, scale = totals.pop(), math.lcm(*(weight.denominator for weight in weights.values()))
    equation = Threshold(
        (), tuple(int(w * scale) for w in weights.values()), int(total * scale), True
    )
    is_always = not is_possible(-threshold_wire(names.xag, equation, list(weights), budget))
    return constant + total if is_always else None


def _with_negations(changes: list[_Change]) -> list[_Change]:
    """Restore `10*count(!a)`, which a quantity stores as `10 - 10*count(a)`."""
    constant = next((change for change in changes if change.term == _CONSTANT), None)
    negative = [c for c in changes if c.subjects and not c.term.variable and max(c.old, c.new) <= 0]
    if not (constant and negative):
        return changes
    if sum(c.old - c.new for c in negative) != constant.new - constant.old:
        return changes

    def negated(change: _Change) -> _Change:
        is_an_atom = change.subjects == {change.name}
        name = f"!{name_text(change.name)}" if is_an_atom else f"!({change.name})"
        return change._replace(name=name, old=-change.old, new=-change.new)

    terms = {change.term for change in negative}
    return [negated(c) if c.term in terms else c for c in changes if c is not constant]
