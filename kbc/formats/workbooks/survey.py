"""What is found out about a sheet, and the XML of the archive that it is found in."""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

NO_VALUE = "#formula with no saved value"


@dataclass
class Survey:
    """One sheet. Rows and columns count from 0, and a merged range includes its corners."""

    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    """Return the attributes without their namespaces. Of two with one name, the later stays."""
    return {local_name(name): value for name, value in element.items()}


def elements(archive: zipfile.ZipFile, member: str, *tags: str) -> Iterator[Element]:
    with archive.open(member) as stream:
        for _, element in iterparse(stream):
            if local_name(element.tag) in tags:
                yield element
                element.clear()
