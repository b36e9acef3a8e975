"""Checks the path that a base is to be saved at, and tells what its extension asks for.

These checks need only the path, so a command can make them before it starts any long work.
"""

import os
from pathlib import Path

from kbc.errors import InputError
from kbc.formats import container
from kbc.formats.files import PathLike, check_writable, suffix_of
from kbc.formats.registry import FORMATS, Subject, Writer, writers_of


def check_kb_target(path: PathLike) -> None:
    """Refuse another format's name, under which .kb text would not open again."""
    name = os.fspath(path)
    others = [suffix for each in FORMATS.values() if not each.is_kb for suffix in each.suffixes]
    if name == "-" or suffix_of(name) in (container.SUFFIX, *others):
        raise InputError("the result is .kb text", file=name, hint="name a file that ends in .kb")
    check_writable(path)


def feature_writer(path: PathLike) -> Writer | None:
    """Return the writer that this extension means for a feature model, if there is one."""
    suffix = suffix_of(os.fspath(path))
    formats = (
        each for each in FORMATS.values() if each.is_feature_model and suffix in each.suffixes
    )
    return next((writer for each in formats for writer in each.writers), None)


def circuit_dialect(path: PathLike) -> str | None:
    """Name the writer if the extension asks for a bare circuit, rather than for a .kbc file."""
    extension = suffix_of(os.fspath(path))[1:]
    writers = writers_of(Subject.CIRCUIT).values()
    return next((writer.name for writer in writers if extension in writer.aliases), None)


def check_compiled_target(path: PathLike) -> None:
    """Refuse to overwrite a file of another kind, so that a slip after -o cannot destroy rules."""
    check_writable(path)
    target = Path(path)
    if circuit_dialect(path) or target.suffix.lower() == container.SUFFIX or not target.is_file():
        return
    with target.open("rb") as file:
        start = file.read(len(container.MAGIC))
    if start and not container.is_container(start):
        message = "this file exists and is not a compiled base, so it will not be replaced"
        raise InputError(message, file=os.fspath(path), hint="choose a name ending in .kbc")
