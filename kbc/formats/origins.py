"""Warns if the source files of a compiled base have changed since it was compiled.

A .kbc file stores the text of each source, and its path relative to the .kbc file. The files on
disk are only compared with those texts: nothing from them reaches an answer or a message.
"""

import os
import warnings
from collections.abc import Iterator, Mapping

from kbc.errors import InputError, InputWarning
from kbc.formats.access import Access
from kbc.formats.files import PathLike, read_regular_file
from kbc.formats.text import decode
from kbc.language.source import Source, split_lines


def relative_to(places: Mapping[str, str], path: PathLike) -> dict[str, str]:
    """Make the places relative to the compiled file at `path`, so a project can move whole."""
    folder = os.path.dirname(os.path.realpath(path))
    return {name: os.path.relpath(place, folder) for name, place in places.items()}


def check_origins(
    source: Source, origins: Mapping[str, str] | None, path: PathLike, access: Access
) -> dict[str, str]:
    """Warn about each source file that differs from its stored text, and return their places.

    `origins` is None for a file of the first release, which stored only the names.
    """
    folder = os.path.dirname(os.path.realpath(path))
    places = {}
    for name in dict.fromkeys([source.name, *source.includes, *source.sheets]):
        if origins is not None and name not in origins:
            continue
        first = os.path.join(folder, name if origins is None else origins[name])
        for place, has_changed in _compared(source, name, [first, name], access):
            places[name] = place
            if has_changed:
                message = (
                    f"{name} has changed since {os.fspath(path)} was compiled from it; "
                    "the answers are those of the old rules until you compile it again"
                )
                warnings.warn(InputWarning(message), stacklevel=2)
            break
    return places


def _compared(
    source: Source, name: str, paths: list[str], access: Access
) -> Iterator[tuple[str, bool]]:
    """Yield (real path, whether it has changed) for each of the paths that can be read."""
    for path in paths:
        try:
            place = os.path.realpath(path)
            if access.permits(place):
                pairs = _texts(source, name, read_regular_file(place, path))
                yield place, any(a != b and split_lines(a) != split_lines(b) for a, b in pairs)
        except (InputError, ValueError):
            continue


def _texts(source: Source, name: str, data: bytes) -> Iterator[tuple[str, str]]:
    """Yield each stored text of a file, paired with the same text as `data` has it."""
    if name not in source.sheets:
        yield source.includes.get(name, source.text), decode(data, name).text
        return
    from kbc.formats.sheets import read_sheet

    for title, sheet in source.sheets[name].items():
        yield sheet.text, read_sheet(data, name, title).text
