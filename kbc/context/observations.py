"""A file of observations: a table with a column for each name, or a formula on each line."""

import re

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.errors import Faults, InputError
from kbc.formats import files
from kbc.formats.sheets import read_sheet
from kbc.language.parser import spell_formula
from kbc.language.printer import choice_text, literal_text
from kbc.language.sheets.combinations import note_once, refuse_strays
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.names import Names
from kbc.language.source import Source, split_lines

_TABLES = (".csv", ".tsv")
_TRUTHS = {
    **dict.fromkeys(("1", "true", "yes", "high"), True),
    **dict.fromkeys(("0", "false", "no", "low"), False),
    # In a test vector, x is a value that is not known.
    **dict.fromkeys(("", "x", "-", "*", "?")),
}


def read_observations(context: Context, path: str, budget: Budget) -> list[str]:
    """Return each observation as a formula that has been checked."""
    name, vocabulary = files.display_name(path), context.vocabulary
    sheet = read_sheet(files.read_bytes(path), name, "")
    names = Names(vocabulary.variables, vocabulary.atoms)
    lines = [(n, line) for n, line in enumerate(split_lines(sheet.text), 1) if line.strip()]
    heads = re.split("[,;\t]", lines[0][1].strip(",;\t ")) if lines else []
    has_header = len(heads) > 1 and all(names.all.find(head.strip(' "')) for head in heads)
    if sheet.is_workbook or has_header or files.suffix_of(name) in _TABLES:
        found = _rows(Grid(name, sheet, budget), names, budget)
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
        """Tell a row that has names, even where a netlist calls its nets 1 and 2."""
        known = [cell for cell in row.cells.values() if names.all.find(cell.text)]
        return bool(known) and (len(row.cells) > 1 or all(len(r.cells) == 1 for r in grid.rows))

    place = next((place for place, row in enumerate(grid.rows) if is_header(row)), 0)
    header, *rows = grid.rows[place:]
    columns: dict[str, Cell] = {}
    for cell in header.cells.values():
        name = names.all.find(cell.text)
        if name is None:
            raise names.unknown(grid, cell, "a variable or an atom")
        note_once(grid, columns, name, cell)
    found = []
    with Faults() as faults:
        for row in budget.watching(rows):
            try:
                refuse_strays(grid, row, header.cells)
                values = (
                    _value(grid, row.at(c.column), name, names) for name, c in columns.items()
                )
                found.append(" & ".join(filter(None, values)) or "true")
            except InputError as error:
                faults.add(error)
    return found


def _value(grid: Grid, cell: Cell, name: str, names: Names) -> str | None:
    text = re.sub(r"\A([01])[.,]00?\Z", r"\1", cell.text.casefold())
    is_unknown = _TRUTHS.get(text, False) is None
    if name in names.sets:
        if is_unknown and names.values_of(name).find(cell.text) is None:
            return None
        return choice_text(name, [names.value(grid, cell, name)], names.sets)
    if text not in _TRUTHS:
        raise grid.error(cell, f"{cell.quoted} is not 0 or 1", "leave what was not observed empty")
    return None if is_unknown else literal_text(name, bool(_TRUTHS[text]))
