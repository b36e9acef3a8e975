"""Reads records from a sheet of a workbook, by converting the sheet to CSV for `delimited`."""

import re
from collections.abc import Iterator
from decimal import Decimal

from kbc.errors import InputError
from kbc.formats.records.blocks import RecordBlock
from kbc.formats.records.delimited import delimited_blocks
from kbc.formats.records.header_row import find_header
from kbc.formats.sheets import read_sheet, visible_sheets
from kbc.language.sheets.names import Names
from kbc.language.source import sheet_label

# In the text of a sheet, only numbers lack quotes.
_CELL = re.compile(r'"[^"]*"|[^",\n]+')
_LARGEST_EXACT = 1 << 53
# A number such as 1.234 could be read as having a thousands separator, so it gets a further 0.
_EITHER_WAY = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def workbook_blocks(data: bytes, name: str, title: str, names: Names) -> Iterator[RecordBlock]:
    """Read the sheet with this title, or for "" the only one whose header has any of the names."""
    sheets = [(title, read_sheet(data, name, title))] if title else visible_sheets(data, name)
    texts = {own: _CELL.sub(_as_shown, sheet.text).encode() for own, sheet in sheets}
    headers = {own: find_header(text, names, ",") for own, text in texts.items()}
    fitting = [own for own, header in headers.items() if header and any(header.named)] or [*texts]
    if len(fitting) > 1:
        options = " or ".join(f"'{sheet_label(name, own)}'" for own in fitting)
        raise InputError("this workbook has several sheets", file=name, hint=f"write {options}")
    label = sheet_label(name, fitting[0])
    return delimited_blocks([texts[fitting[0]]], label, names, is_workbook=True)


def _as_shown(cell: re.Match[str]) -> str:
    """Write a number with the 15 digits that a spreadsheet shows, so that it has one reading."""
    if cell[0].startswith('"'):
        return cell[0]
    if (number := float(cell[0])).is_integer() and abs(number) <= _LARGEST_EXACT:
        return str(int(number))  # An identifier may have a sixteenth digit.
    text = format(Decimal(f"{number:.15g}"), "f")
    return f"{text}0" if _EITHER_WAY.fullmatch(text) else text
