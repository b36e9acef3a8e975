"""Reads tables of allowed combinations, which come as a matrix or as a list.

A *matrix* relates two variables, which its corner cell names, as in `frame/fork`. Each row becomes
a rule: this value of the first variable implies one of the marked values of the second. Every value
must have its row or its column.

A *list* has variables or atoms in its header, and one allowed combination in each row. The whole
list becomes one rule, which is the disjunction of its rows.
"""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language.domains import Domain, written
from kbc.language.printer import literal_text
from kbc.language.sheets import layout, marks
from kbc.language.sheets.cells import ANY, Values, union
from kbc.language.sheets.conditions import Condition, Conditions
from kbc.language.sheets.coverage import Coverage
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.layout import note_once
from kbc.language.sheets.names import Names
from kbc.language.syntax import Atom, Compound, Formula, Op, joined, negation

_CORNER = re.compile(r"(.*?)\s*[/\\×]\s*(.*)", re.S)
_SHAPES = "a matrix starts with two variables, as in frame/fork, and a list with a row of names"


class TableRule(NamedTuple):
    """The rule for a row of a matrix, which has a label, or for a whole list."""

    row: Row
    formula: Formula
    text: str
    label: str = ""


class _Corner(NamedTuple):
    """Where a matrix starts, with the variables of its rows and of its columns."""

    place: int  # the index of the header among the grid's rows
    cell: Cell
    down: str
    across: str


def matrix_rules(conditions: Conditions, budget: Budget) -> list[TableRule] | None:
    """Return a rule for each row, or None if the table is no matrix."""
    grid, names = conditions.grid, conditions.names
    corner = _corner(grid, names) or _corner_behind_notes(grid, names)
    if corner is None:
        return None
    header, *rows = grid.rows[corner.place :]
    key, down, across = corner.cell.column, corner.down, corner.across
    columns = _matrix_columns(grid, corner, names)
    seen = Coverage(grid, names, down)
    cells: list[Cell] = []
    rules = []
    with Faults() as faults:
        for row in budget.watching(rows):
            try:
                values = names.values(grid, row.at(key), down)
                seen.add(values, row.at(key))
                own = [row.at(cell.column) for cell in columns]
                pairs = zip(columns.values(), own, strict=True)
                allowed = [each for each, cell in pairs if marks.mark(grid, cell)]
                premise = conditions.of(down, values, row.at(key))
                some = conditions.of(across, _joined(allowed, names, across), row.at(key))
            except InputError as error:
                is_value = names.suits(grid, row.first, down) and not names.is_text(down)
                is_meant = is_value or names.is_a_faulty_test(grid, row.first, down)
                if not is_meant and layout.is_heading(row, header, key):
                    grid.pass_over_row(row)
                else:
                    faults.add(error)
                continue
            cells += own
            formula = Compound(Op.IMPLIES, (premise.formula, some.formula))
            is_one = isinstance(values, tuple) and len(values) == 1
            label = written(values[0]) if is_one else " ".join(row.at(key).text.split())
            rules.append(TableRule(row, formula, f"{premise.text} -> {some.text}", label))
    _require_all(grid, corner.cell, down, seen, "row")
    marks.check_matrix(grid, cells)
    return rules


def list_rule(conditions: Conditions, budget: Budget) -> TableRule:
    """Return the rule of a list: the disjunction of its rows."""
    grid, names = conditions.grid, conditions.names
    header, *rows = grid.rows[_list_header(grid, names) :]
    columns = layout.named_columns(grid, header, rows, names)
    reader = ListReader(conditions, header, rows, columns)
    seen: dict[str, Cell] = {}
    cases: list[Formula] = []
    with Faults() as faults:
        for row in budget.watching(rows):
            try:
                if (test := reader.combination(row)) is not None:
                    note_once(grid, seen, test.text, row.first, True)
                    cases.append(test.formula)
            except InputError as error:
                faults.add(error)
    if not cases:
        raise grid.error(header.first, "this table has no rows", "each is an allowed combination")
    return TableRule(header, joined(Op.OR, cases), " |\n    ".join(seen))


