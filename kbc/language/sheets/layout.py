"""Tells the data of a table from what people keep beside it: notes, numbering, headings and units.

Those are passed over, and named in a warning. The danger is that a typo in the data passes for one
of them, and silently changes the rules. So a column that looks like data but has an unknown header
is an error, and so is a heading that is nearly a name.
"""

import re
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from typing import TypeVar

from kbc.errors import InputError
from kbc.language.domains import is_listable
from kbc.language.sheets.cells import is_a_test
from kbc.language.sheets.grid import Cell, Grid, Row, column_name
from kbc.language.sheets.marks import is_mark
from kbc.language.sheets.names import Names, Spellings, find_heading, is_expression
from kbc.language.sheets.numbers import CURRENCY
from kbc.language.syntax import LABEL_FIELDS

K = TypeVar("K", bound=Hashable)
_NOTES = re.compile(
    r"(?i)notes?|comments?|remarks?|description|reason|source"
    r"|bemerkung(en)?|kommentar|notiz(en)?|hinweis|remarques?|commentaires?"
)
_NUMBERING = re.compile(
    r"(?i)#|n[or°º]\.?|number|id|index|row|line|rule|case|test|step|sample|date|time|timestamp"
)
_ROW_LABELS = re.compile(
    r"(?i)#|n[or°º]\.?|id|index|(rule|row|line)([ _]?(#|n[or]\.?|number|id|name))?"
    r"|.*\b(note|comment|description|annotation|explanation|reference)s?\b.*"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–—%]|°[CF]?|[kcmµu]?(g|m|s|V|A|W|Wh|Hz|l)|h|min"
    rf"|(?i:units?|einheit|unité|bool|boolean|bit|digital|0/1|y/n|yes/no)|{CURRENCY.pattern}"
)
_LABEL_FIELDS = Spellings(LABEL_FIELDS)
_TOTAL = re.compile(r"(?i)(totals?|sum|summe|gesamt|average|mean):?")
_SAMPLE_CELLS = 100  # A column shows what it holds in its first cells.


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


def heads_notes(cell: Cell) -> bool:
    """Say whether a cell is a header such as `note` or `comment`."""
    return bool(_NOTES.fullmatch(cell.text))


def label_field(cell: Cell) -> str | None:
    """Return the one of `LABEL_FIELDS` that a header cell names, or None."""
    return find_heading(_LABEL_FIELDS, cell.text)


def labels_rows(cell: Cell) -> bool:
    """Say whether a header is that of a column of rule names, row numbers or remarks."""
    return bool(_ROW_LABELS.fullmatch(cell.text))


def named_columns(
    grid: Grid,
    header: Row,
    rows: Sequence[Row],
    names: Names,
    *,
    refuses_data: bool = True,
    find: Callable[[str], str | None] | None = None,
    beside: Iterable[Cell] = (),
) -> dict[str, Cell]:
    """Return the header of each column that names a variable or an atom. Pass over the others.

    With `refuses_data`, another column that holds marks or values is an error, since its header is
    probably wrong. `find` looks up the name in a header, for callers that allow more than the bare
    name. `beside` has the headers of columns that are known not to be data.
    """
    columns: dict[str, Cell] = {}
    for cell in header.cells.values():
        if (name := (find or names.all.find)(cell.text)) is not None:
            note_once(grid, columns, name, cell)
    read = {cell.column for cell in columns.values()}
    for cell in beside:
        read.add(cell.column)
        grid.pass_over_column(cell)
    unread = [x for x in names.sets if x not in columns]
    values = Spellings({text for x in unread for text in names.words_of(x)})
    wide = [x for x in unread if x in names.wide and not names.is_text(x)]

    def is_wide_value(cell: Cell, x: str) -> bool:
        if is_listable(names.wide[x]):
            return names.values_of(x).find(cell.text) is not None
        # Almost any number is a value of such a variable, so only a range or the like counts.
        return is_a_test(cell.text) and names.suits(grid, cell, x)

    def is_data(cell: Cell) -> bool:
        parts = [cell._replace(text=part.strip()) for part in cell.text.split("|")]
        return refuses_data and any(
            is_mark(part)
            or values.find(part.text) is not None
            or any(is_wide_value(part, x) for x in wide)
            for part in parts
        )

    def complaint(cell: Cell) -> InputError:
        return names.unknown(grid, cell, "a variable or an atom")

    for cell in header.cells.values():
        if names.is_quantity(cell.text) and cell.column not in read:
            read.add(cell.column)  # A `quantity` statement reads this column.
        elif cell.column not in read and not heads_no_data(cell):
            near = names.all.nearest(cell.text)
            if not columns or (near is not None and near not in columns):
                raise complaint(cell)
    if not columns:
        raise complaint(header.first)
    pass_over_columns(grid, header, rows, read, is_data, complaint)
    return columns


