"""Fetches the files that a text names, or finds them again among those that a source holds.

On the first load, a `Loader` reads them from disk and records which path led to which file. The
source keeps those texts and links. Every later reading uses `linked` and `held_text` instead, and
so never touches the file system.
"""

import os
from dataclasses import replace

from kbc.errors import InputError
from kbc.formats.access import Access
from kbc.language.source import Source
from kbc.language.syntax import Atom, Sheet


class Loader:
    """A loader that reads each file once, however many spellings lead to it."""

    def __init__(self, top: Source, access: Access) -> None:
        self._top = top
        self._access = access
        self.texts: dict[str, str] = {}
        self.sheets: dict[str, dict[str, Sheet]] = {}
        self._links: dict[str, dict[str, str]] = {}
        self._names = {place: name for name, place in top.places.items()}

    def fetch(self, source: Source, target: Atom, sheet: str | None) -> str:
        """Load the file that `target` names in `source`, and return the name that it is held under.

        With a `sheet`, that sheet goes into `sheets`. Otherwise the text goes into `texts`.
        """
        try:
            has_file = source.name in self._names.values()
            name, place = self._access.locate(source.name, target.name, has_file)
            name = self._names.setdefault(place, name)
            if sheet is None and name not in self.texts and name != self._top.name:
                self.texts[name] = self._access.read(name, place)
            elif sheet is not None and sheet not in self.sheets.setdefault(name, {}):
                self.sheets[name][sheet] = self._access.read_sheet(name, place, sheet)
        except InputError as error:
            if error.line is not None:
                raise
            message = f"{error.file}: {error.message}" if error.file else error.message
            hint = error.hint or "the path is relative to the file that names it"
            raise source.error(target.offset, message, hint) from None
        self._links.setdefault(source.name, {})[target.name] = self._names[place]
        return self._names[place]

    def completed(self) -> Source:
        """Return the top source, with the texts, links and places of all that was fetched."""
        if not (self.texts or self.sheets):
            return self._top
        places = {name: place for place, name in self._names.items()}
        return replace(
            self._top, includes=self.texts, links=self._links, places=places, sheets=self.sheets
        )


def linked(top: Source, includer: str, path: str) -> str | None:
    """Return the name of the text that `path` means in the file `includer`, or None."""
    if top.links:
        return top.links.get(includer, {}).get(path)
    # The first release stored no links. It named each text by this path, and kept only the first
    # spelling of a file, so a path that is missing here has been included already.
    name = os.path.normpath(os.path.join(os.path.dirname(includer), path.replace("\\", "/")))
    return name if name in top.includes else None


def held_text(top: Source, source: Source, target: Atom) -> str | None:
    """Return the name of the held text that an `include` means, or None if it is to be skipped."""
    name = linked(top, source.name, target.name)
    if name not in top.includes and not (top.is_lenient and top.includes):
        raise source.error(target.offset, "the base does not hold the text of this file")
    return name if name in top.includes else None
