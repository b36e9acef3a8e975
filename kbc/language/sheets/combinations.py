"""Tables of allowed combinations: a matrix over two variables, or a list over any names."""

import re
from collections.abc import Container, Hashable, Sequence
from typing import NamedTuple, TypeVar

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language.printer import choice_text, literal_text
from kbc.language.sheets.grid import Cell, Grid, Row, column_name
from kbc.language.sheets.names import Names, atom_of, mark
from kbc.language.syntax import Atom, Compound, Formula, Op, Value, joined, negation

K = TypeVar("K", bound=Hashable)
_CORNER = re.compile(r"(.*?)\s*[/\\×]\s*(.*)", re.S)
_SHAPES = "a matrix starts with two variables, as in frame/fork, and a list with a row of names"


class TableRule(NamedTuple):
    """The rule for a row of a matrix, which has its value, or for a whole list."""

    row: Row
    formula: Formula
    text: str
    value: Value | None = None


def matrix_rules(grid: Grid, names: Names, budget: Budget) -> list[TableRule] | None:
    """Return a rule for each row, or None if the table is no matrix."""
    corner = _corner(grid, names)
    if corner is None:
        return None
    place, down, across = corner
    header, *rows = grid.rows[place:]
    key = header.first.column
    columns: dict[Value, Cell] = {}
    seen: dict[Value, Cell] = {}
    rules = []
    with Faults() as faults:
        for cell in list(header.cells.values())[1:]:
            note_once(grid, columns, names.value(grid, cell, across), cell)
        _require_all(grid, header.first, across, names.sets[across], columns, "column")
        for row in budget.watching(rows):
            try:
                refuse_strays(grid, row, header.cells)
                value = names.value(grid, row.at(key), down)
                note_once(grid, seen, value, row.at(key))
                allowed = [v for v, cell in columns.items() if mark(grid, row.at(cell.column))]
            except InputError as error:
                faults.add(error)
                continue
            some = Compound(Op.OR, tuple(atom_of(across, each) for each in allowed))
            formula = Compound(Op.IMPLIES, (atom_of(down, value), some))
            sides = choice_text(down, [value], names.sets), choice_text(across, allowed, names.sets)
            rules.append(TableRule(row, formula, " -> ".join(sides), value))
    _require_all(grid, header.first, down, names.sets[down], seen, "row")
    return rules


def list_rule(grid: Grid, names: Names, budget: Budget) -> TableRule:
    """Return the rule that the combination of some row holds."""
    header, *rows = grid.rows[_list_header(grid, names) :]
    columns: dict[str, Cell] = {}
    for cell in header.cells.values():
        name = names.all.find(cell.text)
        if name is None:
            raise names.unknown(grid, cell, "a variable or an atom")
        note_once(grid, columns, name, cell)
    if not rows:
        raise grid.error(header.first, "this table has no rows", "each is an allowed combination")
    seen: dict[str, Cell] = {}
    cases: list[Formula] = []
    with Faults() as faults:
        for row in budget.watching(rows):
            try:
                refuse_strays(grid, row, header.cells)
                tests = [_test(grid, row.at(c.column), name, names) for name, c in columns.items()]
                formulas = [test[0] for test in tests if test]
                note_once(
                    grid, seen, " & ".join(t[1] for t in tests if t) or "true", row.first, True
                )
                cases.append(joined(Op.AND, formulas))
            except InputError as error:
                faults.add(error)
    return TableRule(header, joined(Op.OR, cases), " |\n    ".join(seen))


def note_once(grid: Grid, seen: dict[K, Cell], key: K, cell: Cell, is_row: bool = False) -> None:
    """Record the cell that gives `key`, and refuse a second one."""
    first = seen.setdefault(key, cell)
    if first is not cell:
        what = "this row" if is_row else cell.quoted
        where = (
            f"row {first.row + 1}"
            if first.row < cell.row
            else f"column {column_name(first.column)}"
        )
        raise grid.error(cell, f"{what} repeats {where}", "keep one of them")


def refuse_strays(grid: Grid, row: Row, headed: Container[int]) -> None:
    for column, cell in row.cells.items():
        if column not in headed:
            raise grid.error(cell, f"{cell.quoted} is in a column with no header", "remove it")


def _corner(grid: Grid, names: Names) -> tuple[int, str, str] | None:
    """Find the header of a matrix, with the variables of its rows and of its columns."""
    for place, row in enumerate(grid.rows):
        if row.may_be_title:
            continue
        if names.variable(row.first.text):
            return None
        halves = _CORNER.fullmatch(row.first.text)
        down, across = map(names.variable, halves.groups()) if halves else (None, None)
        if down and across and down != across:
            return place, down, across
        if halves and (down or across):
            stranger = row.first._replace(text=halves[2] if down else halves[1])
            raise names.unknown(grid, stranger, "another variable")
    return None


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


def _test(grid: Grid, cell: Cell, name: str, names: Names) -> tuple[Formula, str] | None:
    """Return what a cell of a list asks of a name, with its text, or None if anything will do."""
    is_variable = name in names.sets
    if is_variable and names.values_of(name).find(cell.text) is not None:
        parts = [cell]
    elif cell.text in ("", "*"):
        return None
    else:
        parts = [cell._replace(text=part.strip()) for part in cell.text.split("|")]
    if is_variable:
        values = sorted({names.value(grid, part, name) for part in parts}, key=str)
        atoms: list[Formula] = [atom_of(name, value) for value in values]
        return joined(Op.OR, atoms), choice_text(name, values, names.sets)
    truth, *more = {mark(grid, part) for part in parts}
    atom = Atom(name, quoted=True)
    return None if more else (atom if truth else negation(atom), literal_text(name, truth))
