"""Turns a decision table into rules, whose total size is linear in that of the table.

Each row is one rule, `match -> results`. Under a hit policy such as `first`, the premise also says
that no better row matches. That test is a `Shared` node built on the one for the row before, which
is what keeps the size linear. A last rule, if the table needs one, says what holds when no row
matches. Without it, the results of such a case are left open.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from kbc.language.decision_table import (
    LISTS,
    Column,
    DecisionTable,
    Expression,
    Result,
    TableRow,
    Test,
)
from kbc.language.grounding import Grounder
from kbc.language.scorecards import total_of
from kbc.language.sheets.names import Names
from kbc.language.syntax import (
    FALSITY,
    TRUTH,
    Atom,
    Compound,
    Formula,
    Op,
    Shared,
    Value,
    joined,
    negation,
)

OTHERWISE = "otherwise"  # This stands in the name of the last rule, in place of a row's number.


def has_a_last_rule(table: DecisionTable) -> bool:
    """Tell whether the table says anything about a case that no row matches."""
    has_nulls = any(column.null for column in table.results)
    return bool(table.default or has_nulls or table.hit in ("sum", "count", *LISTS))


def without_a_match(table: DecisionTable) -> tuple[Result, ...]:
    """Return the results of a case that no row matches."""
    is_zero = table.hit == "count" or (table.hit == "sum" and not table.is_dmn)
    return table.default or (0 if is_zero else None,) * len(table.results)


def is_opaque(table: DecisionTable) -> bool:
    """Tell whether the hit policy would have to rank or add a result that is an Expression."""
    results = (result for row in table.rows for result in row.results)
    is_by_value = table.hit not in ("unique", "any", "first", *LISTS)
    return is_by_value and any(isinstance(result, Expression) for result in results)


def member_atom(column: Column, result: Result) -> str | None:
    """Name the atom which says that a column's list holds `result`, if that is a constant."""
    if result is None or isinstance(result, Expression):
        return None
    text = str(result).lower() if isinstance(result, bool) else result
    return (
        f"{column.name} has {text:f}" if hasattr(text, "quantize") else f"{column.name} has {text}"
    )


def members(table: DecisionTable, place: int) -> dict[str, list[int]]:
    """Map each atom of the list in a result column to the indices of the rows that give it.

    The index just past the last row stands for the default.
    """
    found: dict[str, list[int]] = {}
    for row, results in enumerate([*(row.results for row in table.rows), without_a_match(table)]):
        if atom := member_atom(table.results[place], results[place]):
            found.setdefault(atom, []).append(row)
    return found


def sorted_results(table: DecisionTable, place: int) -> list[Value]:
    """Return the distinct results of a column of numbers or dates, from the least up."""
    results = {row.results[place] for row in table.rows}
    return sorted(each for each in results if not (each is None or isinstance(each, Expression)))


def tiers(table: DecisionTable) -> list[list[int]] | None:
    """Group the rows from the best to the worst, or return None if no row overrides another.

    The rows of a group have the same results, so none of them needs to override another.
    """
    rows = table.rows
    if table.hit == "first":
        return [[place] for place in range(len(rows))]
    if table.hit not in ("priority", "min", "max") or is_opaque(table):
        return None
    ranks = []
    for place, column in enumerate(table.results):
        order: Sequence[object] = column.order
        if table.hit != "priority":
            order = sorted_results(table, place)[:: -1 if table.hit == "max" else 1]
        ranks.append({value: rank for rank, value in enumerate(order)})

    def rank_of(row: int) -> list[int]:
        pairs = zip(ranks, rows[row].results, strict=True)
        return [own.get(result, len(own)) for own, result in pairs]

    # Among rows of equal rank whose results differ, the upper one wins.
    ordered = sorted(range(len(rows)), key=rank_of)
    return [list(group) for _, group in groupby(ordered, lambda row: rows[row].results)]


