"""Writes the rows of a decision table as .kb formulas.

The formulas of `table_rules.py` are full of shared gates, and would be unreadable. These texts
stand for the rules in explanations, and are also used to write a base out without its table.
"""

from __future__ import annotations

from kbc.language.decision_table import LISTS, Column, DecisionTable, Expression, Result, Test
from kbc.language.domains import with_values
from kbc.language.printer import choice_text, constant_text, literal_text, name_text, quoted
from kbc.language.regions import set_text
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value
from kbc.language.table_rules import member_atom, without_a_match

# Under these policies a row holds only if no other overrides it, so a comment says that.
_REMARKS = {
    "first": "unless a row above matches",
    "priority": "unless a better row matches",
    "min": "unless a row with less matches",
    "max": "unless a row with more matches",
}
_TOTALS = {"sum": "{} + (the other rows that match)", "count": "(the distinct results that match)"}


class TableTexts:
    """Writes the conditions and results of one table's rows."""

    def __init__(self, table: DecisionTable, names: Names) -> None:
        self._table, self._names = table, names
        self._tests: list[dict[int, str]] = [{} for _ in table.conditions]

    def shown(self, rule: int) -> str:
        """Return the text that stands for one of the rules in an explanation."""
        table = self._table
        if rule < len(table.rows):
            conclusion = self._total if table.hit in _TOTALS else self.outcome
            remark = f"  # {_REMARKS[table.hit]}" if table.hit in _REMARKS else ""
            return f"{self.match(rule)} -> {conclusion(table.rows[rule].results)}{remark}"
        if table.hit in LISTS:
            return "true  # but a list has only the results of the rows that match"
        return f"{self.outcome(without_a_match(table))}  # if no row matches"

    def match(self, row: int) -> str:
        """Write the conjunction of a row's conditions."""
        found = []
        for place, (test, known) in enumerate(
            zip(self._table.rows[row].tests, self._tests, strict=True)
        ):
            if test is not None:
                if id(test) not in known:
                    known[id(test)] = self._test(self._table.conditions[place], test)
                found.append(known[id(test)])
        return " & ".join(text for text in found if text != "true") or "true"

    def outcome(self, results: tuple[Result, ...]) -> str:
        """Write the conjunction that gives the result columns these values."""
        parts: list[str] = []
        for column, result in zip(self._table.results, results, strict=True):
            if self._table.hit in LISTS:
                parts += map(name_text, filter(None, [member_atom(column, result)]))
            elif not (result is None or isinstance(result, Expression)):
                parts.append(self._result(column.name, result))
            if column.null and not isinstance(result, Expression):
                parts.append(literal_text(column.null, result is None))
        return " & ".join(parts) or "true"

    def _total(self, results: tuple[Result, ...]) -> str:
        """Write what a row concludes under `sum` or `count`: that each result is the total."""
        words = _TOTALS[self._table.hit]
        amounts = (r.text if isinstance(r, Expression) else constant_text(r or 0) for r in results)
        pairs = zip(self._table.results, amounts, strict=True)
        return " & ".join(f"{name_text(c.name)} = {words.format(amount)}" for c, amount in pairs)

    def _result(self, name: str, result: Value | bool) -> str:
        if name not in self._names.sets:
            return literal_text(name, bool(result))
        if name in self._names.wide:
            text = quoted(str(result)) if result in self._names.sets else constant_text(result)
            return f"{name_text(name)} = {text}"
        return choice_text(name, (result,), self._names.sets)

    def _test(self, column: Column, test: Test) -> str:
        names, name, values = self._names, column.name, test.values
        if names.is_text(name) and isinstance(values, tuple):
            values = with_values(names.domain_of(name), values)
        if not isinstance(values, tuple):
            text = set_text(name, values, names.domain_of(name), names.sets)
        elif name in names.sets:
            text = choice_text(name, values, () if name in names.wide else names.sets)
        elif len(values) == 1:
            text = literal_text(name, bool(values[0]))
        else:
            text = "true" if values else "false"
        if column.null is None:
            return text
        null = literal_text(column.null, test.takes_null)
        if test.takes_null:
            return null if text == "false" else f"({null} | {text})"
        return null if text == "true" else f"{null} & {text}"
