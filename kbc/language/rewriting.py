"""Edits to .kb text that leave everything else as the user wrote it.

Revising or merging a base changes the user's own file. Printing its syntax tree again would lose
the comments and the layout, so a change is an `Edit`, which replaces one span. All the edits of a
text refer to its original offsets, and `apply` makes them together.
"""

import re
from collections.abc import Container, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from kbc.budget import Budget
from kbc.language.parser import tokens_of
from kbc.language.printer import name_text, quoted
from kbc.language.source import LINE_END, Source
from kbc.language.syntax import name_of


class Edit(NamedTuple):
    """A replacement of the characters from `start` up to `end` by `text`."""

    start: int
    end: int
    text: str


def apply(text: str, edits: Iterable[Edit]) -> str:
    """Return the text with the edits made. They may not overlap."""
    pieces = []
    done = 0
    for start, end, replacement in sorted(edits):
        pieces += [text[done:start], replacement]
        done = end
    return "".join([*pieces, text[done:]])


def line_end_of(text: str) -> str:
    first = LINE_END.search(text)
    return first[0] if first else "\n"


def appended(text: str, lines: Iterable[str]) -> str:
    """Return the text with lines added. They get the same line ends as its first line."""
    newline = line_end_of(text)
    text = text.removesuffix("\x1a")  # Some tools stop reading at this old end-of-file mark.
    opening = newline if text and not text.endswith(("\r", "\n")) else ""
    return text + opening + "".join(line + newline for line in lines)


def without_attribute(before: str, after: str) -> str:
    """Join the text on both sides of a removed attribute, dropping its comma or empty brackets."""
    before, after = before.rstrip(), after.lstrip()
    if not before.endswith("["):
        before = before.removesuffix(",")
        return before + after if after.startswith((",", "]")) else f"{before} {after}"
    if after.startswith("]"):
        return before[:-1] + re.sub(r"\A\](\s|(#|//)[^\r\n]*)*", "", after)
    return before + after.removeprefix(",").lstrip()


def weakening(end: int, *markers: str) -> Edit:
    """Return the edit that appends `unless MARKER`, for each marker, at the offset `end`."""
    return Edit(end, end, "".join(f" unless {marker}" for marker in markers))


def commenting_out(source: Source, start: int, end: int) -> list[Edit]:
    """Return the edits that comment out each line of the span from `start` to `end`."""
    lines = range(source.line_of(start), source.line_of(end - 1) + 1)
    return [Edit(source.start_of(line), source.start_of(line), "# ") for line in lines]


def deleting(source: Source, start: int, end: int) -> Edit:
    """Return the edit that deletes each line of a span, with any comment on it."""
    line_end = LINE_END.search(source.text, end)
    first = source.start_of(source.line_of(start))
    return Edit(first, line_end.end() if line_end else len(source.text), "")


def renaming_atoms(source: Source, spellings: Mapping[str, str], budget: Budget) -> list[Edit]:
    """Return the edits that replace each name in `spellings` by its new text."""
    tokens = tokens_of(source, budget) if spellings else ()
    edits = []
    for token in tokens:
        if token.kind in ("NAME", "QUOTED"):
            name = name_of(token)
            if name in spellings:
                edits.append(Edit(token.start, token.end, spellings[name]))
    return edits


def renaming_rules(
    source: Source,
    heads: Iterable[int],
    names: Mapping[str, str],
    defaults: Container[str],
    budget: Budget,
) -> list[Edit]:
    """Return the edits that rename rules as `names` says.

    A name is changed at the offsets `heads`, after `weaken`, and in a default's `ab(...)`.
    """
    edits = []
    at_heads = set(heads)
    before = ["", ""]
    for token in tokens_of(source, budget):
        if token.kind in ("NAME", "QUOTED"):
            name = name_of(token)
            refers = token.start in at_heads or before[1] == "_WEAKEN"
            # A name in quotes may hold its arguments, or its ab(, too.
            prefix = "ab(" if token.kind == "QUOTED" and name.startswith("ab(") else ""
            head = name if name in names else re.split("[(,)]", name.removeprefix(prefix))[0]
            is_its_atom = (prefix or before == ["ab", "_OPEN"]) and head in defaults
            if (refers or is_its_atom) and head in names:
                spell = quoted if token.kind == "QUOTED" else name_text
                new = prefix + names[head] + name[len(prefix + head) :]
                edits.append(Edit(token.start, token.end, spell(new)))
        before = [before[1], token.text if token.kind == "NAME" else token.kind]
    return edits


def include_edits(source: Source) -> Iterable[tuple[str, Edit]]:
    """Yield each `include`'s path, with an edit that deletes the statement."""
    tokens = list(tokens_of(source)) if re.search("include", source.text, re.I) else []
    for place, token in enumerate(tokens):
        if token.kind == "_INCLUDE":
            path, after = tokens[place + 1 : place + 3]
            end = after.end if after.kind == "_STOP" else path.end
            yield name_of(path), Edit(token.start, end, "")


def path_edits(source: Source) -> Iterable[tuple[str, Edit]]:
    """Yield the path of each included file and each table, with an edit that deletes it."""
    for word, path in pairwise(tokens_of(source)):
        if word.kind in ("_INCLUDE", "_TABLE", "_FROM"):
            yield name_of(path), Edit(path.start, path.end, "")
