"""What python-calamine does not tell of a workbook, read from its XML.

It gives a cell with an error, or a formula that was never worked out, as empty: a price of 0. It
does not know the merged cells of an .ods file. And it allocates all that a sheet spans, so the size
is found out first.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError, iterparse

from kbc.limits import MAX_FILE_BYTES

UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    LookupError,
    ValueError,
    RuntimeError,
    EOFError,
    OSError,
)
_NO_VALUE = "#formula with no saved value"
_CELL = re.compile(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})")


@dataclass
class Survey:
    """One sheet. Rows and columns count from 0, and a merged range includes its corners."""

    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def survey(data: bytes) -> dict[str, Survey]:
    """Survey each sheet of an .xlsx or .ods file, or raise one of UNREADABLE."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise ValueError("too large")
        if "content.xml" in archive.namelist():
            return dict(_open_document(archive))
        targets = {
            each.get("Id"): posixpath.normpath(posixpath.join("xl", each.get("Target", "")))
            for each in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
        }
        return {
            each.get("name", ""): _excel(archive, targets[_attributes(each)["id"]].lstrip("/"))
            for each in _elements(archive, "xl/workbook.xml", "sheet")
        }


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    """Return the attributes without their namespaces. Of two with one name, the later stays."""
    return {_local(name): value for name, value in element.items()}


def _elements(archive: zipfile.ZipFile, member: str, *tags: str) -> Iterator[Element]:
    with archive.open(member) as stream:
        for _, element in iterparse(stream):
            if _local(element.tag) in tags:
                yield element
                element.clear()


def _position(reference: str) -> tuple[int, int]:
    match = _CELL.fullmatch(reference.upper())
    if match is None:
        raise ValueError(reference)
    column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(match[1][::-1]))
    return int(match[2]) - 1, column - 1


def _excel(archive: zipfile.ZipFile, member: str) -> Survey:
    found, row = Survey(), -1
    for element in _elements(archive, member, "row", "mergeCell"):
        if _local(element.tag) == "mergeCell":
            first, _, last = element.get("ref", "").partition(":")
            found.merged.append((*_position(first), *_position(last or first)))
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            row, column = _position(cell.attrib["r"]) if cell.get("r") else (row, column + 1)
            parts = {_local(child.tag): child.text for child in cell}
            if parts:
                found.reach(row, column)
            if parts and cell.get("t") == "e":
                found.faults[row, column] = parts.get("v") or "#error"
            elif "f" in parts and not parts.get("v") and cell.get("t") != "str":
                found.faults[row, column] = _NO_VALUE
    return found


def _open_document(archive: zipfile.ZipFile) -> Iterator[tuple[str, Survey]]:
    found, row = Survey(), 0
    for element in _elements(archive, "content.xml", "table", "table-row"):
        if _local(element.tag) == "table":
            yield _attributes(element).get("name", ""), found
            found, row = Survey(), 0
            continue
        height, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
        for cell in element:
            own, text = _attributes(cell), "".join(cell.itertext())
            width = int(own.get("number-columns-repeated", 1))
            if text or "value-type" in own or "formula" in own:
                found.reach(row + height - 1, column + width - 1)
            if own.get("value-type") == "error":
                found.faults[row, column] = text or "#error"
            elif "formula" in own and "value-type" not in own and len(cell) == 0:
                found.faults[row, column] = _NO_VALUE
            down, across = (
                int(own.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns")
            )
            if down * across > 1:
                found.merged.append((row, column, row + down - 1, column + across - 1))
            column += width
        row += height
