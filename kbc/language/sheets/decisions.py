"""Reads a decision table from a sheet.

The columns that the statement names behind `decides` are the results, and the other columns that
name a variable or an atom are the conditions.

The sheet is read in two steps, because its rules must be numbered before the atoms of the base are
known. The first step tells rules from headings by the variables alone. The second reads the cells.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Generic, TypeVar

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language.decision_table import AGGREGATES, Column, DecisionTable, TableRow, Test
from kbc.language.domains import with_values
from kbc.language.sheets import layout, marks
from kbc.language.sheets.cells import ANY, is_a_test
from kbc.language.sheets.grid import Cell, Grid, Row, column_name
from kbc.language.sheets.headers import (
    BOUND,
    QUOTED,
    continues,
    header_with,
    name_in,
    policy_corner,
)
from kbc.language.sheets.names import Names, find_heading
from kbc.language.syntax import Value

T = TypeVar("T")
_MEANT_AS_ANY = re.compile(r"(?i)any(thing)?|all|else|otherwise|don.?t care|n/a")
_SEVERAL_TEXTS = re.compile(r'\||["”“]\s*,\s*["“„]')
_SPLIT_NUMBER = re.compile(r"[0-9]\n[0-9]")


class DecisionSheet:
    """A sheet that holds a decision table. The constructor finds the rules, and `read` reads them.

    `variables` knows no atoms yet, so a result that is not a variable is taken for an atom.
    """

    def __init__(
        self, grid: Grid, variables: Names, results: Sequence[str], hit: str, budget: Budget
    ) -> None:
        self._grid, self._hit, self._budget = grid, hit, budget
        place, self._results = header_with(grid, results)
        self._header, *self._body = grid.rows[place:]
        for name, cell in self._results.items():
            self._check_policy(variables, name, cell)
        found = {c.column: name_in(variables.all, c.text) for c in self._header.cells.values()}
        found |= {cell.column: name for name, cell in self._results.items()}
        self._variables = variables
        self._known = {column: name for column, name in found.items() if name}
        self._rules = [row for row in budget.watching(self._body) if self._is_a_rule(row)]
        if not self._rules:
            raise grid.error(self._header.first, "this table has no rows", "each is a rule")
        self.row_count = len(self._rules)

    def read(self, names: Names, name: str) -> DecisionTable:
        """Read the cells, now that `names` has the atoms too."""
        grid, heads = self._grid, self._conditions(names)
        atoms = [cell for atom, cell in heads.items() if atom not in names.sets]
        cells = [[row.at(head.column) for row in self._rules] for head in atoms]
        marked = [[cell for cell in column if cell.text not in ANY] for column in cells]
        wildcards = dict(zip(atoms, marks.wildcards(grid, marked), strict=True))
        tests = [
            _Cells(head, partial(self._test, names, each, wildcards.get(head, set())))
            for each, head in heads.items()
        ]
        results = [_Cells(c, partial(self._result, names, x)) for x, c in self._results.items()]
        columns = [head.column for head in (*heads.values(), *self._results.values())]
        rows = []
        with Faults() as faults:
            for row in self._budget.watching(self._rules):
                try:
                    if row.width > self._header.width:
                        self._refuse_a_split_cell(row, columns)
                    own = tuple([each.of(row) for each in tests])
                    given = tuple([each.of(row) for each in results])
                except InputError as error:
                    faults.add(error)
                    continue
                texts = tuple([row.at(column).text for column in columns])
                rows.append(TableRow(own, given, texts, row.start, row.end))
        numbers = {row.number for row in self._rules}
        for row in grid.rows:
            is_a_title = row.number < self._header.number and row.may_be_title
            if not (row.number in numbers or row is self._header or is_a_title):
                grid.pass_over_row(row)
        if heads and (first := next(iter(heads))) in names.sets:
            layout.warn_of_a_value_written_once(grid, self._rules, first, columns)
        conditions = tuple(Column(_subject(names, x), cell.text) for x, cell in heads.items())
        decided = tuple(Column(x, cell.text) for x, cell in self._results.items())
        return DecisionTable(
            name, self._hit, conditions, decided, rows, grid.source, self._header.start
        )

    def _check_policy(self, names: Names, name: str, head: Cell) -> None:
        """Refuse a result whose values the hit policy cannot add up or order."""
        if self._hit not in AGGREGATES:
            return
        is_ordered = name in names.sets and not names.has_symbols(name)
        kinds = ("number", "date") if self._hit in ("min", "max") else ("number",)
        if not is_ordered or names.domain_of(name).kind not in kinds:
            what = " or ".join(f"{kind}s" for kind in kinds)
            message = f"under hit {self._hit}, {name} must be a variable over {what}"
            raise self._grid.error(head, message, "choose another hit policy, such as first")

    def _is_a_rule(self, row: Row) -> bool:
        """Say whether a row is meant as a rule, even as a faulty one."""
        grid, names, header = self._grid, self._variables, self._header
        if layout.repeats(row, header):
            return False
        if row is self._body[0] and continues(row, header, self._results.values()):
            return False
        if not (row.may_be_title or row is self._body[0]) and self._has_a_result(row):
            return True
        cells = [(row.cells[c], name) for c, name in self._known.items() if c in row.cells]
        strict = [(cell, name) for cell, name in cells if not names.is_text(name)]
        if any(name in names.sets and names.suits(grid, cell, name) for cell, name in strict):
            return True
        if any(names.is_a_faulty_test(grid, cell, name) for cell, name in strict):
            return True
        if not cells:  # It has only a number or a note, unless this is the column of an atom.
            others = [cell for cell in row.cells.values() if cell.column in header.cells]
            return any(map(self._may_be_of_an_atom, others))
        if layout.is_units(row, self._body):
            has_a_unit = any(cell.text not in ANY for cell, _ in strict)
            return not has_a_unit and any(cell.text not in ANY for cell, _ in cells)
        if len(cells) == 1 and self._has_a_result(row):
            return True
        if not strict:  # Anything is a text, so only a phrase across the table is a heading.
            return not (row.may_be_title and len(cells) > 1 and " " in row.first.text)
        column = min(self._known)
        name = self._known[column]
        words = names.words_of(name) if name in names.sets else marks.WORDS
        return not layout.is_heading(row, header, column, words)

    def _has_a_result(self, row: Row) -> bool:
        return any(cell.column in row.cells for cell in self._results.values())

    def _may_be_of_an_atom(self, cell: Cell) -> bool:
        head = self._header.at(cell.column)
        is_marked = marks.is_mark(cell._replace(text=cell.text.partition("|")[0].strip()))
        return is_marked and not (layout.heads_no_data(head) or layout.labels_rows(head))

    def _conditions(self, names: Names) -> dict[str, Cell]:
        """Return the header of each condition, and pass over the columns that are not read."""
        grid, header = self._grid, self._header
        results = {cell.text: name for name, cell in self._results.items()}

        def find(text: str) -> str | None:
            return results.get(text) or name_in(names.all, text)

        corner = policy_corner(header, self._rules)
        beside, seen = [], dict[str, Cell]()
        for cell in header.cells.values():
            if (name := find(cell.text)) is not None:
                if seen.setdefault(name, cell) is not cell:
                    message = f"{cell.quoted} repeats column {column_name(seen[name].column)}"
                    raise grid.error(cell, message, "join them, with cells such as 18..25 or a|b")
                continue
            if cell is corner or layout.labels_rows(cell):
                beside.append(cell)
            if cell is not corner:
                self._refuse_a_lost_condition(names, cell)
        layout.refuse_a_total(grid, [self._rules[-1].at(header.first.column)])
        columns = layout.named_columns(grid, header, self._rules, names, find=find, beside=beside)
        return {name: cell for name, cell in columns.items() if name not in self._results}

    def _refuse_a_lost_condition(self, names: Names, head: Cell) -> None:
        """Refuse a column that names nothing but looks like a condition.

        If it were passed over, the rows would match more cases than they are meant to.
        """
        grid = self._grid
        if names.is_quantity(head.text):
            hint = "give the comparison a name, as in `dear <-> price > 100`, and test that atom"
            raise grid.error(head, f"{head.quoted} is a quantity, which a table cannot test", hint)
        if layout.heads_notes(head):
            return
        rest = BOUND.sub("", head.text).strip(" _-=.()[]")
        if rest != head.text and (name := find_heading(names.all, rest)):
            hint = f"give {name} one column, with cells such as 18..25 or >= 65"
            raise grid.error(head, f"{head.quoted} is not a variable or an atom", hint)
        texts = [row.cells[head.column].text for row in self._rules if head.column in row.cells]
        if texts and 2 * sum(map(is_a_test, texts)) >= len(texts):
            error = names.unknown(grid, head, "a variable or an atom")
            error.hint = f"if the column is not to be read, head it `note`; {error.hint}"
            raise error

    def _refuse_a_split_cell(self, row: Row, columns: Sequence[int]) -> None:
        """Refuse a row that is too long, unless the rest of it belongs to a note."""
        grid, width = self._grid, self._header.width
        if grid.is_workbook or max(row.cells) < width:
            return
        pairs = (f"{row.at(column).text}\n{row.at(column + 1).text}" for column in columns)
        is_split = grid.delimiter == "," and any(map(_SPLIT_NUMBER.search, pairs))
        if is_split or width - 1 in columns:
            hint = f"put a cell that holds '{grid.delimiter}' in quotes, and give notes a header"
            raise grid.error(
                row.at(max(row.cells)), "this row has more cells than the header", hint
            )

    def _test(self, names: Names, name: str, wildcards: set[str], cell: Cell) -> Test | None:
        """Read the cell of a condition. Return None if it matches anything."""
        grid = self._grid
        if name in names.sets:
            is_any = cell.text in ("", *ANY) and names.values_of(name).find(cell.text) is None
            if names.is_text(name):
                _refuse_a_word_for_any(grid, cell, names.wide[name].names)
            return None if is_any else Test(names.values(grid, cell, name))
        if cell.text in ("", *ANY) or marks.spelling(cell) in wildcards:
            return None
        truths = {_truth(grid, cell._replace(text=part.strip())) for part in cell.text.split("|")}
        if len(truths) > 1:
            return None
        if (choice := names.choice_of(name)) is None:
            return Test(tuple(truths))
        variable, value = choice
        if True in truths:
            return Test((value,))
        if variable in names.wide:
            whole = names.domain_of(variable)
            return Test(whole - with_values(whole, [value]))
        return Test(tuple(each for each in names.sets[variable] if each != value))

    def _result(self, names: Names, name: str, cell: Cell) -> Value | bool:
        grid, is_variable = self._grid, name in names.sets
        is_a_value = is_variable and names.values_of(name).find(cell.text) is not None
        if cell.text in ("", *ANY) and not is_a_value:
            what = "its value" if is_variable else "yes or no"
            hint = f"write {what}, or remove the row if it is no rule"
            raise grid.error(cell, f"this row has no result for {name}", hint)
        if not is_variable:
            return _truth(grid, cell)
        if not is_a_value and (quoted := QUOTED.fullmatch(cell.text)):
            cell = cell._replace(text=quoted[1])
        elif names.is_text(name) and cell.text == self._results[name].text:
            message = "this row looks like the header of another table"
            raise grid.error(cell, message, "give each table a sheet of its own")
        elif names.is_text(name) and _SEVERAL_TEXTS.search(cell.text):
            hint = "put it in double quotes if it is one text"
            raise grid.error(cell, f"{cell.quoted} is more than one result", hint)
        if self._hit == "count":
            with suppress(InputError):
                return names.number(grid, cell, name)
            return cell.text
        return (names.number if self._hit == "sum" else names.value)(grid, cell, name)


class _Cells(Generic[T]):
    """A column, in which cells that are alike are read only once."""

    def __init__(self, head: Cell, read: Callable[[Cell], T]) -> None:
        self._column, self._read = head.column, read
        self._known: dict[tuple[str, bool], T] = {}

    def of(self, row: Row) -> T:
        cell = row.at(self._column)
        key = cell.text, cell.is_number
        if key not in self._known:
            self._known[key] = self._read(cell)
        return self._known[key]


def _subject(names: Names, name: str) -> str:
    """Return what a column tests. One that is headed `job=student` tests that variable."""
    choice = None if name in names.sets else names.choice_of(name)
    return choice[0] if choice else name


def _refuse_a_word_for_any(grid: Grid, cell: Cell, named: Sequence[str]) -> None:
    if _MEANT_AS_ANY.fullmatch(cell.text) and cell.text not in named:
        hint = f'write - for any value, or "{cell.text}" for the text'
        raise grid.error(cell, f"{cell.quoted} could be a text or mean any value", hint)


def _truth(grid: Grid, cell: Cell) -> bool:
    if cell.text in ANY or not marks.is_mark(cell):
        raise grid.error(cell, f"{cell.quoted} is not a mark", "write yes or no")
    return marks.mark(grid, cell)
