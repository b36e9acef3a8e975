"""Finds which files a base includes, and which bases a changed file affects.

`kbc lint` uses this to go from a list of changed files to the bases that need checking. Only the
paths in each text are read, so it works even if a base has errors or names a file that is missing.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.files import read_regular_file, suffix_of
from kbc.formats.registry import FORMATS, choose_format, is_a_sheet
from kbc.formats.text import decode
from kbc.language.rewriting import path_edits

# These are the extensions of the files that can name others.
_BASES = {suffix for format in FORMATS.values() if format.includes for suffix in format.suffixes}
_NOT_THE_USERS = ("node_modules", "site-packages", "__pycache__")


def dependencies(path: str) -> set[str]:
    """Return each file that a base includes, imports or reads a table from, directly or not."""
    found: dict[str, str] = {}  # by the real path, since a cycle may have ever new spellings
    pending = [path]
    while pending:
        for each in _named_in(pending.pop()):
            if os.path.realpath(each) not in found:
                found[os.path.realpath(each)] = each
                pending.append(each)
    return set(found.values())


def affected_bases(changed: Sequence[str], folder: str, budget: Budget) -> list[str]:
    """Return the top-level bases that are among the `changed` files, or depend on one of them.

    A base is top-level if no other base under `folder` names it. A changed table that no base reads
    adds nothing to the result.
    """
    own = [path for path in changed if suffix_of(path) in _BASES]
    parts: dict[str, tuple[str, set[str]]] = {}
    for path in (*own, *_bases_under(folder, budget)):
        budget.check()
        if os.path.realpath(path) not in parts:
            parts[os.path.realpath(path)] = path, set(map(os.path.realpath, dependencies(path)))
    # Files that include each other are all kept, so that the cycle is reported.
    included = {part for place, (_, own_parts) in parts.items() for part in own_parts - {place}}
    included -= {place for place, (_, own_parts) in parts.items() if place in own_parts}
    places = set(map(os.path.realpath, changed))
    return [
        path
        for place, (path, own_parts) in parts.items()
        if place not in included and not places.isdisjoint({place, *own_parts})
    ]


def sheets_among(paths: Sequence[str], format: str | None) -> list[str]:
    """Return the files that are read as a sheet alone, if outputs are named."""
    return [path for path in paths if is_a_sheet(path, format)]


def _bases_under(top: str, budget: Budget) -> Iterator[str]:
    for folder, inner, names in budget.watching(os.walk(top)):
        inner[:] = sorted(name for name in inner if name[0] != "." and name not in _NOT_THE_USERS)
        paths = (os.path.normpath(os.path.join(folder, name)) for name in sorted(names))
        yield from (path for path in paths if suffix_of(path) in _BASES)


def _named_in(path: str) -> list[str]:
    written: list[str] = []
    with suppress(InputError):  # What is wrong with a file is for its reader to say.
        source = replace(decode(read_regular_file(path, path), path), warns=False)
        format = choose_format(path, source.plain, None)
        if format.is_kb:
            written.extend(name for name, _ in path_edits(source))
        elif format.includes:
            from kbc.formats.features.uvl import imported_paths

            written.extend(imported_paths(source))
    folder = os.path.dirname(path)
    return [os.path.join(folder, name.replace("\\", "/")) for name in written if "\0" not in name]
