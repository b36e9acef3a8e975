"""Reads *marks*: the words and signs by which a cell says yes or no.

Most have one meaning. An x and a dash do not: an x may tick a box or cross it out, and in a truth
table both mean "either". So these two are read by what the other cells hold, and are refused where
that leaves two readings.
"""

import re
from collections.abc import Iterable, Sequence

from kbc.errors import InputError
from kbc.language.sheets.grid import Cell, Grid

_TICKS = {*"✓✔☑✅√🗸"}
_CROSSES = {*"✗✘✕✖❌❎"}
_EXES = {"x", "×", "☒"}
_DASHES = {"-", "–", "—"}
# Spreadsheets save their Booleans in the user's language.
_TRUE = {*_TICKS, "1", "yes", "y", "true", "t", "on", "wahr", "ja", "j", "vrai", "oui"}
_FALSE = {*_CROSSES, "☐", "0", "no", "n", "false", "f", "off", "falsch", "nein", "faux", "non"}
WORDS = sorted(word for word in _TRUE | _FALSE if word.isalpha())
_MARKS = "x, 1, yes, true or a tick allows it; -, 0, no or false does not"


def spelling(cell: Cell) -> str:
    """Return a cell's text in the form that the sets above use: lower case, and `1` for `1.00`."""
    text = cell.text.casefold().removesuffix("\ufe0f")  # the selector for a coloured emoji
    return text[0] if text[:1] in "01" and re.fullmatch(r"[01][.,]00?", text) else text


def plain_truth(text: str) -> bool | None:
    """Return the truth value of a spelling that is never ambiguous, or else None."""
    return True if text in _TRUE else False if text in _FALSE else None


def is_mark(cell: Cell) -> bool:
    text = spelling(cell)
    return plain_truth(text) is not None or text in _EXES or text in _DASHES


def mark(grid: Grid, cell: Cell) -> bool:
    """Say whether a cell means yes. Here an x does, and a dash or an empty cell does not."""
    if cell.text and not is_mark(cell):
        raise grid.error(cell, f"{cell.quoted} is not a mark", _MARKS)
    text = spelling(cell)
    return text in _TRUE or text in _EXES


class Marks:
    """The kinds of mark among some cells. Each attribute is the first such cell, or None."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        first: dict[str, Cell] = {}
        for cell in cells:
            first.setdefault(cell.text, cell)
        self._spelt = [(spelling(cell), cell) for cell in first.values()]
        self.yes, self.no = self._first(_TRUE), self._first(_FALSE)
        self.tick, self.cross = self._first(_TICKS), self._first(_CROSSES)
        self.ex, self.dash = self._first(_EXES), self._first(_DASHES)

    def _first(self, kind: set[str]) -> Cell | None:
        return next((cell for text, cell in self._spelt if text in kind), None)


def check_matrix(grid: Grid, cells: Iterable[Cell]) -> None:
    """Refuse a matrix whose x or whose crosses could mean the opposite."""
    marks = Marks(cells)
    if marks.ex and (other := marks.tick or (marks.no and marks.yes)):
        grid.refuse(_two_readings(grid, marks.ex, other, "yes or no", "write yes or no"))
    if marks.cross and not (marks.yes or marks.ex):
        message = f"{marks.cross.quoted} could mean yes or no, since nothing else is allowed"
        raise grid.error(marks.cross, message, "write x for what is allowed")


def check_observations(grid: Grid, cells: Iterable[Cell]) -> None:
    """Refuse an x among ticks, where it could mean "no" as well as "not observed"."""
    marks = Marks(cells)
    if marks.ex and marks.tick:
        raise _two_readings(grid, marks.ex, marks.tick, "no or unknown", "write no, or nothing")


def wildcards(grid: Grid, columns: Sequence[Sequence[Cell]]) -> list[set[str]]:
    """Find, for each yes/no column of a list, the spellings that mean "either" there."""
    table = Marks(cell for column in columns for cell in column)
    found: list[set[str]] = []
    for own in map(Marks, columns):
        found.append(set())
        doubtful = own.ex or own.dash
        if own.ex and table.tick:
            grid.refuse(_two_readings(grid, own.ex, table.tick, "yes or no", "write yes, no or *"))
        elif doubtful and own.yes and own.no:
            if not grid.was_misread(doubtful, f"{doubtful.quoted} means either here"):
                found[-1] = _EXES | _DASHES
        elif table.yes and table.no and (own.yes or own.no or not (own.ex and own.dash)):
            # The table has plain words for both truths, so this mark may well be a third thing.
            for cell, other, word in ((own.ex, table.yes, "yes"), (own.dash, table.no, "no")):
                if cell:
                    readings, hint = f"{word} or either", f"write {other.text}, or * for either"
                    grid.refuse(_two_readings(grid, cell, other, readings, hint))
    return found


def _two_readings(grid: Grid, cell: Cell, other: Cell, readings: str, hint: str) -> InputError:
    message = f"{cell.quoted} could mean {readings}, since {other.name} has {other.quoted}"
    return grid.error(cell, message, hint)