class ListReader:
    """Reads rows that each give a combination. `columns` has the header cell of each name."""

    def __init__(
        self, conditions: Conditions, header: Row, rows: Sequence[Row], columns: dict[str, Cell]
    ) -> None:
        grid, names, self._conditions = conditions.grid, conditions.names, conditions
        self._grid, self._header, self._rows, self._names = grid, header, rows, names
        self._columns = {name: cell.column for name, cell in columns.items()}
        atoms = [name for name in columns if name not in names.sets]
        cells = [[row.at(self._columns[atom]) for row in rows] for atom in atoms]
        self._wildcards = dict(zip(atoms, marks.wildcards(grid, cells), strict=True))
        # A long list has few different cells, so each is read once.
        self._known: dict[tuple[str, str], Condition] = {}
        self._values: dict[tuple[str, str], Values | None] = {}
        if (first := next(iter(columns))) in names.sets:
            layout.warn_of_a_value_written_once(grid, rows, first, list(self._columns.values()))

    def combination(self, row: Row) -> Condition | None:
        """Return the conjunction of a row's cells, or None if the row is passed over."""
        grid, names = self._grid, self._names
        cells = [row.at(column) for column in self._columns.values()]
        if row.width > self._header.width:
            self._refuse_a_split_number(row)
        try:
            tests = list(filter(None, map(self._test, self._columns, cells)))
        except InputError:
            is_faulty = any(map(partial(names.is_a_faulty_test, grid), cells, self._columns))
            if is_faulty or not (self._is_heading(row) or layout.is_units(row, self._rows)):
                raise
            grid.pass_over_row(row)
            return None
        if row is self._rows[0] and all(test.text == "true" for test in tests):
            tests = [] if layout.is_units(row, self._rows) else tests  # as in `[0..100]`
        if len(tests) == len(row.cells) == 1 < len(cells):
            self._warn_of_a_lone_text(row)
        if tests or any(cell.text == "*" or "|" in cell.text for cell in cells):
            text = " & ".join(test.text for test in tests) or "true"
            return Condition(joined(Op.AND, [test.formula for test in tests]), text)
        # One row that asks for nothing would make the whole table say nothing.
        if any(cell.text for cell in cells) and not layout.is_units(row, self._rows):
            hint = "remove it, or write * if that is meant"
            raise self._grid.error(row.first, "this row would allow every combination", hint)
        self._grid.pass_over_row(row)
        return None

    def choices(self, name: str, row: Row) -> Values | None:
        """Return the values that a row allows for a name, or None if anything will do."""
        return self._choices(name, row.at(self._columns[name]))

    def _choices(self, name: str, cell: Cell) -> Values | None:
        grid, names = self._grid, self._names
        if name in names.sets:
            if (name, cell.text) not in self._values:
                is_any = cell.text in ("", *ANY) and names.values_of(name).find(cell.text) is None
                if is_any and cell.text not in ("", "*") and grid.source.reading < 4:
                    raise names.no_value(grid, cell, name)  # Older readers took this for units.
                self._values[name, cell.text] = None if is_any else names.values(grid, cell, name)
            return self._values[name, cell.text]
        if cell.text in ("", "*") or marks.spelling(cell) in self._wildcards[name]:
            return None
        parts = [cell._replace(text=part.strip()) for part in cell.text.split("|")]
        truths = tuple({marks.mark(grid, part) for part in parts})
        return truths if len(truths) == 1 else None

    def _test(self, name: str, cell: Cell) -> Condition | None:
        if known := self._known.get((name, cell.text)):
            return known
        values = self._choices(name, cell)
        if values is None:
            return None
        if name in self._names.sets:
            test = self._conditions.of(name, values, cell)
            return self._known.setdefault((name, cell.text), test)
        atom, truth = Atom(name, quoted=True), bool(values[0])
        return Condition(atom if truth else negation(atom), literal_text(name, truth))

    def _is_heading(self, row: Row) -> bool:
        name, column = next(iter(self._columns.items()))
        words = self._names.words_of(name) if name in self._names.sets else marks.WORDS
        return layout.is_heading(row, self._header, column, words)

    def _refuse_a_split_number(self, row: Row) -> None:
        """Refuse a row that is too long because a comma split an unquoted `>= 30,000`."""
        grid, names = self._grid, self._names
        extra, last = row.at(self._header.width), next(reversed(self._columns))
        is_a_value = (
            last in names.sets and not names.is_text(last) and names.suits(grid, extra, last)
        )
        is_data = is_a_value or marks.is_mark(extra) or extra.text.isdigit()  # and so no note
        for name, column in self._columns.items() if is_data and grid.delimiter == "," else ():
            cell, rest = row.at(column), row.at(column + 1)
            is_split = cell.text[-1:].isdigit() and re.match(r"[0-9][^a-zA-Z]*\Z", rest.text)
            is_varied = name in names.sets and (
                name in names.wide or not names.is_plain(cell, name)
            )
            message = "this row has more cells than the header; a comma may have split a cell"
            if is_split and is_varied and not grid.was_misread(cell, message, since=4):
                raise grid.error(cell, message, "put the cell in quotes")

    def _warn_of_a_lone_text(self, row: Row) -> None:
        name, column = next(iter(self._columns.items()))
        if self._names.is_text(name) and column in row.cells and " " in row.first.text:
            message = f"{row.first.quoted} is read as a value of {name}, and not as a heading"
            self._grid.warn(row.first, f"{message}; write * beside it if that is meant")


