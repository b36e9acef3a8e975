"""Reads price lists, which say what each choice adds to some quantities.

The header names the quantities, and the rows come in one of two shapes. In a list of *options*,
each row names an atom, or a variable and its value; `keys.py` finds the columns with those names.
In a list of *variants*, the header also names variables, and each row is one combination of their
values; see `variants.py`. Either way, a row becomes a condition with an amount for each quantity.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language.arithmetic import Number
from kbc.language.printer import name_text
from kbc.language.sheets import layout
from kbc.language.sheets.cells import Values
from kbc.language.sheets.conditions import Condition, Conditions
from kbc.language.sheets.coverage import Coverage
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.keys import SHAPE, KeyReader, Keys, key_columns
from kbc.language.sheets.layout import note_once
from kbc.language.sheets.names import Spellings, find_heading
from kbc.language.sheets.numbers import Written, amounts_of, decimal_marks, is_amount, written
from kbc.language.sheets.variants import VariantReader, lists_variants
from kbc.language.syntax import Atom

# What an unquoted comma can split off a number: a group of thousands, or the cents.
_SPLIT_OFF = re.compile(r"([0-9]{3}(\.[0-9]+)?|[0-9]{1,2})\D{0,4}")

Entry = tuple[Condition, list[Written]]  # the condition under which a row counts, and its amounts


@dataclass
class PriceList:
    """The atoms and values that a price list has rows for. Lint uses it to find missing prices."""

    grid: Grid
    atoms: dict[str, Cell] = field(default_factory=dict)
    # For each variable, the values that each row gives it, with the cell that names them.
    values: dict[str, list[tuple[Values, Cell]]] = field(default_factory=dict)


def read_amounts(
    conditions: Conditions, wanted: Sequence[str], budget: Budget, is_a_table: bool
) -> tuple[list[list[tuple[Number, Condition]]], PriceList]:
    """Return the terms of each of the `wanted` quantities, and what the list has rows for.

    `is_a_table` says whether a `table` rule reads the same sheet. A variant without a row is then
    ruled out, and needs no warning.
    """
    grid, names = conditions.grid, conditions.names
    place, columns = _header(grid, wanted)
    header, *rows = grid.rows[place:]
    if not rows:
        raise grid.error(header.first, "this table has no rows", SHAPE)
    cells, listed = _AmountCells(grid, header, rows, columns), PriceList(grid)
    if lists_variants(grid, header, rows, columns, names) and not grid.was_misread(
        header.first, "the header says what the cells are values of"
    ):
        entries = list(_variants(cells, conditions, listed, budget, is_a_table))
    else:
        entries = list(_options(cells, conditions, listed, budget))
    if not entries:
        grid.refuse(grid.error(header.first, "no row of this table has an amount", SHAPE))
    marks = decimal_marks(amount for _, amounts in entries for amount in amounts)
    sums: list[list[tuple[Number, Condition]]] = []
    for index in range(len(wanted)):
        values = amounts_of(grid, [amounts[index] for _, amounts in entries], marks)
        pairs = zip(budget.watching(values), entries, strict=True)
        sums.append([(value, condition) for value, (condition, _) in pairs if value])
    return sums, listed


class _AmountCells:
    """Reads a row's amounts, and checks that none has strayed into a neighbouring column."""

    def __init__(self, grid: Grid, header: Row, rows: Sequence[Row], columns: list[int]) -> None:
        self.grid, self.header, self.rows, self.columns = grid, header, rows, columns
        self._of_text = {c + 1 for c in columns if c + 1 not in columns and self._is_text(c + 1)}

    def read(self, row: Row, keys: Keys) -> list[Written]:
        if not self.grid.is_workbook and self.grid.delimiter == ",":
            for column in self.columns:
                self._refuse_a_split_number(row, column, keys)
        self._check_strays(row, keys)
        return [written(self.grid, row.at(column)) for column in self.columns]

    def _is_text(self, column: int) -> bool:
        """Say whether a column is headed as notes, or mostly holds words."""
        head = self.header.at(column)
        cells = [row.cells[column] for row in self.rows if column in row.cells]
        has_words = 2 * sum(cell.text[0].isalpha() for cell in cells) >= max(len(cells), 1)
        return layout.heads_notes(head) or has_words

    def _refuse_a_split_number(self, row: Row, column: int, keys: Keys) -> None:
        """Refuse an unquoted `299,50` in a comma-separated file, where it makes two cells."""
        grid, cell, rest = self.grid, row.at(column), row.at(column + 1)
        is_extra = row.width > self.header.width or rest.column not in self.header.cells
        hint = "write 1299.50, or put the number in quotes"
        if is_extra and re.fullmatch(r"[0-9.]+\D{0,4}", rest.text) and cell.text:
            message = "this row has more cells than the header; a comma may have split a number"
            raise grid.error(cell, message, hint)
        is_a_note = rest.column in self._of_text and rest.column not in keys
        is_whole = cell.text[-1:].isdigit() and not re.search("[.,]", cell.text)
        if is_a_note and is_whole and _is_split_off(grid, rest):
            message = f"a comma may have split a number, and left {rest.quoted} among the notes"
            grid.refuse(grid.error(cell, message, f"{hint}; if that is a note, add a word to it"))

    def _check_strays(self, row: Row, keys: Keys) -> None:
        """Refuse a number in a column without a header, if its row lacks an amount.

        A number to the left of the names is ignored, since it only numbers the row.
        """
        for column, cell in row.cells.items():
            is_stray = column not in self.header.cells and column > min(keys) and column not in keys
            if is_stray and is_amount(self.grid, cell):
                if all(each in row.cells for each in self.columns):
                    self.grid.pass_over_column(self.header.at(column))
                    continue
                message = f"{cell.quoted} is under no header, and this row lacks an amount"
                hint = "move it there, or give its column a header"
                self.grid.refuse(self.grid.error(cell, message, hint))


