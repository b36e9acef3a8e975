"""Reads a <decisionTable> as it is written, before the names in its columns are looked up.

A table is read once, however often its knowledge model is invoked. kbc can check a table only if
every condition cell tests constants. Otherwise the table gets an *obstacle*, which says where and
why, and its results become free variables. A result cell that is not a constant is no obstacle: it
is kept as an `Expression`.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from kbc.budget import Budget
from kbc.formats.dmn.cells import UnaryTests, is_any, read_cell
from kbc.formats.dmn.constants import NULL, Constant, TooLong, lone_constant, normalised
from kbc.formats.dmn.item_types import declared_values
from kbc.formats.dmn.notes import Notes, shortened
from kbc.formats.dmn.schema import children, name_of, text_of
from kbc.formats.xml_tree import Element
from kbc.language.decision_table import AGGREGATES, LISTS, Expression

_POLICIES = ("unique", "any", "first", "priority", *LISTS)


@dataclass(eq=False)
class WrittenCondition:
    """An input column, with its allowed values and each of its distinct cells by text."""

    heading: str
    expression: Element | None
    declared: UnaryTests | None
    kind: str | None = None
    cells: dict[str, UnaryTests | None] = field(default_factory=dict)  # A dash is None.


@dataclass(eq=False)
class WrittenResult:
    """An output column, with its allowed values and its entry in each row."""

    name: str
    heading: str
    element: Element
    declared: UnaryTests | None = None
    kind: str | None = None
    # one for each row, and then the default if the table has one
    entries: list[Constant | Expression] = field(default_factory=list)

    @property
    def constants(self) -> list[Constant]:
        return [each for each in self.entries if isinstance(each, Constant) and each != NULL]

    @property
    def is_computed(self) -> bool:
        return any(isinstance(each, Expression) for each in self.entries)


class WrittenRow(NamedTuple):
    cells: tuple[str, ...]
    start: int
    end: int


@dataclass(eq=False)
class WrittenTable:
    element: Element
    hit: str
    conditions: list[WrittenCondition]
    results: list[WrittenResult]
    rows: list[WrittenRow]
    has_default: bool = False
    obstacle: tuple[int, str] | None = None  # the offset and the reason, if it cannot be checked

    @property
    def always_answers(self) -> bool:
        """Whether it has a default, or a row of only dashes."""
        return self.has_default or any(
            all(c.cells[text] is None for c, text in zip(self.conditions, row.cells, strict=False))
            for row in self.rows
        )

    def give_up(self, offset: int, reason: str) -> None:
        """Mark the table as one that cannot be checked. Only the first reason is kept."""
        self.obstacle = self.obstacle or (offset, reason)


def constant_table(element: Element, value: Constant, text: str) -> WrittenTable:
    """Make a table of one row and no conditions."""
    kind = None if value == NULL else value.kind
    result = WrittenResult("", "", element, None, kind, [value])
    row = WrittenRow((text,), element.start, element.end)
    return WrittenTable(element, "unique", [], [result], [row])


class TableReader:
    """Reads the tables and expressions of one file, and keeps what it has read."""

    def __init__(self, root: Element, notes: Notes, budget: Budget) -> None:
        self._language = root.attributes.get("expressionLanguage", "")
        self._notes, self._source, self._budget = notes, notes.source, budget
        self._tables: dict[int, WrittenTable] = {}
        self._constants: dict[str, Constant | None] = {}

    def is_feel(self, element: Element) -> bool:
        language = element.attributes.get("expressionLanguage") or self._language
        return not language or "feel" in language.lower()

    def text(self, element: Element | None) -> str:
        """Return an expression without its layout. In a script, `//` need not start a comment."""
        text = text_of(element)
        return normalised(text) if element and self.is_feel(element) else " ".join(text.split())

    def constant(self, element: Element) -> Constant | None:
        """Return the value of an expression that is just a constant of FEEL."""
        text = text_of(element)
        if not self.is_feel(element):
            return None
        if text not in self._constants:
            try:
                self._constants[text] = lone_constant(normalised(text))
            except TooLong as error:
                raise error.at(self._source, element.start) from None
        return self._constants[text]

    def table(self, element: Element) -> WrittenTable:
        if id(element) not in self._tables:
            self._tables[id(element)] = self._read(element)
        return self._tables[id(element)]

    def _read(self, element: Element) -> WrittenTable:
        conditions = [self._condition(each) for each in children(element, "input")]
        outputs = enumerate(children(element, "output"), 1)
        results = [self._result(each, number) for number, each in outputs]
        table = WrittenTable(element, self._policy(element), conditions, results, [])
        for rule in self._budget.watching(children(element, "rule")):
            self._add_row(table, rule)
        defaults = [result.element.child("defaultOutputEntry") for result in results]
        # Editors write an empty default, or a dash, where there is none.
        table.has_default = not all(is_any(self.text(each)) for each in defaults)
        for result, default in zip(results, defaults, strict=True):
            if table.has_default:
                result.entries.append(self._entry(default) if default else NULL)
            _settle_kind(result, table, text_of(default))
        _check_results(table)
        return table

    def _condition(self, element: Element) -> WrittenCondition:
        expression = element.child("inputExpression")
        heading = name_of(element, "label") or " ".join(text_of(expression).split())
        declared = declared_values(element.child("inputValues"), self._notes)
        return WrittenCondition(heading, expression, declared)

    def _result(self, element: Element, number: int) -> WrittenResult:
        name, label = name_of(element), name_of(element, "label")
        declared = declared_values(element.child("outputValues"), self._notes)
        return WrittenResult(name or label or f"output {number}", label or name, element, declared)

    def _policy(self, element: Element) -> str:
        written, aggregation = name_of(element, "hitPolicy"), name_of(element, "aggregation")
        hit = written.lower().replace("_", " ") or "unique"
        for what, word, known in (
            ("hit policy", written and hit, _POLICIES),
            ("aggregation", aggregation.lower(), AGGREGATES),
        ):
            if word and word not in known:
                hint = "choose from " + ", ".join(known).upper()
                raise self._source.error(element.start, f"unknown {what} '{word.upper()}'", hint)
        if aggregation and hit != "collect":
            self._notes.add(element.start, "an aggregation counts only under COLLECT")
        return aggregation.lower() if aggregation and hit == "collect" else hit

    def _add_row(self, table: WrittenTable, rule: Element) -> None:
        tests, entries = children(rule, "inputEntry"), children(rule, "outputEntry")
        for tag, has, needs in (
            ("input", len(tests), len(table.conditions)),
            ("output", len(entries), len(table.results)),
        ):
            if has != needs:
                message = f"this rule has {has} <{tag}Entry>, but its table has {needs} <{tag}>"
                raise self._source.error(rule.start, message, "give it one cell for each column")
        texts = tuple(map(text_of, (*tests, *entries)))
        table.rows.append(WrittenRow(texts, rule.start, rule.end))
        for condition, test, text in zip(table.conditions, tests, texts, strict=False):
            if text and not self.is_feel(test) and text != "-":
                table.give_up(test.start, f"{_cell_words(table, text)} is not in FEEL")
            elif text not in condition.cells:
                condition.cells[text] = self._cell(table, condition, test, text)
        for result, entry in zip(table.results, entries, strict=True):
            result.entries.append(self._entry(entry))

    def _cell(
        self, table: WrittenTable, condition: WrittenCondition, element: Element, written: str
    ) -> UnaryTests | None:
        text = normalised(written)
        if is_any(text):
            return None
        try:
            cell = read_cell(text)
        except TooLong as error:
            raise error.at(self._source, element.start) from None
        if cell is None:
            table.give_up(element.start, f"{_cell_words(table, text)} is no test of constants")
            return None
        condition.kind = condition.kind or cell.kind
        if cell.kind not in (None, condition.kind):
            reason = f"{_cell_words(table, text)} is of another type than the cells above it"
            table.give_up(element.start, reason)
        if cell.has_an_empty_range:
            message = "these cells have a range that is empty or the wrong way round"
            self._notes.add(element.start, message, f"`{shortened(text)}`")
        return cell

    def _entry(self, element: Element) -> Constant | Expression:
        if value := self.constant(element):
            return value
        text = self.text(element)
        return NULL if is_any(text) else Expression(text)


def _cell_words(table: WrittenTable, text: str) -> str:
    return f"`{shortened(text)}` in row {len(table.rows)}"


def _settle_kind(result: WrittenResult, table: WrittenTable, default: str) -> None:
    """Give a column the commonest kind of its constants, and treat the others as expressions."""
    kinds = Counter(each.kind for each in result.constants)
    result.kind = max(kinds, key=kinds.__getitem__, default=None)
    if len(kinds) > 1:
        place = len(table.conditions) + table.results.index(result)
        texts = [*(row.cells[place] for row in table.rows), default]
        result.entries = [
            Expression(text) if getattr(each, "kind", "null") not in (result.kind, "null") else each
            for each, text in zip(result.entries, texts, strict=False)
        ]


def _check_results(table: WrittenTable) -> None:
    if not table.results:
        table.give_up(table.element.start, "it has no <output>")
    elif table.hit in AGGREGATES and (lack := _unmet_need_of_aggregate(table)):
        table.give_up(table.element.start, f"{table.hit.upper()} needs {lack}")


def _unmet_need_of_aggregate(table: WrittenTable) -> str | None:
    """Say what the table's SUM, MIN, MAX or COUNT needs and does not have, if anything."""
    result, *others = table.results
    default = result.entries[-1] if table.has_default else NULL
    if others:
        return "a single <output>"
    if table.hit in ("min", "max"):
        return "numbers or dates as results" if result.kind in ("text", "boolean") else None
    if table.hit == "sum" and result.kind not in (None, "number"):
        return "numbers as results"
    # A total has finitely many values, and the default must be one of them.
    if isinstance(default, Expression) or default.kind not in ("null", "number"):
        return "a number as its default"
    return "a whole number as its default" if table.hit == "count" and default.number % 1 else None
