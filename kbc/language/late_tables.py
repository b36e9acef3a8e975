"""Reserves the rules of a decision table during grounding, and fills them in afterwards.

The rules need their names and numbers at the table's place among the statements, because later
rules are numbered after them and `weaken` may name them. Their formulas have to wait until all the
atoms are known; see `late.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

from kbc.language.blocks import Located
from kbc.language.builder import schema_head
from kbc.language.decision_table import LISTS, DecisionTable
from kbc.language.ground_program import GroundRule, GroundTable, Program, located_in
from kbc.language.grounding import Grounder
from kbc.language.sheets.names import Names
from kbc.language.source import Source
from kbc.language.syntax import Compound, Declaration, Op, RuleStatement, Value
from kbc.language.table_rules import (
    OTHERWISE,
    TableGrounder,
    has_a_last_rule,
    members,
    sorted_results,
)
from kbc.language.table_texts import TableTexts

if TYPE_CHECKING:
    from kbc.language.sheets.decisions import DecisionSheet


class LateTable:
    """The rules of one decision table, the first of which has the number `position`.

    Either the statement has a finished table, or `sheet` is given, and its cells are read in
    `complete`.
    """

    def __init__(
        self, statement: RuleStatement, source: Source, position: int, sheet: DecisionSheet | None
    ) -> None:
        self._statement, self._sheet = statement, sheet
        table, use = statement.table, statement.sheet
        self._head: str | None = table.name if table else getattr(statement.name, "name", None)
        if table:
            count, has_more = len(table.rows), has_a_last_rule(table)
        else:
            assert sheet is not None
            assert use is not None
            count, has_more = sheet.row_count, use.hit in ("sum", "count")
        labels = [*map(str, range(1, count + 1)), *[OTHERWISE] * has_more]
        self._indices = range(position - 1, position - 1 + len(labels))
        self._nodes = [Compound(Op.AND, ()) for _ in labels]
        own = statement.hard, statement.weight
        self.rules = [
            GroundRule(
                f"{self._head}({label})" if self._head else f"#{index + 1}",
                node,
                source,
                RuleStatement(None, node, 0, 0, *own, allowed=statement.allowed, say=statement.say),
            )
            for label, node, index in zip(labels, self._nodes, self._indices, strict=True)
        ]

    def complete(
        self, program: Program, statements: Sequence[Located], names: Names, grounder: Grounder
    ) -> None:
        """Fill in the rules, and add the table to the program."""
        table = self._statement.table or self._read(program, statements, names, grounder)
        outer, grounder.source = grounder.source, table.source
        with located_in(table.source):
            formulas = list(TableGrounder(table, names, grounder).formulas())
        grounder.source = outer
        spans = [*((row.start, row.end) for row in table.rows), (table.start, table.start)]
        texts = TableTexts(table, names)
        for place, (rule, node) in enumerate(zip(self.rules, self._nodes, strict=True)):
            node.operands = (formulas[place],)
            rule.statement.start, rule.statement.end = spans[place]
            rule.statement.text, rule.statement.table = partial(texts.shown, place), table
        exceptions = {at: rule.exceptions for at, rule in enumerate(self.rules) if rule.exceptions}
        program.tables.append(GroundTable(table, self._indices, exceptions))
        for place, column in enumerate(table.results) if table.hit in LISTS else ():
            program.lists[column.name] = list(members(table, place))

    def _read(
        self, program: Program, statements: Sequence[Located], names: Names, grounder: Grounder
    ) -> DecisionTable:
        """Read the table from its sheet. Under `priority`, also rank the values of each result."""
        use = self._statement.sheet
        assert use is not None
        assert self._sheet is not None
        name = self._head or PurePath(use.label).name
        if any(each.table.name == name for each in program.tables):
            name += f" from #{self._indices.start + 1}"
        table = self._sheet.read(names, name)
        if table.hit in ("min", "max") and len(table.results) > 1:
            message = f"hit {table.hit} is for one result, since each could come from another row"
            raise table.source.error(table.start, message, "give each result a table of its own")
        if table.hit != "priority":
            return table
        results = []
        for place, column in enumerate(table.results):
            order = _as_declared(column.name, statements, grounder)
            if not isinstance(order, tuple):
                if names.is_text(column.name):
                    message = f"{column.name} is text, so none of its values comes first"
                    raise table.source.error(table.start, message, "declare it as {a, b, c}")
                order = sorted_results(table, place)
            results.append(column._replace(order=order))
        return replace(table, results=tuple(results))


def _as_declared(
    name: str, statements: Sequence[Located], grounder: Grounder
) -> Sequence[Value | bool]:
    """Return a variable's values in the order of its declaration. For an atom, True comes first."""
    for _, statement in statements:
        if isinstance(statement, Declaration) and statement.word == "var" and statement.detail:
            for head, bindings in map(schema_head, statement.names):
                instances = grounder.instances(bindings, {})
                if any(grounder.atom(head, bound).name == name for bound in instances):
                    return grounder.declared(statement.detail)
    return True, False
