"""Tables of allowed combinations: a matrix over two variables, or a list over any names."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language.printer import choice_text, literal_text
from kbc.language.sheets import layout, marks
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.layout import note_once
from kbc.language.sheets.names import Names, atom_of
from kbc.language.syntax import Atom, Compound, Formula, Op, Value, joined, negation

_CORNER = re.compile(r"(.*?)\s*[/\\×]\s*(.*)", re.S)
_SHAPES = "a matrix starts with two variables, as in frame/fork, and a list with a row of names"


class TableRule(NamedTuple):
    """The rule for a row of a matrix, which has its value, or for a whole list."""

    row: Row
    formula: Formula
    text: str
    value: Value | None = None


class _Corner(NamedTuple):
    """Where a matrix starts, with the variables of its rows and of its columns."""

    place: int  # This is that of the header among the grid's rows.
    cell: Cell
    down: str
    across: str


class _Test(NamedTuple):
    """What a cell of a list asks of its column's name."""

    formula: Formula
    text: str


def matrix_rules(grid: Grid, names: Names, budget: Budget) -> list[TableRule] | None:
    """Return a rule for each row, or None if the table is no matrix."""
    corner = _corner(grid, names) or _corner_behind_notes(grid, names)
    if corner is None:
        return None
    header, *rows = grid.rows[corner.place :]
    key, down, across = corner.cell.column, corner.down, corner.across
    columns = _matrix_columns(grid, corner, names)
    seen: dict[Value, Cell] = {}
    cells: list[Cell] = []
    rules = []
    with Faults() as faults:
        for row in budget.watching(rows):
            try:
                value = names.value(grid, row.at(key), down)
                note_once(grid, seen, value, row.at(key))
                own = {v: row.at(cell.column) for v, cell in columns.items()}
                allowed = [v for v, cell in own.items() if marks.mark(grid, cell)]
            except InputError as error:
                is_value = names.values_of(down).find(row.first.text) is not None
                if not is_value and layout.is_heading(row, header, key):
                    grid.pass_over_row(row)
                else:
                    faults.add(error)
                continue
            cells += own.values()
            some = Compound(Op.OR, tuple(atom_of(across, each) for each in allowed))
            formula = Compound(Op.IMPLIES, (atom_of(down, value), some))
            sides = choice_text(down, [value], names.sets), choice_text(across, allowed, names.sets)
            rules.append(TableRule(row, formula, " -> ".join(sides), value))
    _require_all(grid, corner.cell, down, names.sets[down], seen, "row")
    marks.check_matrix(grid, cells)
    return rules


