"""Reads a file of observations of a device, and returns each observation as a formula.

The file is either a table, with a column for each atom or variable and a row for each observation,
or a list with a formula on each line. It is taken for a table if it is a workbook, is named .csv or
.tsv, or begins with a line of known names.
"""

import re

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.errors import Faults, InputError
from kbc.formats import files
from kbc.formats.sheets import read_sheet
from kbc.language.parser import spell_formula
from kbc.language.printer import choice_text, literal_text
from kbc.language.sheets import layout, marks
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.names import Names
from kbc.language.source import Source, split_lines

_TABLES = (".csv", ".tsv")
_LEVELS = {"high": True, "low": False}
_UNKNOWN = ("", "x", "-", "*", "?")  # In a test vector, x is a value that is not known.


def read_observations(context: Context, path: str, budget: Budget) -> list[str]:
    """Return each observation as a formula that has been checked."""
    name, vocabulary = files.display_name(path), context.vocabulary
    sheet = read_sheet(files.read_bytes(path), name, "")
    atoms = (atom for atom in vocabulary.atoms if atom not in vocabulary.owners)
    names = Names(vocabulary.variables, vocabulary.numbers.domains, atoms)
    lines = [(n, line) for n, line in enumerate(split_lines(sheet.text), 1) if line.strip()]
    heads = re.split("[,;\t]", lines[0][1].strip(",;\t ")) if lines else []
    has_header = len(heads) > 1 and all(names.all.find(head.strip(' "')) for head in heads)
    if sheet.is_workbook or has_header or files.suffix_of(name) in _TABLES:
        found = _rows(Grid(Source(name, sheet.text, is_kb=False), sheet, budget), names, budget)
    else:
        found = []
        with Faults() as faults:
            for number, line in lines:
                source = Source(name, line, first_line=number)
                try:
                    if not line.lstrip().startswith(("#", "//")):
                        context.reader.ground(source, budget)
                        found.append(spell_formula(source))
                except InputError as error:
                    faults.add(error)
    if not found:
        raise InputError("there are no observations", file=name)
    return found


def _rows(grid: Grid, names: Names, budget: Budget) -> list[str]:
    def is_header(row: Row) -> bool:
        """Tell whether a row has known names. A netlist's names may be numbers, as 1 and 2 are."""
        known = [cell for cell in row.cells.values() if names.all.find(cell.text)]
        return bool(known) and (len(row.cells) > 1 or all(len(r.cells) == 1 for r in grid.rows))

    place = next((place for place, row in enumerate(grid.rows) if is_header(row)), 0)
    header, *rows = grid.rows[place:]
    columns = layout.named_columns(grid, header, rows, names)
    atoms = [cell.column for name, cell in columns.items() if name not in names.sets]
    marks.check_observations(grid, (row.at(column) for row in rows for column in atoms))
    first, head = next(iter(columns.items()))
    words = names.words_of(first) if first in names.sets else [*marks.WORDS, *_LEVELS]
    found = []
    with Faults() as faults:
        for row in budget.watching(rows):
            try:
                values = [_value(grid, row.at(c.column), n, names) for n, c in columns.items()]
            except InputError as error:
                values = []
                is_heading = layout.is_heading(row, header, head.column, words)
                if not (is_heading or layout.is_units(row, rows)):
                    faults.add(error)
            if any(values):
                found.append(" & ".join(filter(None, values)))
            else:
                grid.pass_over_row(row)
    grid.name_what_was_passed_over()
    return found


def _value(grid: Grid, cell: Cell, name: str, names: Names) -> str | None:
    """Return what a cell says of a name as a formula, or None if it was not observed."""
    text = marks.spelling(cell)
    if name in names.sets:
        is_unknown = text in _UNKNOWN and not (text == "x" and names.is_text(name))
        if is_unknown and names.values_of(name).find(cell.text) is None:
            return None
        return choice_text(
            name, [names.value(grid, cell, name)], () if name in names.wide else names.sets
        )
    truth = _LEVELS.get(text, marks.plain_truth(text))
    if truth is None and text not in _UNKNOWN:
        raise grid.error(cell, f"{cell.quoted} is not 0 or 1", "leave what was not observed empty")
    return None if truth is None else literal_text(name, truth)
