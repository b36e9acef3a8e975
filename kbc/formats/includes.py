"""`include`: the statements of other files, and keeping their paths right.

Files are read once, when a base is loaded, and only through an `Access`. The source then holds
their texts, so a revision, a pickle or a compiled file never goes back to the file system.
"""

import os
from dataclasses import replace

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.formats.access import Access
from kbc.formats.files import PathLike
from kbc.language import rewriting
from kbc.language.blocks import Located, parse_in_blocks
from kbc.language.parser import parse_statements
from kbc.language.printer import quoted
from kbc.language.source import Source
from kbc.language.syntax import Atom, Declaration


def parse_with_includes(
    top: Source,
    budget: Budget,
    access: Access | None = None,
    faults: Faults | None = None,
    in_blocks: bool = True,
) -> tuple[Source, list[Located]]:
    """Parse a text, with each file's statements in place of the first `include` that names it.

    The source that is returned with them holds the included texts. Without `access`, `top` must
    hold those already. With `faults`, statements that do not parse are noted there and left out.
    Ground rules come `in_blocks`, unless their syntax trees are wanted.
    """
    parse = parse_in_blocks if in_blocks else parse_statements
    loader = _Loader(top, access) if access else None
    statements: list[Located] = []
    seen = {top.name}
    path = [(top, iter(parse(top, budget, faults)))]
    while path:
        source, rest = path[-1]
        for statement in rest:
            if not (isinstance(statement, Declaration) and statement.word == "include"):
                statements.append((source, statement))
                continue
            (target,) = statement.names
            assert isinstance(target, Atom)
            name = loader.fetch(source, target) if loader else _held(top, source, target)
            if any(name == open_source.name for open_source, _ in path):
                raise source.error(target.offset, f"{name} includes itself", "break the cycle")
            if name is not None and name not in seen:
                seen.add(name)
                text = (loader.texts if loader else top.includes)[name]
                inner = Source(name, text, warns=top.warns)
                path.append((inner, iter(parse(inner, budget, faults))))
                break
        else:
            path.pop()
    completed = loader.completed() if loader else top
    return completed, statements


class _Loader:
    """A loader that reads each included file once, however many spellings lead to it."""

    def __init__(self, top: Source, access: Access) -> None:
        self._top = top
        self._access = access
        self.texts: dict[str, str] = {}
        self._links: dict[str, dict[str, str]] = {}
        self._names = {place: name for name, place in top.places.items()}

    def fetch(self, source: Source, target: Atom) -> str:
        """Load the file that this `include` means into `texts`, and return its name."""
        try:
            has_file = source.name in self._names.values()
            name, place = self._access.locate(source.name, target.name, has_file)
            if place not in self._names:
                self.texts[name] = self._access.read(name, place)
                self._names[place] = name
        except InputError as error:
            if error.line is not None:
                raise
            message = f"{error.file}: {error.message}" if error.file else error.message
            hint = error.hint or "the path is relative to the file that includes it"
            raise source.error(target.offset, message, hint) from None
        self._links.setdefault(source.name, {})[target.name] = self._names[place]
        return self._names[place]

    def completed(self) -> Source:
        """Return the top source, with the texts, links and places of all that was fetched."""
        if not self.texts:
            return self._top
        places = {name: place for place, name in self._names.items()}
        return replace(self._top, includes=self.texts, links=self._links, places=places)


def _linked(top: Source, includer: str, path: str) -> str | None:
    """Return the name of the text that `path` means in the file `includer`, or None."""
    if top.links:
        return top.links.get(includer, {}).get(path)
    # The first release stored no links. It named each text by this path, and kept only the first
    # spelling of a file, so a path that is missing here has been included already.
    name = os.path.normpath(os.path.join(os.path.dirname(includer), path.replace("\\", "/")))
    return name if name in top.includes else None


def _held(top: Source, source: Source, target: Atom) -> str | None:
    """Return the name of the held text that an `include` means, or None if it is to be skipped."""
    name = _linked(top, source.name, target.name)
    if name not in top.includes and not (top.is_lenient and top.includes):
        raise source.error(target.offset, "the base does not hold the text of this file")
    return name if name in top.includes else None


def saved_at(source: Source, path: PathLike) -> Source:
    """Return the source to save at `path`, with its includes still meaning the same rules.

    They are written out in full if the base has travelled without the files, or those are gone.
    """
    if not source.includes:
        return source
    places = [source.places.get(name, "") for name in source.includes]
    if os.path.realpath(path) in places:
        raise InputError("the base includes this file", file=os.fspath(path), hint="name another")
    if not all(map(os.path.isfile, places)):
        return inlined(source)
    folder = os.path.realpath(os.path.dirname(path))
    edits = []
    for written, edit, _ in rewriting.include_edits(source):
        place = source.places[source.links[source.name][written]]
        if os.path.realpath(os.path.join(folder, written.replace("\\", "/"))) != place:
            edits.append(edit._replace(text=quoted(_path_to(source, written, place, folder))))
    return replace(source, text=rewriting.apply(source.text, edits))


def _path_to(source: Source, written: str, place: str, folder: str) -> str:
    """Return a path from `folder` to `place`, by the user's symbolic links if they lead there."""
    path = os.path.relpath(source.links[source.name][written], folder)
    leads_there = os.path.realpath(os.path.join(folder, path)) == place
    return path if leads_there else os.path.relpath(place, folder)


def inlined(top: Source) -> Source:
    """Make one text, with each included file in place of the first statement that names it."""
    seen = set()
    pieces = []
    pending: list[str | Source] = [top]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item.name not in seen:
            seen.add(item.name)
            parts: list[str | Source] = []
            done = 0
            for path, _, statement in rewriting.include_edits(item):
                name = _linked(top, item.name, path)
                parts.append(item.text[done : statement.start])
                if name is not None:
                    parts += [Source(name, top.includes[name]), "\n"]
                done = statement.end
            pending += reversed([*parts, item.text[done:]])
    return replace(top, text="".join(pieces), includes={}, links={}, places={})
