"""Finds what each row of a price list is about: an atom, or a variable and its value.

The columns that hold these names are the *keys*. No header has to announce them, so they are found
by their contents. But a column such as `requires` holds names too. Between two such columns the
header decides, and then how many rows each fills. The number of valid names never does, because one
typo could then move every amount to another option.
"""

import re
from collections.abc import Sequence

from kbc.language.sheets.cells import Values, is_a_test
from kbc.language.sheets.grid import Cell, Grid, Row, column_name
from kbc.language.sheets.names import Names
from kbc.language.syntax import value_atom

SHAPE = "a row has an atom, or a variable and its value, and then the amounts"
_HEADS_A_KEY = re.compile(
    r"(?i)(option|value|atom|feature|name|item|part|product|article|component|extra|choice)s?"
    r"|key|id|code|artikel|merkmal|wert|valeur|nom"
)
_HEADS_A_REFERENCE = re.compile(
    r"(?i)\b(requir|need|depend|exclu|conflict|replac|includ|impli|with|instead|alternativ|default"
    r"|parent|see|note|comment|remark)"
)
_SAMPLE_ROWS = 100
# In a table of up to this many rows, a few typos could hide that a column holds names. So near
# misses count as names there.
_FEW_ROWS = 5

Keys = tuple[int, ...]  # one column of names, or a column of variables and one of values


def key_columns(
    grid: Grid, header: Row, rows: Sequence[Row], amounts: Sequence[int], names: Names
) -> Keys:
    """Return the key columns. `amounts` are the columns that are known to hold something else."""
    others = sorted({column for row in (header, *rows) for column in row.cells} - set(amounts))
    if not others:
        raise grid.error(header.first, "no column says what the amounts are for", SHAPE)
    likeliest = _with_most_names(grid, rows, others, amounts, names)
    priced = [row for row in rows if not row.cells.keys().isdisjoint(amounts)][:_SAMPLE_ROWS]
    meant = [_atom_meant(row, likeliest, names, len(priced)) for row in priced]

    def disagrees(keys: Keys) -> bool:
        """Say whether a column mostly holds names, and other ones than the likeliest does."""
        filled = [pair for pair in zip(priced, meant, strict=True) if keys[-1] in pair[0].cells]
        own = [(_atom_meant(row, keys, names, len(priced)), name) for row, name in filled]
        return 2 * sum(ours not in (None, theirs) for ours, theirs in own) >= max(len(own), 1)

    def rank(keys: Keys) -> tuple[int, int]:
        head = header.at(keys[-1]).text
        says = bool(_HEADS_A_KEY.fullmatch(head)) - bool(_HEADS_A_REFERENCE.search(head))
        return says, sum(not row.cells.keys().isdisjoint(keys) for row in priced)

    rivals = ((*likeliest[:-1], column) for column in others if column not in likeliest)
    contenders = sorted([likeliest, *filter(disagrees, rivals)])
    best, *rest = sorted(contenders, key=rank, reverse=True)  # Of equals, the leftmost is first.
    head = header.at(best[-1])
    if best != likeliest and grid.was_misread(head, "this column names the options"):
        return likeliest
    if rest and rank(rest[0]) == rank(best):
        other = f"column {column_name(rest[0][-1])} holds names too"
        grid.warn(head, f"this column is taken to name the options, but {other}; head one `option`")
    return best


def _with_most_names(
    grid: Grid, rows: Sequence[Row], others: list[int], amounts: Sequence[int], names: Names
) -> Keys:
    """Choose the keys among the columns `others` by their cells alone, ignoring the header."""
    groups = [c for c in others if any(names.variable(row.at(c).text) for row in rows)]

    def is_value(row: Row, column: int, variable: str) -> bool:
        if row.cells.keys().isdisjoint(amounts):  # Beside a heading, a range only describes it.
            return names.values_of(variable).find(row.at(column).text) is not None
        return names.suits(grid, row.at(column), variable)

    def values_in(pair: tuple[int, int]) -> int:
        named = ((row, names.variable(row.at(pair[0]).text)) for row in rows)
        return sum(is_value(row, pair[1], variable) for row, variable in named if variable)

    def atoms_in(column: int) -> int:
        return sum(names.all.find(row.at(column).text) is not None for row in rows)

    # Of equally good pairs, the nearest wins: a column of numbers may look like one of values.
    pairs = [(group, column) for group in groups for column in others if column != group]
    pair = max(pairs, key=lambda p: (values_in(p), p[1] == p[0] + 1), default=None)
    if pair and values_in(pair):
        return pair
    before = [column for column in others if column < min(amounts)] or others
    group = next((column for column in groups if column in before), None)
    if group is not None:
        # Each variable is a heading, with its values below it or else in the next column.
        is_below = any(names.owners(t) or is_a_test(t) for t in (r.at(group).text for r in rows))
        return (group,) if is_below else tuple(before[before.index(group) :][:2])
    best = max(
        others, key=lambda column: (column in before and atoms_in(column) > 0, atoms_in(column))
    )
    return (best,) if atoms_in(best) else tuple(before[:2])