def list_rule(grid: Grid, names: Names, budget: Budget) -> TableRule:
    """Return the rule that the combination of some row holds."""
    header, *rows = grid.rows[_list_header(grid, names) :]
    columns = layout.named_columns(grid, header, rows, names)
    reader = ListReader(grid, header, rows, columns, names)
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
    """A reader of rows that each give a combination. `columns` has the header of each name."""

    def __init__(
        self, grid: Grid, header: Row, rows: Sequence[Row], columns: dict[str, Cell], names: Names
    ) -> None:
        self._grid, self._header, self._rows, self._names = grid, header, rows, names
        self._columns = {name: cell.column for name, cell in columns.items()}
        atoms = [name for name in columns if name not in names.sets]
        cells = [[row.at(self._columns[atom]) for row in rows] for atom in atoms]
        self._wildcards = dict(zip(atoms, marks.wildcards(grid, cells), strict=True))
        self._known: dict[tuple[str, str], _Test] = {}  # A long list has few different cells.
        self._warn_of_a_value_written_once()

    def combination(self, row: Row) -> _Test | None:
        """Return what a row asks for, or None if it is passed over."""
        cells = [row.at(column) for column in self._columns.values()]
        try:
            tests = list(filter(None, map(self._test, self._columns, cells)))
        except InputError:
            if not (self._is_heading(row) or layout.is_units(row, self._rows)):
                raise
            self._grid.pass_over_row(row)
            return None
        if tests or any(cell.text == "*" or "|" in cell.text for cell in cells):
            text = " & ".join(test.text for test in tests) or "true"
            return _Test(joined(Op.AND, [test.formula for test in tests]), text)
        # One row that asks for nothing would make the whole table say nothing.
        if any(cell.text for cell in cells) and not layout.is_units(row, self._rows):
            hint = "remove it, or write * if that is meant"
            raise self._grid.error(row.first, "this row would allow every combination", hint)
        self._grid.pass_over_row(row)
        return None

    def choices(self, name: str, row: Row) -> Sequence[Value | bool] | None:
        """Return the values that a row allows for a name, or None if anything will do."""
        return self._choices(name, row.at(self._columns[name]))

    def _choices(self, name: str, cell: Cell) -> Sequence[Value | bool] | None:
        grid, names = self._grid, self._names
        if name in names.sets and names.values_of(name).find(cell.text) is not None:
            parts = [cell]
        elif cell.text in ("", "*") or marks.spelling(cell) in self._wildcards.get(name, ()):
            return None
        else:
            parts = [cell._replace(text=part.strip()) for part in cell.text.split("|")]
        if name in names.sets:
            return sorted({names.value(grid, part, name) for part in parts}, key=str)
        truths = list({marks.mark(grid, part) for part in parts})
        return truths if len(truths) == 1 else None

    def _test(self, name: str, cell: Cell) -> _Test | None:
        if known := self._known.get((name, cell.text)):
            return known
        values = self._choices(name, cell)
        if values is None:
            return None
        if name in self._names.sets:
            atoms: list[Formula] = [atom_of(name, value) for value in values]
            test = _Test(joined(Op.OR, atoms), choice_text(name, values, self._names.sets))
            return self._known.setdefault((name, cell.text), test)
        atom, truth = Atom(name, quoted=True), bool(values[0])
        return _Test(atom if truth else negation(atom), literal_text(name, truth))

    def _is_heading(self, row: Row) -> bool:
        name, column = next(iter(self._columns.items()))
        words = map(str, self._names.sets.get(name, marks.WORDS))
        return layout.is_heading(row, self._header, column, words)

    def _warn_of_a_value_written_once(self) -> None:
        """Warn if the first column looks like an outline, where an empty cell means "as above"."""
        name, column = next(iter(self._columns.items()))
        later = list(self._columns.values())[1:]
        rows = [row for row in self._rows if not row.cells.keys().isdisjoint(later)]
        texts = [row.at(column).text for row in rows]
        filled = list(filter(None, texts))
        is_outline = len(set(filled)) == len(filled) < len(texts) and bool(texts[0])
        if (
            name in self._names.sets
            and is_outline
            and all(c in r.cells for r in rows for c in later)
        ):
            message = f"an empty cell is any {name}, and not the one above; write * or the value"
            self._grid.warn(rows[texts.index("")].at(column), message)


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
    """Find a corner that has other columns before it, and a value behind it."""
    for place, row in enumerate(grid.rows):
        for cell in row.cells.values():
            if names.variable(cell.text) and not row.may_be_title:
                return None
            halves = _CORNER.fullmatch(cell.text)
            down, across = map(names.variable, halves.groups()) if halves else (None, None)
            behind = row.at(cell.column + 1).text
            is_pair = down and across and down != across
            if down and across and is_pair and names.values_of(across).find(behind) is not None:
                return _Corner(place, cell, down, across)
    return None


def _matrix_columns(grid: Grid, corner: _Corner, names: Names) -> dict[Value, Cell]:
    """Return the header of each value's column, and pass over the other columns."""
    header, *rows = grid.rows[corner.place :]
    across, values = corner.across, names.values_of(corner.across)
    behind = [cell for cell in header.cells.values() if cell.column > corner.cell.column]
    columns: dict[Value, Cell] = {}
    for cell in behind:
        if (value := values.find(cell.text)) is not None:
            note_once(grid, columns, value, cell)
    read = {cell.column for cell in (corner.cell, *columns.values())}

    def complaint(cell: Cell) -> InputError:
        return names.no_value(grid, cell, across)

    strangers = [c for c in behind if c.column not in read and not layout.heads_notes(c)]
    if strangers and len(columns) < len(names.sets[across]):
        raise complaint(strangers[0])
    _require_all(grid, corner.cell, across, names.sets[across], columns, "column")
    layout.pass_over_columns(grid, header, rows, read, marks.is_mark, complaint)
    return columns


def _list_header(grid: Grid, names: Names) -> int:
    """Find the first row with a name. A lone one is a title, unless the table has one column."""
    wide = [place for place, row in enumerate(grid.rows) if not row.may_be_title]
    for place in wide or range(len(grid.rows)):
        if any(names.all.find(cell.text) for cell in grid.rows[place].cells.values()):
            return place
    row = grid.rows[wide[0] if wide else 0]
    raise grid.error(row.first, "no row of this table names a variable or an atom", _SHAPES)


def _require_all(
    grid: Grid, corner: Cell, name: str, values: Sequence[Value], seen: Container[Value], what: str
) -> None:
    missing = [str(value) for value in values if value not in seen]
    if missing:
        message = f"there is no {what} for {name} = {', '.join(missing[:10])}"
        raise grid.error(corner, message, f"add one; an empty {what} allows nothing")
