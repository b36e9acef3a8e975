"""Reads labels: the label, section, unit and help text that people see for a name.

They come from `labels` statements and from sheets. A row of a sheet names its subject as a row of a
price list does (see `keys.py`), so one sheet can hold both prices and labels. If a subject is given
two different texts for one field, the first stays and the second gets a warning.
"""

from collections.abc import Container, Iterator, Mapping, Sequence

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language.domains import Domain
from kbc.language.labels import Label, Labels
from kbc.language.printer import name_text, quoted
from kbc.language.sheets import layout
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.keys import KeyReader, key_columns
from kbc.language.sheets.names import Names, Spellings
from kbc.language.source import Source
from kbc.language.syntax import LABEL_FIELDS, Atom, SheetUse, value_atom

SHAPE = "a row has a name, or a variable and its value, and then a label, section, unit or help"
# One row may label a range of up to this many values. A larger range is probably a mistake.
_MOST_VALUES = 1000

Subject = tuple[str, str | None]  # a name with None, or a variable with a value as text


class LabelReader:
    """Collects the labels of a base. The atoms of `names` must include the quantities."""

    def __init__(self, names: Names, quantities: Container[str], budget: Budget) -> None:
        self._names, self._quantities, self._budget = names, quantities, budget
        self._known = {*names.sets, *names.atoms}
        self._sections: set[str] = set()
        self.labels = Labels(names={}, values={}, quantities={}, sections=[])

    def read_sheet(self, grid: Grid, use: SheetUse) -> None:
        """Add the labels of a sheet, and store equivalent `labels` statements in `use.rules`."""
        use.rules = []
        for subject, texts, cell in _Sheet(grid, self._names).entries(self._budget):
            if message := self._add(subject, texts):
                grid.warn(cell, message)
            name = _name_of(subject)
            attributes = ", ".join(f"{word} {quoted(text)}" for word, text in texts.items())
            spelled = name_text(name) if name.isascii() and name.isidentifier() else quoted(name)
            use.rules.append((name, f"labels {spelled} [{attributes}]"))

    def read_statement(self, source: Source, atom: Atom, texts: Mapping[str, str]) -> None:
        names, name = self._names, atom.name
        variable, _, word = name.partition("=")
        subject: Subject = name, None
        if (choice := names.choice_of(name)) and value_atom(*choice) == name:
            subject = choice[0], name[len(choice[0]) + 1 :]
        elif names.is_text(variable) and word:
            subject = variable, word
        elif name not in self._known:
            raise source.error(atom.offset, f"unknown name '{name}'", names.all.hint(name))
        if message := self._add(subject, texts):
            source.warn(source.line_of(atom.offset), message)

    def _add(self, subject: Subject, texts: Mapping[str, str]) -> str | None:
        """Add the texts that the subject lacks. Return a warning if any differs from its own."""
        labels, (name, value) = self.labels, subject
        if value is not None:
            own = labels["values"].setdefault(name, {}).setdefault(value, {})
        else:
            table = labels["quantities"] if name in self._quantities else labels["names"]
            own = table.setdefault(name, {})
        others = [word for word, text in texts.items() if own.setdefault(word, text) != text]
        if "section" in own and own["section"] not in self._sections:
            self._sections.add(own["section"])
            labels["sections"].append(own["section"])
        if not others:
            return None
        return f"{_name_of(subject)} keeps the {' and the '.join(others)} that it was given before"


def _name_of(subject: Subject) -> str:
    name, value = subject
    return name if value is None else value_atom(name, value)