class TableGrounder:
    """Makes the formulas of one table's rules. Its methods raise Mistake."""

    def __init__(self, table: DecisionTable, names: Names, grounder: Grounder) -> None:
        self._table, self._names, self._grounder = table, names, grounder
        self._tests: list[dict[int, Formula]] = [{} for _ in table.conditions]
        self._outcomes: dict[tuple[Result, ...], Formula] = {}

    def formulas(self) -> Iterator[Formula]:
        """Yield the formula of each rule."""
        table = self._table
        matches = [self._match(row) for row in self._grounder.budget.watching(table.rows)]
        premises = list(matches)
        better: Formula = FALSITY
        for tier in tiers(table) or ():
            for row in tier:
                premises[row] = Compound(Op.AND, (matches[row], negation(better)))
            better = Shared(Op.OR, (better, *(matches[row] for row in tier)))
        totals = self._totals(matches)
        for own, premise in zip(table.rows, premises, strict=True):
            yield Compound(Op.IMPLIES, (premise, totals or self._outcome(own.results)))
        if has_a_last_rule(table):
            none = negation(Shared(Op.OR, tuple(matches)))
            last = Compound(Op.IMPLIES, (none, self._outcome(without_a_match(table))))
            yield Compound(Op.AND, (last, *self._only_matched_members([*matches, none])))

    def _match(self, row: TableRow) -> Formula:
        found = []
        for place, (test, known) in enumerate(zip(row.tests, self._tests, strict=True)):
            if test is not None:
                if id(test) not in known:
                    known[id(test)] = self._test(self._table.conditions[place], test)
                found.append(known[id(test)])
        return Compound(Op.AND, tuple(found))

    def _test(self, column: Column, test: Test) -> Formula:
        formula = self._grounder.among(column.name, test.values, self._table.start)
        # A variable's test is shared. An atom's is not, because `atoms_in` skips Shared nodes, and
        # this may be the only mention of the atom.
        if column.name in self._names.sets:
            formula = Shared(Op.AND, (formula,), is_sealed=False)
        if column.null is None:
            return formula
        null = self._atom(column.null)
        if test.takes_null:
            return Compound(Op.OR, (null, formula))
        return Compound(Op.AND, (negation(null), formula))

    def _outcome(self, results: tuple[Result, ...]) -> Formula:
        if results not in self._outcomes:
            parts: list[Formula] = []
            for column, result in zip(self._table.results, results, strict=True):
                if self._table.hit in LISTS:
                    parts += map(self._atom, filter(None, [member_atom(column, result)]))
                elif not (result is None or isinstance(result, Expression)):
                    parts.append(self._grounder.among(column.name, (result,), self._table.start))
                if column.null and not isinstance(result, Expression):
                    null = self._atom(column.null)
                    parts.append(null if result is None else negation(null))
            self._outcomes[results] = joined(Op.AND, parts)
        return self._outcomes[results]

    def _totals(self, matches: Sequence[Formula]) -> Formula | None:
        """Return the conclusion that all rows share, or None if each concludes its own results.

        Under `sum` and `count` it is that each result equals its total. An opaque table concludes
        nothing.
        """
        table = self._table
        if is_opaque(table):
            return TRUTH
        if table.hit not in ("sum", "count"):
            return None
        parts = [negation(self._atom(column.null)) for column in table.results if column.null]
        for place, column in enumerate(table.results):
            total = total_of(table, place, matches, self._names, self._grounder.budget)
            parts.append(Shared(Op.AND, (self._grounder.equal(column.name, total, table.start),)))
        return joined(Op.AND, parts)

    def _only_matched_members(self, matches: Sequence[Formula]) -> Iterator[Formula]:
        """Yield the formulas which say that a list has only the results of rows that match."""
        for place in range(len(self._table.results)) if self._table.hit in LISTS else ():
            for atom, rows in members(self._table, place).items():
                some = Compound(Op.OR, tuple(matches[row] for row in rows))
                yield Compound(Op.IMPLIES, (self._atom(atom), some))

    def _atom(self, name: str) -> Formula:
        return Atom(name, self._table.start, quoted=True)
