"""Guesses the declarations for a decision table that comes without any rules.

Each column's cells show whether it is an atom, or a variable over integers, numbers, dates or text.
The guesses are written as .kb declarations, and `decisions.py` then reads the table as usual.

A guess errs towards numbers and dates, because a cell that does not fit those is an error. Any cell
is a valid text, so `18-21` in a column of texts would be misread in silence.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple
from unicodedata import normalize

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.language.domains import BUILT_IN, Domain, decimal_of, written
from kbc.language.printer import constant_text
from kbc.language.sheets import layout, marks
from kbc.language.sheets.cells import ANY, is_a_test
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.headers import BOUND, QUOTED, continues, header_with, policy_corner
from kbc.language.sheets.names import Names, Spellings
from kbc.language.sheets.numbers import CURRENCY

ATOM = "atom"
_DATE = re.compile(r"[0-9]{4}[-/][0-9]{1,2}[-/][0-9]|[0-9]([./])[0-9]{1,2}\1[0-9]{4}(?![0-9])")
_BESIDE_NUMBERS = re.compile(rf"(?i:not)|(?<=[0-9])[eE](?=[-+]?[0-9])|{CURRENCY.pattern}")
_WORDED_RANGE = re.compile(r"(?i)\b(to|over|under|above|below|than|least|most|more|less|between)\b")
_MAY_HAVE_DECIMALS = re.compile(r"(?<!\.)[.,][0-9]|[0-9][eE]")
_PLAIN_LIST = re.compile(r"[0-9]+(,[0-9]+)+")
# These headers usually mean notes, but are taken for inputs unless they follow the results.
_OFTEN_INPUTS = ("source", "reason")
# The single letters that can be one column's marks. Any other mix, such as `x` and `y` or `N` and
# `F`, is taken for the names of two values.
_LETTERS = ({"y", "n", "x"}, {"t", "f", "x"}, {"j", "n", "x"})
_POLICIES = {"U": "unique", "A": "any", "F": "first", "P": "priority"}
_POLICIES |= {"C+": "sum", "C<": "min", "C>": "max", "C#": "count"}


class Guess(NamedTuple):
    name: str
    values: str  # ATOM, or the set as it would stand in a `var` statement


@dataclass
class Guesses:
    hit: str
    inputs: list[Guess] = field(default_factory=list)
    outputs: list[Guess] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # other guesses that the user should check


def guessed(grid: Grid, outputs: Sequence[str], hit: str | None, budget: Budget) -> Guesses:
    """Guess what each column is. `grid` should not warn, since its cells will be read again."""
    return _Guesser(grid, outputs, budget).guesses(hit)


class _Guesser:
    def __init__(self, grid: Grid, outputs: Sequence[str], budget: Budget) -> None:
        self._grid, self._budget = grid, budget
        place, self._results = header_with(grid, outputs)
        self._header, *body = grid.rows[place:]
        self._decided = sorted(cell.column for cell in self._results.values())
        self._rows = [row for row in budget.watching(body) if self._is_surely_a_rule(row, body)]
        self._names = Names({}, {"number": BUILT_IN["number"]})
        self._remarks: list[str] = []

    def guesses(self, hit: str | None) -> Guesses:
        corner = policy_corner(self._header, self._rows)
        found = Guesses(self._policy(corner, hit), remarks=self._remarks)
        for head in self._header.cells.values():
            cells = self._cells(head)
            if head.column in self._decided or head is corner or self._is_no_input(head, cells):
                continue
            name = "_".join(head.text.split()) if re.search("[\r\n]", head.text) else head.text
            if any(each.name == name for each in found.inputs) or name in self._results:
                continue  # The reader of the table will refuse it.
            found.inputs.append(Guess(name, self._input(head, cells)))
            if self._follows_the_results(head):
                self._remarks.append(f"{head.quoted} is an input, though it follows the results")
        for name, head in self._results.items():
            found.outputs.append(Guess(name, self._output(head, found.hit)))
        return found

    def _is_surely_a_rule(self, row: Row, body: Sequence[Row]) -> bool:
        """Say whether a row is surely a rule, so that its cells show what the columns hold."""
        if layout.repeats(row, self._header) or row.cells.keys().isdisjoint(self._decided):
            return False
        if row is body[0] and continues(row, self._header, self._results.values()):
            return False
        if layout.is_units(row, body) and len(body) > 1:
            units = [cell for cell in row.cells.values() if not _is_numeric(cell.text)]
            if any(c.text not in ANY and _is_numeric(body[-1].at(c.column).text) for c in units):
                return False
        is_merged = row.may_be_title and len(row.cells) == len(self._header.cells) > 1
        is_worded = any(map(str.isalpha, row.first.text)) and not marks.is_mark(row.first)
        return not (is_merged and is_worded and self._is_a_heading(row, body))

    @staticmethod
    def _is_a_heading(row: Row, body: Sequence[Row]) -> bool:
        """Say whether a row of one repeated text is a heading. `low, low, low` may be a rule."""
        other = next((each for each in body if not each.may_be_title), row)
        cells = [cell for cell in other.cells.values() if cell.text not in ANY]
        return " " in row.first.text or any(_is_numeric(c.text) or marks.is_mark(c) for c in cells)

    def _cells(self, head: Cell) -> list[Cell]:
        self._budget.check()
        return [row.cells[head.column] for row in self._rows if head.column in row.cells]

    def _policy(self, corner: Cell | None, hit: str | None) -> str:
        """Take the hit policy from the corner, where DMN's notation has it, unless one is given."""
        own = _POLICIES.get(corner.text) if corner else None
        if corner and not (own or hit):
            message = f"the hit policy {corner.quoted} gives lists, which only a DMN file can"
            raise self._grid.error(corner, message, "choose another with --hit")
        if corner and own != hit:
            verb = "takes the place of" if hit else "goes by"
            self._remarks.append(f"hit {hit or own} {verb} the {corner.quoted} in {corner.name}")
        return hit or own or "unique"

    def _follows_the_results(self, head: Cell) -> bool:
        return self._header.first.column < self._decided[0] and self._decided[-1] < head.column

    def _is_no_input(self, head: Cell, cells: Sequence[Cell]) -> bool:
        """Say whether a column is empty, or holds notes or the numbers of the rows."""
        is_late = self._follows_the_results(head)
        if layout.heads_notes(head):
            return is_late or head.text.casefold() not in _OFTEN_INPUTS
        if not cells or (is_late and layout.labels_rows(head)):
            return True
        texts = {cell.text for cell in cells}
        is_unique = len(texts) == len(self._rows)
        is_plain = not any(text in ANY or is_a_test(text) for text in texts)
        has_others = len(self._header.cells) > len(self._decided) + 1
        return layout.labels_rows(head) and is_unique and is_plain and has_others

    def _input(self, head: Cell, cells: Sequence[Cell]) -> str:
        """Guess the values of an input column, in the form of `Guess.values`."""
        cells = [cell for cell in cells if cell.text not in ANY]
        if _are_marks(cells):
            return ATOM
        kind = _kind_of(cells, _is_a_numeric_test)
        if kind == "text":
            self._note_a_second_spelling(head, cells)
            return kind
        words = re.split(r"[\s_()\[\]]+", head.text.strip(" )].="))
        is_an_end = BOUND.fullmatch(words[0].rstrip(".")) or BOUND.fullmatch(words[-1])
        if is_an_end and not any(is_a_test(cell.text) for cell in cells):
            message = f"{head.quoted} looks like one end of a range, but a plain cell is one value"
            hint = "use one column with cells such as 18..25 or >= 65, or give it another header"
            raise self._grid.error(head, message, hint)
        # Here `1,5` may be a list, so it is no evidence of decimals. If the column is then taken
        # for integers, the reader refuses that cell as ambiguous.
        if self._grid.delimiter == ",":
            cells = [cell for cell in cells if not _PLAIN_LIST.fullmatch(cell.text)]
        return "integer" if kind == "number" and self._are_whole(cells) else kind

    def _output(self, head: Cell, hit: str) -> str:
        """Guess the values of a result column, in the form of `Guess.values`."""
        cells = [cell for cell in self._cells(head) if cell.text not in ANY]
        if hit == "count":
            return f"0..{max(1, len({cell.text for cell in cells}))}"
        if hit == "sum":
            return _totals(self._numbers(cells))
        self._refuse_a_formula(cells)
        texts = list(dict.fromkeys(_unquoted(cell.text) for cell in cells))
        if hit == "priority" and texts:
            self._note_a_second_spelling(head, cells)
            # A variable with one value would count as decided even where no row matches.
            if len(texts) == 1:
                texts.append("another" if texts[0].casefold() == "other" else "other")
            values = (int(t) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", t) else t for t in texts)
            return "{" + ", ".join(map(constant_text, values)) + "}"
        if hit not in ("min", "max") and _are_marks(cells):
            return ATOM
        kind = _kind_of(cells, _is_numeric)
        # Results are never compared, so `10%` and `15%` may as well be texts.
        if kind == "number" and self._numbers(cells):
            return "integer" if self._are_whole(cells) else kind
        if kind == "date" and not all(is_a_test(text) for text in texts):
            return kind
        self._note_a_second_spelling(head, cells)
        return "text"

    def _numbers(self, cells: Sequence[Cell]) -> list[Fraction]:
        """Read the cells that are numbers. The reader of the table will report the others."""
        found = []
        for cell in self._budget.watching(cells):
            with suppress(InputError):
                found.append(Fraction(written(self._names.number(self._grid, cell, "number"))))
        return found

    def _are_whole(self, cells: Sequence[Cell]) -> bool:
        doubtful = {cell.text: cell for cell in cells if _MAY_HAVE_DECIMALS.search(cell.text)}
        for cell in self._budget.watching(doubtful.values()):
            with suppress(InputError):
                values = self._names.values(self._grid, cell, "number")
                if isinstance(values, Domain):
                    numbers = [cut[0] for cut in values.cuts if not isinstance(cut[0], float)]
                else:
                    numbers = [Fraction(written(value)) for value in values]
                if any(number.denominator != 1 for number in numbers):
                    return False
        return True

    def _note_a_second_spelling(self, head: Cell, cells: Sequence[Cell]) -> None:
        """Remark on two texts that differ only in letter case, spacing or the like."""
        first: dict[str, str] = {}
        for text in (_unquoted(cell.text) for cell in cells):
            plain = " ".join(normalize("NFKC", text).casefold().rstrip(".").split())
            if (other := first.setdefault(plain, text)) != text:
                self._remarks.append(f"'{other}' and '{text}' are two values of {head.quoted}")
                return

    def _refuse_a_formula(self, cells: Sequence[Cell]) -> None:
        """Refuse a bare name among quoted results: in DMN's notation it refers to a variable."""
        heads = {cell.text for cell in self._header.cells.values()}
        if any(QUOTED.fullmatch(cell.text) for cell in cells):
            for cell in cells:
                if cell.text in heads or re.fullmatch(r"[^\W\d]\w*(\.[^\W\d]\w*)+", cell.text):
                    hint = "write a value, or put it in double quotes like the others"
                    raise self._grid.error(cell, f"{cell.quoted} is not a constant", hint)


def _unquoted(text: str) -> str:
    match = QUOTED.fullmatch(text)
    return match[1] if match else text


def _are_marks(cells: Sequence[Cell]) -> bool:
    """Say whether a column has only marks, apart from typos for the marks that it has."""
    distinct = {cell.text: cell for cell in cells}.values()
    parts = [c._replace(text=part.strip()) for c in distinct for part in c.text.split("|")]
    spelt = {marks.spelling(part) for part in parts if marks.is_mark(part)}
    letters = {text for text in spelt if len(text) == 1 and text.isalpha()}
    if letters == {"x", "y"} or not any(letters <= each for each in _LETTERS):
        return False
    words = Spellings(text for text in spelt if len(text) > 1)
    others = (part.text for part in parts if not marks.is_mark(part))
    return all(len(spelt) > 1 and words.nearest(text) for text in others)


def _is_numeric(text: str) -> bool:
    """Say whether a text has digits and no words, like a number, a date or a range of them."""
    if not re.search("[0-9]", text) or re.search('["“„]', text):
        return False
    return not re.search(r"[^\W\d]", text) or not re.search(
        r"[^\W\d]", _BESIDE_NUMBERS.sub("", text.replace("T00:00", ""))
    )


def _is_a_numeric_test(text: str) -> bool:
    """Say whether a cell is meant to test a number, even if it does so with a unit or in words."""
    if _is_numeric(text):
        return True
    is_a_range = (is_a_test(text) and text[:3].lower() != "not") or _WORDED_RANGE.search(text)
    return bool(is_a_range and re.search(r"(?<!\w)[0-9]", text) and text[0] not in '"“„')


def _kind_of(cells: Sequence[Cell], is_numeric: Callable[[str], bool]) -> str:
    """Return `number`, `date` or `text`."""
    texts = Counter(cell.text for cell in cells)
    numeric = [text for text in texts if is_numeric(text)]
    has_tests = any(is_a_test(text) and text[:3].lower() != "not" for text in numeric)
    is_coded = any(re.fullmatch("0[0-9]+", text) for text in numeric)  # as postal codes are
    is_mostly_numeric = 2 * sum(texts[text] for text in numeric) >= max(1, len(cells))
    if not has_tests and (is_coded or not is_mostly_numeric):
        return "text"
    return "date" if 2 * sum(bool(_DATE.search(t)) for t in numeric) >= len(numeric) else "number"


def _totals(numbers: Sequence[Fraction]) -> str:
    """Write a range that holds every sum of some of the numbers, and at least two values."""
    places = max((len(written(decimal_of(n)).partition(".")[2]) for n in numbers), default=0)
    low, high = sum(n for n in numbers if n < 0), sum(n for n in numbers if n > 0)
    ends = (
        Decimal(f"{int(end * 10**places)}E-{places}") for end in (low, high if high or low else 1)
    )
    return "..".join(map(written, ends))
