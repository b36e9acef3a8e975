"""Surveys the sheets of an .ods workbook.

All the sheets are in one XML file, content.xml, so they are surveyed in one pass. A row or a cell
may carry a count of repetitions, by which a tiny file can describe an enormous sheet.
"""

import io
import zipfile
from xml.etree.ElementTree import Element
from xml.parsers import expat

from kbc.formats.workbooks.number_formats import unit_in_text
from kbc.formats.workbooks.survey import NO_VALUE, Survey, attributes_of, elements, local_name

# A cell that is repeated over more columns than this is unlikely to be an amount, and gets no unit.
_MOST_COLUMNS = 100


class OpenDocument:
    """An .ods workbook, with the `titles` of its sheets and those that are `hidden`."""

    def __init__(self, archive: zipfile.ZipFile, data: bytes) -> None:
        self._archive, self._data = archive, data
        self._sheets: dict[str, Survey] = {}
        self.hidden: set[str] = set()
        found, row, hiding = Survey(), 0, set[str | None]()
        for element in elements(archive, "content.xml", "style", "table", "table-row"):
            own, tag = attributes_of(element), local_name(element.tag)
            if tag == "table-row":
                height = int(own.get("number-rows-repeated", 1))
                _survey_row(element, row, height, found)
                row += height
            elif tag == "table":
                self._sheets[own.get("name", "")] = found
                if own.get("style-name", "") in hiding:
                    self.hidden.add(own.get("name", ""))
                found, row = Survey(), 0
            elif any(attributes_of(child).get("display") == "false" for child in element):
                hiding.add(own.get("name"))
        self.titles = list(self._sheets)

    def holds_anything(self, title: str) -> bool:
        return self._sheets[title].rows > 0

    def survey(self, title: str) -> Survey:
        return self._sheets[title]

    def safe_to_open(self, title: str) -> bytes:
        """Return a workbook without the other sheets, all of which calamine would allocate."""
        if len(self.titles) == 1:
            return self._data
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for member in ("mimetype", "META-INF/manifest.xml"):
                archive.writestr(member, self._archive.read(member))
            content = self._archive.read("content.xml")
            archive.writestr("content.xml", _with_one_table(content, title))
        return copy.getvalue()


def _with_one_table(content: bytes, title: str) -> bytes:
    """Empty all tables but one. The rest of the XML keeps its bytes, prefixes included."""
    parser = expat.ParserCreate()
    kept: list[bytes] = []
    start = depth = 0  # The depth counts the elements that are open in a table that is cut.
    is_cutting = False

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, is_cutting
        if depth and not is_cutting:
            kept.append(content[start : parser.CurrentByteIndex])
            is_cutting = True
        if depth or (tag == "table:table" and attributes.get("table:name") != title):
            depth += 1

    def closed(_: str) -> None:
        nonlocal start, depth, is_cutting
        if depth == 1 and is_cutting:
            start, is_cutting = parser.CurrentByteIndex, False
        depth = max(depth - 1, 0)

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.Parse(content, True)
    return b"".join([*kept, content[start:]])


def _survey_row(element: Element, row: int, height: int, found: Survey) -> None:
    """Note a row of an .ods file, which stands for `height` rows that are alike."""
    column = 0
    for cell in element:
        own, text = attributes_of(cell), "".join(cell.itertext())
        width = int(own.get("number-columns-repeated", 1))
        if text or "value-type" in own or "formula" in own:
            found.reach(row + height - 1, column + width - 1)
        if own.get("value-type") == "error":
            found.faults[row, column] = text or "#error"
        elif "formula" in own and "value-type" not in own and len(cell) == 0:
            found.faults[row, column] = NO_VALUE
        elif (unit := _unit_of(cell, own)) and height == 1 and width <= _MOST_COLUMNS:
            # Rows that repeat name one option twice, and are refused whatever their units.
            found.units |= {(row, column + each): unit for each in range(width)}
        down, across = (int(own.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns"))
        if down * across > 1:
            found.merged.append((row, column, row + down - 1, column + across - 1))
        column += width


def _unit_of(cell: Element, own: dict[str, str]) -> str:
    kind = own.get("value-type")
    if kind not in ("float", "currency"):
        return "%" if kind == "percentage" else ""
    shown = "".join(
        text for part in cell if local_name(part.tag) == "p" for text in part.itertext()
    )
    return own.get("currency") or unit_in_text(shown)
