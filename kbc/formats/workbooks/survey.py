"""`Survey`, the findings about one sheet, and the XML helpers that both kinds of workbook use."""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

NO_VALUE = "#formula with no saved value"


@dataclass
class Survey:
    """A sheet's extent, and its faulty cells, units and merged ranges.

    Cells are (row, column), counted from 0. A merged range is (top, left, bottom, right),
    inclusive.
    """

    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        """Extend the sheet to include this cell."""
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    """Return the attributes without their namespaces. Of two with one name, the later stays."""
    return {local_name(name): value for name, value in element.items()}


def elements(archive: zipfile.ZipFile, member: str, *tags: str) -> Iterator[Element]:
    """Stream the elements that have these tags. Each is emptied once the caller moves on."""
    with archive.open(member) as stream:
        for _, element in iterparse(stream):
            if local_name(element.tag) in tags:
                yield element
                element.clear()