def pass_over_columns(
    grid: Grid,
    header: Row,
    rows: Sequence[Row],
    read: Container[int],
    is_data: Callable[[Cell], bool],
    complaint: Callable[[Cell], InputError],
) -> None:
    """Pass over the columns that are not `read`, unless they look like data with a wrong header."""
    for column in sorted({column for row in (header, *rows) for column in row.cells}):
        if column in read:
            continue
        head, cells = header.at(column), [row.cells[column] for row in rows if column in row.cells]
        refuse_a_total(grid, cells)
        is_numbering = counts_up(cells) and not (head.text and all(map(is_data, cells)))
        if is_numbering or heads_no_data(head):
            data = []
        else:
            data = list(filter(is_data, cells[:_SAMPLE_CELLS] if head.text else cells))
        if data and not head.text:
            raise grid.error(
                data[0], f"{data[0].quoted} is in a column with no header", "remove it"
            )
        if data and 2 * len(data) >= len(cells[:_SAMPLE_CELLS]):
            error = complaint(head)
            error.hint = f"if the column is not to be read, head it `note`; {error.hint}"
            raise error
        grid.pass_over_column(head)


def is_heading(row: Row, header: Row, column: int, unlike: Iterable[str] = ()) -> bool:
    """Say whether a row that could not be read is a heading, a footnote or the header again.

    A heading is a single text that starts in `column` or before it. It must not be a near miss for
    one of the words `unlike`, which are those that a row of data would have there.
    """
    if repeats(row, header):
        return True
    if row.first.column < column and row.first.text.isdigit() and len(row.cells) > 1:
        row = row._replace(cells=dict(list(row.cells.items())[1:]))  # That is the row's number.
    first, words = row.first, Spellings(unlike)
    has_a_word = any(words.find(word) for word in re.findall(r"\w+", first.text))
    return (
        row.may_be_title
        and len(header.cells) > 1
        and first.column <= column
        and any(map(str.isalpha, first.text))
        and not (is_mark(first) or re.search(r"\A[#!<>=]|\|", first.text))
        and not (has_a_word and is_expression(first.text))
        and words.nearest(first.text) is None
    )


def repeats(row: Row, header: Row) -> bool:
    return [c.text for c in row.cells.values()] == [c.text for c in header.cells.values()]


def warn_of_a_value_written_once(
    grid: Grid, rows: Sequence[Row], name: str, columns: Sequence[int]
) -> None:
    """Warn if the first column looks like an outline, where an empty cell means "as above"."""
    column, *later = columns
    rows = [row for row in rows if not row.cells.keys().isdisjoint(later)]
    texts = [row.at(column).text for row in rows]
    filled = list(filter(None, texts))
    is_outline = len(set(filled)) == len(filled) < len(texts) and bool(texts[0])
    if is_outline and all(c in row.cells for row in rows for c in later):
        message = f"an empty cell is any {name}, and not the one above; write * or the value"
        grid.warn(rows[texts.index("")].at(column), message)


def is_units(row: Row, rows: Sequence[Row]) -> bool:
    """Say whether a row is the first under the header, and gives the units of the columns."""
    return row is rows[0] and all(_UNIT.fullmatch(cell.text) for cell in row.cells.values())


def heads_no_data(cell: Cell) -> bool:
    """Say whether a cell is the header of notes, or of a column such as `id` or `date`."""
    return heads_notes(cell) or bool(_NUMBERING.fullmatch(cell.text))


def counts_up(cells: Sequence[Cell]) -> bool:
    """Say whether these cells number the rows, from 0 or 1, in the first column."""
    texts = [cell.text for cell in cells]
    numbers = [str(number) for number in range(len(cells) + 1)]
    return len(cells) > 1 and cells[0].column == 0 and texts in (numbers[:-1], numbers[1:])


def refuse_a_total(grid: Grid, cells: Sequence[Cell]) -> None:
    """Refuse a last row that starts with a word like `total`, so that it is not read as data."""
    last = grid.rows[-1]
    if (
        cells
        and cells[-1] is last.first
        and len(last.cells) > 1
        and _TOTAL.fullmatch(last.first.text)
    ):
        raise grid.error(last.first, "this row is a total", "remove it")