def _atom_meant(row: Row, keys: Keys, names: Names, rows: int) -> str | None:
    """Return the atom that a row would be about if these columns were the keys, or None.

    `rows` is the number of rows in the table. In a short one, a misspelt name counts too.
    """
    variable = names.variable(row.at(keys[0]).text) if len(keys) == 2 else None
    text = row.at(keys[-1]).text or row.at(keys[0]).text
    if variable and (names.is_text(variable) or is_a_test(text)):
        return f"{variable} {text}" if text and keys[-1] == keys[0] + 1 else None
    spellings = names.values_of(variable) if variable else names.all
    found = spellings.find(text)
    if found is None and rows <= _FEW_ROWS:
        found = spellings.nearest(text)
    if found is None or (not variable and found in names.sets):
        return None
    return value_atom(variable, found) if variable else str(found)


class KeyReader:
    """Reads the keys of rows, in order, since a variable may be named only on its first row."""

    def __init__(self, grid: Grid, rows: Sequence[Row], keys: Keys, names: Names) -> None:
        self._grid, self._keys, self._names = grid, keys, names
        self._spelt_out = {_atom_meant(row, keys, names, len(rows)) for row in rows}
        self.group: str | None = None  # the variable that the rows above were about

    def key(self, row: Row) -> tuple[str, Values | None, Cell]:
        """Return a row's variable and values, or its atom and None, and the cell that has them."""
        grid, names = self._grid, self._names
        cells = [row.at(column) for column in self._keys]
        first, last, above = cells[0], cells[-1], self.group
        self.group = names.variable(first.text) if len(cells) == 2 else None
        if self.group:
            return self.group, names.values(grid, last, self.group), last
        filled = [cell for cell in cells if cell.text]
        if not filled:
            raise grid.error(last, "this row has amounts, but no name", SHAPE)
        cell, atom = filled[-1], names.all.find(filled[-1].text)
        # In front of an atom, any other word is taken for its category and ignored.
        if len(filled) == 2 and (atom is None or names.owners(cell.text)):
            raise names.unknown(grid, first, "a variable")
        value = names.values_of(above).find(cell.text) if above and cell is last else None
        if above and value is not None:
            if atom is None:
                self.group = above
                return above, (value,), cell
            if value_atom(above, value) not in self._spelt_out:
                message = f"{cell.quoted} could be the atom, or a value of {above}"
                hint = (
                    f"write {above}={value}; or for the atom, move the row above those of {above}"
                )
                grid.refuse(grid.error(cell, message, hint))
        if above and cell is last and self._continues(row, cell, above, atom):
            self.group = above
            return above, names.values(grid, cell, above), cell
        if atom in names.sets:
            raise grid.error(cell, f"{cell.quoted} is a variable, and needs a value", SHAPE)
        if atom is None:
            self.group = above  # The rows below then still read, so one typo gives one error.
            error = names.unknown(grid, cell, "an atom")
            if owners := names.owners(cell.text):
                error.hint = f"it is a value of {owners[0]}: put that in the cell before it"
            elif above and (near := names.values_of(above).nearest(cell.text)) is not None:
                error.hint = f"did you mean {near}?"
            raise error
        choice = names.choice_of(atom)
        is_a_value = choice and value_atom(*choice) == atom
        return (choice[0], (choice[1],), cell) if choice and is_a_value else (atom, None, cell)

    def _continues(self, row: Row, cell: Cell, above: str, atom: str | None) -> bool:
        """Say whether a cell gives more values of the variable of the rows above."""
        grid, names = self._grid, self._names
        if not names.is_text(above):
            is_meant = names.suits(grid, cell, above) or names.is_a_faulty_test(grid, cell, above)
            return atom is None and is_meant
        if atom is None and len(row.cells) > 1:  # A misspelt atom would otherwise pass for a text.
            hint = f"if it is a value, write {above} in the cell before it"
            raise grid.error(cell, f"{cell.quoted} is not an atom", hint)
        return False
