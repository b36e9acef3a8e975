"""Tables of amounts: what each atom, or each value of a variable, adds to some quantities."""

import re
from collections.abc import Sequence

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language.arithmetic import Sum
from kbc.language.sheets.combinations import note_once
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.names import Names, Spellings
from kbc.language.sheets.numbers import Written, amount_of, decimal_marks, written
from kbc.language.syntax import Atom, value_atom

_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\Z")  # as in `Price (€)`
_SHAPE = "a row has an atom, or a variable and its value, and then the amounts"


def read_amounts(grid: Grid, wanted: Sequence[str], names: Names, budget: Budget) -> list[Sum]:
    """Return the sum for each of the quantities that are `wanted`."""
    place, columns = _header(grid, wanted)
    header, *rows = grid.rows[place:]
    if not rows:
        raise grid.error(header.first, "this table has no rows", _SHAPE)
    keys = _key_columns(grid, header, rows, columns, names)
    atoms: dict[str, Cell] = {}
    table: list[list[Written]] = []
    with Faults() as faults:
        for row in budget.watching(rows):
            if row.cells.keys().isdisjoint([*keys, *columns]):
                continue
            try:
                _refuse_a_split_number(grid, header, row, columns)
                note_once(grid, atoms, *_atom(grid, [row.at(key) for key in keys], names))
                table.append([written(grid, row.at(column)) for column in columns])
            except InputError as error:
                faults.add(error)
    marks = decimal_marks(amount for row in table for amount in row)
    sums = []
    for index in range(len(wanted)):
        amounts = [row[index] for row in table]
        _refuse_two_currencies(grid, amounts)
        values = (amount_of(grid, amount, marks) for amount in budget.watching(amounts))
        pairs = zip(values, atoms, strict=True)
        sums.append(
            Sum(counted=[(value, Atom(atom, quoted=True)) for value, atom in pairs if value])
        )
    return sums


def _header(grid: Grid, wanted: Sequence[str]) -> tuple[int, list[int]]:
    """Find the row that names the most of the quantities, and the column of each."""
    spellings = Spellings(wanted)

    def quantity(cell: Cell) -> str | None:
        bare = _UNIT.sub("", cell.text)
        texts = (cell.text, bare, "_".join(bare.split()))
        return next(filter(None, map(spellings.find, texts)), None)

    best, most = next((p for p, row in enumerate(grid.rows) if not row.may_be_title), 0), 0
    for place, row in enumerate(grid.rows):
        named = 0 if row.may_be_title else len(set(map(quantity, row.cells.values())) - {None})
        if named > most:
            best, most = place, named
        if most == len(wanted):
            break
    header, found = grid.rows[best], dict[str, Cell]()
    exact = {spellings.find(cell.text) for cell in header.cells.values()}
    for cell in header.cells.values():
        name = quantity(cell)
        if name and (name not in exact or spellings.find(cell.text)):
            note_once(grid, found, name, cell)
    for name in wanted:
        if name not in found or header.may_be_title:
            hint = Spellings(cell.text for cell in header.cells.values()).hint(name)
            raise grid.error(header.first, f"there is no column for '{name}'", hint)
    return best, [found[name].column for name in wanted]


def _key_columns(
    grid: Grid, header: Row, rows: Sequence[Row], amounts: Sequence[int], names: Names
) -> list[int]:
    """Find the columns of the variables and their values, or else the one of the atoms."""
    others = sorted({column for row in (header, *rows) for column in row.cells} - set(amounts))
    if not others:
        raise grid.error(header.first, "no column says what the amounts are for", _SHAPE)
    groups = [c for c in others if any(names.variable(row.at(c).text) for row in rows)]

    def values_in(pair: tuple[int, int]) -> int:
        cells = ((names.variable(row.at(pair[0]).text), row.at(pair[1]).text) for row in rows)
        return sum(names.values_of(x).find(text) is not None for x, text in cells if x)

    def atoms_in(column: int) -> int:
        return sum(names.all.find(row.at(column).text) is not None for row in rows)

    # Of equally good pairs, the nearest wins: a column of numbers may look like one of values.
    pairs = [(group, column) for group in groups for column in others if column != group]
    pair = max(pairs, key=lambda p: (values_in(p), p[1] == p[0] + 1), default=None)
    if pair and values_in(pair):
        return list(pair)
    before = [column for column in others if column < min(amounts)] or others
    group = next((column for column in groups if column in before), None)
    if group is not None:  # Its mistakes are then reported at their cells.
        return before[before.index(group) :][:2]
    best = max(
        others, key=lambda column: (column in before and atoms_in(column) > 0, atoms_in(column))
    )
    return [best] if atoms_in(best) else before[:2]


def _atom(grid: Grid, cells: Sequence[Cell], names: Names) -> tuple[str, Cell]:
    """Return the atom that a row is about, and the cell that names it."""
    first, last = cells[0], cells[-1]
    variable = names.variable(first.text)
    if variable and len(cells) == 2:
        return value_atom(variable, names.value(grid, last, variable)), last
    filled = [cell for cell in cells if cell.text]
    if not filled:
        raise grid.error(last, "this row has amounts, but no name", _SHAPE)
    if len(filled) == 2:
        raise names.unknown(grid, first, "a variable")
    (cell,) = filled
    atom = names.all.find(cell.text)
    if atom in names.sets:
        raise grid.error(cell, f"{cell.quoted} is a variable, and needs a value", _SHAPE)
    if atom is None:
        error = names.unknown(grid, cell, "an atom")
        owners = [name for name in names.sets if names.values_of(name).find(cell.text) is not None]
        if owners:
            error.hint = f"it is a value of {owners[0]}: put that in the cell before it"
        raise error
    return atom, cell


def _refuse_a_split_number(grid: Grid, header: Row, row: Row, amounts: Sequence[int]) -> None:
    """Refuse `299,50` without quotes among commas, which would shift the cells behind it."""
    if grid.is_workbook or grid.delimiter != ",":
        return
    for column in amounts:
        rest = row.at(column + 1)
        is_extra = row.width > header.width or rest.column not in header.cells
        if is_extra and re.fullmatch(r"[0-9.]+\D{0,4}", rest.text) and row.at(column).text:
            message = "this row has more cells than the header; a comma may have split a number"
            raise grid.error(row.at(column), message, "write 299.50, or put the number in quotes")


def _refuse_two_currencies(grid: Grid, amounts: Sequence[Written]) -> None:
    codes = {"€": "EUR", "£": "GBP"}
    signs = {codes.get(each.currency, each.currency): each for each in amounts if each.currency}
    if len(signs) > 1:
        first, second, *_ = signs.values()
        message = (
            f"this is in {second.currency}, but row {first.cell.row + 1} is in {first.currency}"
        )
        raise grid.error(second.cell, message, "use one currency")
