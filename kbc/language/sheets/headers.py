"""Finds the header row of a decision table, and the names in it.

The header is recognised by the names of the results, since titles may stand above it. A table may
also be laid out in DMN's notation, with a letter for the hit policy in the corner and a row of
types below the names. `decisions.py` and `guessing.py` share these functions, so that they see the
same header.
"""

import re
from collections.abc import Iterable, Sequence

from kbc.language.sheets.cells import is_a_test
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.names import Spellings, find_heading

# Words and signs that make a column one end of a range. `age (from)` must not be read as `age` with
# a unit, because an 18 below it does not mean `age = 18`.
BOUND = re.compile(
    r"(?i)[<>≤≥]|(?<![^\W_])(min|max|minimum|maximum|from|to|until|over|under|above|below|lower"
    r"|upper|least|most|not|von|bis|ab)(?![^\W_])"
)
QUOTED = re.compile(r'["“„]([^"“”„]*)["“”]')
_POLICY = re.compile(r"[UAFPRO]|C[+<>#]?")
_TYPE = re.compile(r"(?i)string|text|integer|int|long|number|double|decimal|boolean|bool|date")


def header_with(grid: Grid, results: Sequence[str]) -> tuple[int, dict[str, Cell]]:
    """Return the index of the row that names all the results, and the header cell of each."""
    wanted = Spellings(results)

    def named_in(place: int) -> dict[str, Cell]:
        cells = list(reversed(grid.rows[place].cells.values()))
        found = {name: cell for cell in cells if (name := name_in(wanted, cell.text))}
        return found | {cell.text: cell for cell in cells if cell.text in results}

    places = [place for place, row in enumerate(grid.rows) if not row.may_be_title]
    places = places or list(range(len(grid.rows)))
    best, found = places[0], dict[str, Cell]()
    for place in places:
        own = named_in(place)
        is_whole = len(own) == len(set(results))
        # In a header of two rows, a result may span both, and the lower names the conditions.
        if len(own) > len(found) or (is_whole and place == best + 1):
            best, found = place, own
        elif len(found) == len(set(results)):
            break
    header = grid.rows[best]
    above = [grid.rows[place] for place in places if place < best]
    if header.first in found.values() and any(r.cells.keys() == header.cells.keys() for r in above):
        hint = "give each rule a row, with the names in a row above them"
        raise grid.error(header.first, "this table seems to have a column for each rule", hint)
    if missing := [name for name in results if name not in found]:
        hint = Spellings(cell.text for cell in header.cells.values()).hint(missing[0])
        message = f"this table has no column for the result {missing[0]}"
        raise grid.error(header.first, message, hint)
    return best, {name: found[name] for name in results}


def name_in(names: Spellings[str], text: str) -> str | None:
    """Find the name in a header cell. The cell may add a unit, but no word such as `from`."""
    name = find_heading(names, text)
    return None if name and len(BOUND.findall(text)) > len(BOUND.findall(name)) else name


def policy_corner(header: Row, rows: Sequence[Row]) -> Cell | None:
    """Return the first cell if it is a hit policy's letter, above the rules' numbers or names."""
    corner = header.first
    if not (_POLICY.fullmatch(corner.text) and len(header.cells) > 2 and rows):
        return None
    texts = [row.at(corner.column).text for row in rows]
    is_counted = texts == [str(number) for number in range(1, len(rows) + 1)]
    is_named = all(" " in text and text[0].isalpha() and not is_a_test(text) for text in texts)
    return corner if is_counted or (is_named and len(set(texts)) == len(texts)) else None


def continues(row: Row, header: Row, results: Iterable[Cell]) -> bool:
    """Say whether the first row under a header is still part of it, as in DMN's notation.

    Such a row gives the type of each column. Or it lists the inputs' values, in which case the cell
    of the hit policy is merged over both rows.
    """
    corner = header.first
    is_spanned = _POLICY.fullmatch(corner.text) and row.at(corner.column).text == corner.text
    if is_spanned and row.cells.keys().isdisjoint(cell.column for cell in results):
        return True
    return len(row.cells) > 1 and all(_TYPE.fullmatch(cell.text) for cell in row.cells.values())