class _Sheet:
    """One sheet, with the columns of its texts and of its names."""

    def __init__(self, grid: Grid, names: Names) -> None:
        self._grid, self._names = grid, names
        place, self._columns = _header(grid)
        self._header, *self._rows = header, *rows = grid.rows[place:]
        if not rows:
            raise grid.error(header.first, "this table has no rows", SHAPE)
        texts = list(self._columns.values())
        others = sorted({column for row in (header, *rows) for column in row.cells} - {*texts})
        amounts = [column for column in others if names.is_quantity(header.at(column).text)]
        notes = [column for column in others if column in amounts or self._is_aside(column)]
        if notes == others:
            raise grid.error(header.first, "no column says what the labels are for", SHAPE)
        bare = [_without(row, notes) for row in (header, *rows)]
        self._keys = key_columns(grid, bare[0], bare[1:], texts, names)
        # A column to the left of the names may hold each feature's parent. A row that fills only
        # that column labels the parent.
        before = [c for c in others if c < self._keys[0] and c not in notes]
        self._parents = [c for c in before if any(names.all.find(r.at(c).text) for r in rows)]
        self._reader = KeyReader(grid, rows, self._keys, names)
        for column in (c for c in others if c not in (*self._keys, *self._parents, *amounts)):
            head = header.at(column)
            if (meant := Spellings(LABEL_FIELDS).nearest(head.text)) and meant not in self._columns:
                raise grid.error(head, f"{head.quoted} is no column of labels", f"write {meant}")
            grid.pass_over_column(head)

    def entries(self, budget: Budget) -> Iterator[tuple[Subject, Label, Cell]]:
        """Yield the texts of each subject, with the cell that names it."""
        grid, header, seen = self._grid, self._header, dict[Subject, Cell]()
        with Faults() as faults:
            for row in budget.watching(self._rows):
                texts = self._texts(row)
                try:
                    self._refuse_a_split_text(row)
                    subjects, cell = self._subjects(row)
                except InputError as error:
                    is_worded = texts and not (row.may_be_title and len(row.cells) > 1)
                    is_heading = not is_worded and layout.is_heading(row, header, max(self._keys))
                    is_a_note = not texts and row.cells.keys().isdisjoint(self._keys)
                    if is_heading or is_a_note or layout.repeats(row, header):
                        grid.pass_over_row(row)
                    else:
                        faults.add(error)
                    continue
                try:
                    for subject in subjects if texts else ():
                        layout.note_once(grid, seen, subject, cell)
                        yield subject, texts, cell
                except InputError as error:
                    faults.add(error)

    def _is_aside(self, column: int) -> bool:
        """Say whether a column has notes or row numbers, which could be mistaken for values."""
        head, cells = self._header.at(column), [row.at(column) for row in self._rows]
        return layout.heads_notes(head) or (layout.heads_no_data(head) and layout.counts_up(cells))

    def _texts(self, row: Row) -> Label:
        """Return a row's texts, each on one line."""
        cells = ((word, row.at(column)) for word, column in self._columns.items())
        texts = {word: " ".join(cell.text.splitlines()) for word, cell in cells if cell.text}
        # A row may repeat its name as the label and the section. If the same text is also its unit
        # or help, the row is a heading in merged cells.
        if row.may_be_title and len(texts) > 1 and not texts.keys() <= {"label", "section"}:
            self._grid.pass_over_row(row)
            return {}
        return texts

    def _refuse_a_split_text(self, row: Row) -> None:
        grid = self._grid
        if not grid.is_workbook and max(row.cells) >= self._header.width:
            sign = "a tab" if grid.delimiter == "\t" else f"'{grid.delimiter}'"
            message = f"this row has more cells than the header; {sign} may have split a text"
            raise grid.error(row.at(max(row.cells)), message, "put that text in quotes")

    def _subjects(self, row: Row) -> tuple[list[Subject], Cell]:
        """Return what a row is about, and the cell that says so."""
        grid, names, reader = self._grid, self._names, self._reader
        filled = [row.cells[column] for column in self._keys if column in row.cells]
        if not filled:
            parents = [row.cells[column] for column in self._parents if column in row.cells]
            if parents and (parent := names.all.find(parents[-1].text)):
                return [(parent, None)], parents[-1]
            raise grid.error(row.at(self._keys[-1]), "this row has texts, but no name", SHAPE)
        if variable := self._variable_alone(filled):
            reader.group = variable
            return [(variable, None)], filled[-1]
        name, values, cell = reader.key(row)
        if values is None:
            return [(name, None)], cell
        if isinstance(values, Domain) and (values.size is None or values.size > _MOST_VALUES):
            message = f"{cell.quoted} stands for more than {_MOST_VALUES:,} values"
            raise grid.error(cell, message, f"leave the cell empty to label {name} itself")
        return [(name, value_atom("", value)[1:]) for value in values], cell

    def _variable_alone(self, filled: Sequence[Cell]) -> str | None:
        """Return the variable that the cells name without a value. Only labels have such rows."""
        names, last = self._names, filled[-1]
        variable = names.variable(last.text)
        owner = names.variable(filled[0].text) if len(filled) > 1 else None
        if owner not in (None, variable):
            return None
        above = owner or (self._reader.group if last.column == self._keys[-1] else None)
        is_a_value = above and names.values_of(above).find(last.text) is not None
        return None if is_a_value else variable


def _without(row: Row, columns: Container[int]) -> Row:
    return row._replace(cells={c: cell for c, cell in row.cells.items() if c not in columns})


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """Return the index of the first row with a header such as `label`, and each field's column."""
    for place, row in enumerate(grid.rows):
        found: dict[str, Cell] = {}
        for cell in () if row.may_be_title else row.cells.values():
            if word := layout.label_field(cell):
                layout.note_once(grid, found, word, cell)
        if found:
            return place, {word: found[word].column for word in LABEL_FIELDS if word in found}
    first = next((row for row in grid.rows if not row.may_be_title), grid.rows[0]).first
    raise grid.error(first, "no column is headed label, section, unit or help", SHAPE)