def _corner(grid: Grid, names: Names) -> _Corner | None:
    """Find the header of a matrix by its first cell."""
    for place, row in enumerate(grid.rows):
        if row.may_be_title:
            continue
        if names.variable(row.first.text):
            return None
        halves = _CORNER.fullmatch(row.first.text)
        down, across = map(names.variable, halves.groups()) if halves else (None, None)
        if down and across and down != across:
            return _Corner(place, row.first, down, across)
        if halves and (down or across):
            stranger = row.first._replace(text=halves[2] if down else halves[1])
            raise names.unknown(grid, stranger, "another variable")
    return None


def _corner_behind_notes(grid: Grid, names: Names) -> _Corner | None:
    """Find a matrix's corner that is not first in its row. A value must stand to its right."""
    for place, row in enumerate(grid.rows):
        for cell in row.cells.values():
            if names.variable(cell.text) and not row.may_be_title:
                return None
            halves = _CORNER.fullmatch(cell.text)
            down, across = map(names.variable, halves.groups()) if halves else (None, None)
            behind = row.at(cell.column + 1)
            is_pair = down and across and down != across
            if down and across and is_pair and names.suits(grid, behind, across):
                return _Corner(place, cell, down, across)
    return None


def _matrix_columns(grid: Grid, corner: _Corner, names: Names) -> dict[Cell, Values]:
    """Return the header of each column with its values, and pass over the other columns."""
    header, *rows = grid.rows[corner.place :]
    across, seen = corner.across, Coverage(grid, names, corner.across)
    behind = [cell for cell in header.cells.values() if cell.column > corner.cell.column]
    columns: dict[Cell, Values] = {}
    for cell in behind:
        if (value := names.values_of(across).find(cell.text)) is not None:
            columns[cell] = (value,)
            seen.add((value,), cell)
    # If each value has a column of its own, any other header is no set of values.
    for cell in behind if seen.missing() else ():
        is_of_values = cell.text in ANY or names.suits(grid, cell, across)
        if cell not in columns and is_of_values and not layout.heads_notes(cell):
            columns[cell] = names.values(grid, cell, across)
            seen.add(columns[cell], cell)
    read = {cell.column for cell in (corner.cell, *columns)}

    def complaint(cell: Cell) -> InputError:
        return names.no_value(grid, cell, across)

    strangers = [c for c in behind if c.column not in read and not layout.heads_notes(c)]
    if strangers and seen.missing():
        raise complaint(strangers[0])
    _require_all(grid, corner.cell, across, seen, "column")
    layout.pass_over_columns(grid, header, rows, read, marks.is_mark, complaint)
    return columns


def _list_header(grid: Grid, names: Names) -> int:
    """Return the index of the first row that has a name and is not a title.

    In a table of one column every row looks like a title, so there any row will do.
    """
    wide = [place for place, row in enumerate(grid.rows) if not row.may_be_title]
    for place in wide or range(len(grid.rows)):
        if any(names.all.find(cell.text) for cell in grid.rows[place].cells.values()):
            return place
    row = grid.rows[wide[0] if wide else 0]
    raise grid.error(row.first, "no row of this table names a variable or an atom", _SHAPES)


def _joined(sets: Sequence[Values], names: Names, variable: str) -> Values:
    if any(isinstance(each, Domain) for each in sets):
        return union(sets, names.domain_of(variable))
    return tuple(value for each in sets for value in each)


def _require_all(grid: Grid, corner: Cell, name: str, seen: Coverage, what: str) -> None:
    if missing := seen.missing():
        message = f"there is no {what} for {name} = {', '.join(missing)}"
        raise grid.error(corner, message, f"add one; an empty {what} allows nothing")
