"""Encodes the total of a decision table under the hit policies `sum` and `count`.

Such a table is a *scorecard*: each row that matches adds its points. The total is built as a binary
number, by ripple-carry adders over the rows' conditions. Rows that can never match together are
grouped first, so that a whole group needs only one addition.

A single threshold over all the rows would mix the result variable into its gates, and could need a
gate for each row and each possible total. The adders grow linearly, and depend on the conditions
alone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from kbc.budget import Budget
from kbc.language.arithmetic import Number, Sum
from kbc.language.decision_table import DecisionTable, Test
from kbc.language.sheets.cells import union
from kbc.language.sheets.names import Names
from kbc.language.syntax import FALSITY, Compound, Formula, Op, Shared, negation

# A row is tried only in this many of the latest groups, since a scorecard keeps related rows close
# together.
_GROUPS_TRIED = 8


def amounts_of(table: DecisionTable, place: int) -> list[tuple[Number, list[int]]]:
    """Return the terms of the total in a result column, each as an amount and some rows.

    The amount is added once if any of those rows matches. Under `sum` each row is a term of its
    own. Under `count` the rows with the same result form one term, whose amount is 1.
    """
    rows: dict[Any, list[int]] = {}
    for number, row in enumerate(table.rows):
        if (result := row.results[place]) is not None:
            rows.setdefault(result, []).append(number)
    if table.hit == "count":
        return [(1, own) for own in rows.values()]
    amounts = ((Fraction(result), [row]) for result, own in rows.items() for row in own if result)
    return sorted(amounts, key=lambda each: each[1])


def possible_totals(
    table: DecisionTable, place: int, names: Names
) -> tuple[Number, Number, Number]:
    """Return bounds on the total in a result column, and a step that divides every total."""
    amounts = amounts_of(table, place)
    groups = [[0, *(n for n, _ in group)] for group in _exclusive(table, amounts, names)]
    return sum(map(min, groups)), sum(map(max, groups)), _step_of(amounts)


def _step_of(amounts: Sequence[tuple[Number, list[int]]]) -> Fraction:
    """Return the greatest common divisor of the amounts, or 1 if there are none."""
    scale = math.lcm(*(amount.denominator for amount, _ in amounts))
    return Fraction(math.gcd(*(int(amount * scale) for amount, _ in amounts)) or 1, scale)


def total_of(
    table: DecisionTable, place: int, matches: Sequence[Formula], names: Names, budget: Budget
) -> Sum:
    """Return the sum or the count in a result column, given the formula that each row matches."""
    amounts = amounts_of(table, place)
    step = _step_of(amounts)
    bits, least, span = list[Formula](), 0, 0
    for group in budget.watching(_exclusive(table, amounts, names)):
        terms = [
            (int(n / step), Shared(Op.OR, tuple(matches[r] for r in rows))) for n, rows in group
        ]
        terms.append((0, Shared(Op.AND, tuple(negation(formula) for _, formula in terms))))
        low, high = min(n for n, _ in terms), max(n for n, _ in terms)
        own = [
            Shared(Op.OR, tuple(formula for n, formula in terms if n - low >> bit & 1))
            for bit in range((high - low).bit_length())
        ]
        least, span = least + low, span + high - low
        bits = _added(bits, own)[: span.bit_length()]
    return Sum(least * step, counted=[(step * 2**n, bit) for n, bit in enumerate(bits)])


@dataclass
class _Group:
    """Terms of which at most one counts in any case.

    `taken` has each column in which the group's rows are disjoint, with the values that they match
    there.
    """

    terms: list[tuple[Number, list[int]]]
    taken: dict[int, Any]


def _exclusive(
    table: DecisionTable, amounts: Sequence[tuple[Number, list[int]]], names: Names
) -> list[list[tuple[Number, list[int]]]]:
    """Group the terms greedily, so that the rows of a group are disjoint in some one column."""

    def set_of(column: int, test: Test) -> Any:
        name = table.conditions[column].name
        if name not in names.sets or names.has_symbols(name):
            return frozenset(test.values)
        return union([test.values], names.domain_of(name))

    groups: list[_Group] = []
    for amount, rows in amounts:
        tests = enumerate(table.rows[rows[0]].tests if len(rows) == 1 else ())
        sets = {at: set_of(at, test) for at, test in tests if test and not test.takes_null}
        for group in reversed(groups[-_GROUPS_TRIED:]):
            shared = ((at, own, group.taken[at]) for at, own in sets.items() if at in group.taken)
            if apart := {at: own | taken for at, own, taken in shared if not own & taken}:
                group.terms.append((amount, rows))
                group.taken = apart
                break
        else:
            groups.append(_Group([(amount, rows)], sets))
    return [group.terms for group in groups]


def _added(left: Sequence[Formula], right: Sequence[Formula]) -> list[Formula]:
    """Add two binary numbers, whose lowest bits come first."""
    bits: list[Formula] = []
    carry: Formula = FALSITY
    for a, b in zip_longest(left, right, fillvalue=FALSITY):
        half = Shared(Op.XOR, (a, b))
        bits.append(Shared(Op.XOR, (half, carry)))
        carry = Shared(Op.OR, (Compound(Op.AND, (a, b)), Compound(Op.AND, (half, carry))))
    return [*bits, carry]