def _is_split_off(grid: Grid, cell: Cell) -> bool:
    return bool(_SPLIT_OFF.fullmatch(cell.text)) and is_amount(grid, cell)


def _options(
    cells: _AmountCells, conditions: Conditions, listed: PriceList, budget: Budget
) -> Iterator[Entry]:
    """Yield the entries of a list in which each row names an atom or a value."""
    grid, header, rows, names = cells.grid, cells.header, cells.rows, conditions.names
    covered: dict[str, Coverage] = {}
    texts = [c for c, head in header.cells.items() if grid.has_labels and layout.label_field(head)]
    keys = key_columns(grid, header, rows, [*cells.columns, *texts], names)
    reader = KeyReader(grid, rows, keys, names)
    with Faults() as faults:
        for row in budget.watching(rows):
            if row.cells.keys().isdisjoint([*keys, *cells.columns]):
                continue
            try:
                amounts = cells.read(row, keys)
                name, values, cell = reader.key(row)
            except InputError as error:
                if grid.has_labels and row.cells.keys().isdisjoint(cells.columns):
                    # The row only labels something, and is checked when the labels are read.
                    named = (names.variable(row.at(column).text) for column in keys)
                    reader.group = next(filter(None, named), None)
                elif layout.is_heading(row, header, max(keys)) or layout.is_units(row, rows):
                    reader.group = names.variable(row.first.text) if row.may_be_title else None
                    if reader.group is None:
                        grid.pass_over_row(row)
                else:
                    faults.add(error)
                continue
            try:
                if values is None:
                    note_once(grid, listed.atoms, name, cell)
                    yield Condition(Atom(name, quoted=True), name_text(name)), amounts
                    continue
                if name not in covered:
                    covered[name] = Coverage(grid, names, name)
                covered[name].add(values, cell)
                listed.values.setdefault(name, []).append((values, cell))
                yield conditions.of(name, values, cell), amounts
            except InputError as error:
                faults.add(error)


def _variants(
    cells: _AmountCells, conditions: Conditions, listed: PriceList, budget: Budget, is_a_table: bool
) -> Iterator[Entry]:
    """Yield the entries of a list in which each row is a combination of values."""
    grid, header, rows, names = cells.grid, cells.header, cells.rows, conditions.names
    # It is safe to pass over a column that looks like data. If it told variants apart, two rows
    # would be for the same variant, which is an error anyway.
    named = layout.named_columns(grid, header, rows, names, refuses_data=False)
    keys = tuple(cell.column for cell in named.values())
    reader = VariantReader(conditions, header, rows, named)
    with Faults() as faults:
        for row in budget.watching(rows):
            try:
                has_amounts = not row.cells.keys().isdisjoint(cells.columns)
                is_nameless = row.cells.keys().isdisjoint(keys) and not layout.is_units(row, rows)
                if has_amounts and is_nameless:
                    raise grid.error(row.at(keys[0]), "this row has amounts, but no variant")
                if (condition := reader.condition(row)) is not None:
                    yield condition, cells.read(row, keys)
            except InputError as error:
                faults.add(error)
    if not is_a_table:
        reader.warn_of_missing_rows()
        listed.values = reader.values


def _header(grid: Grid, wanted: Sequence[str]) -> tuple[int, list[int]]:
    """Return the index of the row that names the most quantities, and the column of each."""
    spellings = Spellings(wanted)

    def quantity(cell: Cell) -> str | None:
        return find_heading(spellings, cell.text)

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
