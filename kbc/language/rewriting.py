"""Edits to .kb text that leave everything else as the user wrote it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from kbc.language.source import LINE_END, Source
from kbc.language.syntax import Statement, atoms_of


class Edit(NamedTuple):
    start: int
    end: int
    text: str


def apply(text: str, edits: Iterable[Edit]) -> str:
    """The edits may not overlap."""
    pieces, done = [], 0
    for start, end, replacement in sorted(edits):
        pieces += [text[done:start], replacement]
        done = end
    return "".join([*pieces, text[done:]])


def line_end_of(text: str) -> str:
    first = LINE_END.search(text)
    return first[0] if first else "\n"


def appended(text: str, lines: Iterable[str]) -> str:
    newline = line_end_of(text)
    text = text.removesuffix("\x1a")  # some tools stop reading at this old end-of-file mark
    opening = newline if text and not text.endswith(("\r", "\n")) else ""
    return text + opening + "".join(line + newline for line in lines)


def weakening(end: int, marker: str) -> Edit:
    """For the rule whose formula ends at `end`."""
    return Edit(end, end, f" unless {marker}")


def commenting_out(source: Source, start: int, end: int) -> list[Edit]:
    lines = range(source.line_of(start), source.line_of(end - 1) + 1)
    return [Edit(source.start_of(line), source.start_of(line), "# ") for line in lines]


def renaming_atoms(statements: Iterable[Statement], spellings: Mapping[str, str]) -> list[Edit]:
    """`spellings` gives the new text for some atoms' names."""
    return [
        Edit(atom.offset, atom.end, spellings[atom.name])
        for statement in statements
        for atom in atoms_of(statement)
        if atom.name in spellings and atom.is_written
    ]
