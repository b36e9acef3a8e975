"""Finds the delimiter and the header row of a CSV or TSV file of records.

An exported spreadsheet may use any of four delimiters, and may have titles above its header. The
base's own names decide: the header is the first well-filled row that names an atom or a variable,
and the best delimiter is the one under which it names the most.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kbc._native import next_cells
from kbc.language.pasted import plain_name
from kbc.language.sheets.grid import ANNOUNCED
from kbc.language.sheets.names import Names, find_heading

# Where two serve as well, the earlier wins: a comma may also be a decimal mark.
_DELIMITERS = "\t;,|"
_SAMPLE_ROWS = 60
_LONGEST_ANNOUNCEMENT = 1 << 14  # A spreadsheet pads a `sep=;` line to the table's width.


class Header(NamedTuple):
    cells: list[str]
    named: list[str | None]  # the variable or atom that each cell names
    delimiter: str
    end: int  # the offset at which the records start
    padded_width: int  # Some programs end each record with a delimiter, but not the header.
    titles: list[str]  # the first text of each row above the header
    is_announced: bool = False  # whether a line such as `sep=;` gave the delimiter


class _Row(NamedTuple):
    cells: list[str]
    filled: int
    end: int


def find_header(text: bytes, names: Names, delimiter: str | None = None) -> Header | None:
    """Return the header in the start of a file, or None if that is empty."""
    announced = ANNOUNCED.match(text[:_LONGEST_ANNOUNCEMENT].decode("latin-1"))
    start = announced.end() if announced else 0
    if announced and announced[1].isascii() and announced[1] not in ' "\r\0':
        header = _header(text, start, announced[1], names)
        return header and header._replace(is_announced=True)
    signs = delimiter or [sign for sign in _DELIMITERS if sign == "," or sign.encode() in text]
    headers = filter(None, (_header(text, start, sign, names) for sign in signs))
    best = max(headers, key=_merit, default=None)
    if best and len(best.cells) == 1 and not delimiter:
        # With one column nothing shows a delimiter, and a comma in it may be a decimal mark.
        sign = ";" if re.search(rb"(?m)^[^\"\n,]*,[0-9]", text) else ","
        return best._replace(delimiter=sign, padded_width=1)
    return best


def _merit(header: Header) -> tuple[int, int]:
    return len(set(filter(None, header.named))), len(header.cells)


def _header(text: bytes, start: int, delimiter: str, names: Names) -> Header | None:
    def named(row: _Row) -> list[str | None]:
        texts = (" ".join(plain_name(cell).split()) for cell in row.cells)
        return [find_heading(names.all, each) if each else None for each in texts]

    rows = list(_rows(text, start, delimiter))
    if not rows:
        return None
    # A title may be a name too, but it fills fewer cells than the records do.
    usual = sorted(row.filled for row in rows)[len(rows) // 2]
    full = [place for place, row in enumerate(rows) if 2 * row.filled > usual]
    places = [*full, *sorted(set(range(len(rows))) - set(full))]
    place = next((place for place in places if any(named(rows[place]))), full[0])
    row = rows[place]
    widths = sorted(len(each.cells) for each in rows[place + 1 :]) or [0]
    padded_width = max(len(row.cells), widths[len(widths) // 2])
    titles = [next(filter(None, map(str.strip, each.cells))) for each in rows[:place]]
    return Header(row.cells, named(row), delimiter, row.end, padded_width, titles)


def _rows(text: bytes, at: int, delimiter: str) -> Iterator[_Row]:
    count = 0
    while at < len(text) and count < _SAMPLE_ROWS:
        cells, at = next_cells(text, delimiter, at)
        if filled := sum(map(bool, map(str.strip, cells))):
            count += 1
            yield _Row(cells, filled, at)
