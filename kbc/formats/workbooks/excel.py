"""Surveys the sheets of an .xlsx workbook.

Each sheet is a separate XML file in the ZIP archive, so only those that are asked for are read. A
cell's unit comes from the number format of its style.
"""

import posixpath
import re
import zipfile

from kbc.formats.workbooks.number_formats import BUILT_IN, unit_in_format
from kbc.formats.workbooks.survey import NO_VALUE, Survey, attributes_of, elements, local_name

_CELL = re.compile(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})")


class Excel:
    """An .xlsx workbook, with the `titles` of its sheets and those that are `hidden`."""

    def __init__(self, archive: zipfile.ZipFile, data: bytes) -> None:
        self._archive, self._data = archive, data
        targets = {
            each.get("Id"): posixpath.normpath(posixpath.join("xl", each.get("Target", "")))
            for each in elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
        }
        self._members: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._is_stale = False
        for each in elements(archive, "xl/workbook.xml", "sheet", "calcPr"):
            title = each.get("name", "")
            if local_name(each.tag) == "calcPr":
                self._is_stale = each.get("fullCalcOnLoad") in ("1", "true")
                continue
            self._members[title] = targets[attributes_of(each)["id"]].lstrip("/")
            if each.get("state", "visible") != "visible":
                self.hidden.add(title)
        self.titles = list(self._members)

    def holds_anything(self, title: str) -> bool:
        rows = elements(self._archive, self._members[title], "row")
        return any(len(cell) for row in rows for cell in row)

    def safe_to_open(self, title: str) -> bytes:
        """Return the workbook unchanged: calamine loads only the .xlsx sheet that is asked for."""
        return self._data

    def survey(self, title: str) -> Survey:
        found, row, units = Survey(), -1, self._units_of_styles()
        for element in elements(self._archive, self._members[title], "row", "mergeCell"):
            if local_name(element.tag) == "mergeCell":
                first, _, last = element.get("ref", "").partition(":")
                found.merged.append((*_position(first), *_position(last or first)))
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                row, column = _position(cell.attrib["r"]) if cell.get("r") else (row, column + 1)
                parts = {local_name(child.tag): child.text for child in cell}
                if not parts:
                    continue
                found.reach(row, column)
                if fault := self._fault(cell.get("t", "n"), parts):
                    found.faults[row, column] = fault
                elif cell.get("t", "n") == "n" and (unit := units.get(cell.get("s", "0"))):
                    found.units[row, column] = unit
        return found

    def _fault(self, kind: str, parts: dict[str, str | None]) -> str | None:
        """Return a text to stand in a cell that holds an error or an uncalculated formula."""
        value = parts.get("v")
        if kind == "e":
            return value or "#error"
        # A program that cannot calculate formulas saves 0, and sets fullCalcOnLoad.
        is_unworked = not value or (self._is_stale and value == "0" and kind == "n")
        return NO_VALUE if "f" in parts and kind != "str" and is_unworked else None

    def _units_of_styles(self) -> dict[str, str]:
        """Map the number of each style, as cells write it, to the unit that it shows."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        units, styles = dict(BUILT_IN), list[str]()
        for each in elements(self._archive, "xl/styles.xml", "numFmts", "cellXfs"):
            if local_name(each.tag) == "cellXfs":
                styles = [style.get("numFmtId", "0") for style in each]
            else:
                codes = {own.get("numFmtId", ""): own.get("formatCode", "") for own in each}
                units |= {number: unit_in_format(code) for number, code in codes.items()}
        return {str(place): units.get(number, "") for place, number in enumerate(styles)}


def _position(reference: str) -> tuple[int, int]:
    match = _CELL.fullmatch(reference.upper())
    if match is None:
        raise ValueError(reference)
    column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(match[1][::-1]))
    return int(match[2]) - 1, column - 1
