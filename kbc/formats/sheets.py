"""Reads a table from a CSV file or a workbook into a `Sheet`, which holds its cells as CSV text.

A workbook's sheet is converted to CSV, so that later code has one form to parse and a compiled file
can store it. python-calamine supplies the values, and `workbooks` supplies what that library leaves
out: errors in cells, merged ranges and units.
"""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from kbc.errors import InputError
from kbc.formats.foreign import refuse_conflict_markers
from kbc.formats.text import decode
from kbc.language.syntax import Sheet
from kbc.limits import MAX_CELLS

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AS = "save it as .xlsx, .ods or .csv"


def read_sheet(data: bytes, name: str, sheet: str) -> Sheet:
    """Read the sheet of this name, or for "" the only visible one."""
    if data.startswith(_OLD_OFFICE):
        raise InputError("this is an old .xls file, or has a password", file=name, hint=_SAVE_AS)
    if data.startswith(_ZIP):
        return _from_workbook(data, name, sheet)
    if sheet:
        raise InputError("only a workbook has sheets", file=name, hint="leave out `sheet`")
    source = decode(data, name)
    refuse_conflict_markers(source)
    return Sheet(source.text)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def visible_sheets(data: bytes, name: str) -> Iterator[tuple[str, Sheet]]:
    """Yield each sheet of a workbook with its title, or with "" if it is the only one."""
    from kbc.formats.workbooks import UNREADABLE, open_workbook

    titles = []
    with suppress(InputError, *UNREADABLE):  # `read_sheet` says what is wrong with it.
        book = open_workbook(data)
        titles = [t for t in book.titles if book.holds_anything(t) and t not in book.hidden]
    for title in titles if len(titles) > 1 else [""]:
        yield title, read_sheet(data, name, title)


def _from_workbook(data: bytes, name: str, wanted: str) -> Sheet:
    from kbc.formats.workbooks import UNREADABLE, open_workbook

    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ImportError:
        hint = "pip install python-calamine, or save the table as CSV"
        raise InputError("reading a workbook needs python-calamine", file=name, hint=hint) from None
    try:
        book = open_workbook(data)
        titles = [title for title in book.titles if book.holds_anything(title)]
        shown = [title for title in titles if wanted or title not in book.hidden] or titles
        title = _chosen(shown, name, wanted)
        sheet = book.survey(title)
        if sheet.rows * sheet.columns > MAX_CELLS:
            raise InputError(f"this sheet spans more than {MAX_CELLS:,} cells", file=name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(book.safe_to_open(title)))
        rows: list[list[Any]] = _sheet_of(workbook, title).to_python(skip_empty_area=False)
    except InputError:
        raise
    except (CalamineError, *UNREADABLE):
        raise InputError(
            "this is not a workbook, or is damaged", file=name, hint=_SAVE_AS
        ) from None
    rows += [[] for _ in range(sheet.rows - len(rows))]
    for row in rows:
        row += [""] * (sheet.columns - len(row))
    for (down, across), fault in sheet.faults.items():
        rows[down][across] = fault
    for top, left, bottom, right in sheet.merged:
        for row in rows[top : bottom + 1] if left < sheet.columns else ():
            row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    hidden = tuple(each for each in titles if each not in shown)
    return Sheet(_as_text(rows), True, sheet.units, hidden)


def _sheet_of(workbook: Any, title: str) -> Any:
    """Open a sheet without its merged cells, which kbc reads from the XML itself.

    From 0.12 on python-calamine warns unless it is told so, and before that it cannot be told.
    """
    try:
        return workbook.get_sheet_by_name(title, load_merged_cells=False)
    except TypeError:
        return workbook.get_sheet_by_name(title)


def _chosen(titles: list[str], name: str, wanted: str) -> str:
    exact = [title for title in titles if title == wanted]
    alike = [t for t in titles if not wanted or t.strip().casefold() == wanted.strip().casefold()]
    if len(exact or alike) == 1:
        return (exact or alike)[0]
    if not titles:
        raise InputError("this workbook is empty", file=name)
    message = (
        f"no sheet '{wanted}' holds anything" if wanted else "this workbook has several sheets"
    )
    options = " or ".join(f'sheet "{title}"' for title in titles)
    raise InputError(message, file=name, hint=f"write {options} behind its path")


def _as_text(rows: list[list[Any]]) -> str:
    """Write each row on one line, so that a line's number is that of its row."""

    def cells(row: list[Any]) -> Iterator[str | float]:
        for value in row:
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            yield value if is_number else " ".join(str(value).splitlines())

    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(map(cells, rows))
    return text.getvalue()
