"""Interprets a cell of a CSV file or a workbook as a value of a variable or an atom.

Such text follows the habits of its author: `1,5` may be a decimal, and `x` may mean yes or unknown.
These questions are settled once for a file, from a sample of its first records, with the same code
that reads the tables of a base (`kbc.language.sheets`).
"""

import re
from collections.abc import Callable, Iterable, Sequence

from kbc.caching import cached_property
from kbc.errors import InputError
from kbc.formats.records.values import BadCell
from kbc.language.arithmetic import Number
from kbc.language.domains import Domain, decimal_of, has_number, value_at
from kbc.language.pasted import plain_name
from kbc.language.sheets import cells, marks
from kbc.language.sheets.constants import CellError, Constants
from kbc.language.sheets.grid import Cell, Grid, Row
from kbc.language.sheets.names import Names
from kbc.language.syntax import Value

_UNKNOWN = ("-", "–", "—", "*", "?")
_LEVELS = {"high": True, "low": False}
_GUARD = re.compile(r"\A'\s*(?=[-=+@])")  # kbc writes ' before what looks like a formula.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_SIGNS = {"x": True, "×": True, "☒": True, "-": False, "–": False, "—": False}


class _Sample(Grid):
    """Some cells of a file, which show its decimal mark. Its errors have no place."""

    def __init__(self, texts: Iterable[str], delimiter: str, is_workbook: bool) -> None:
        own = {place: Cell(text, 0, place) for place, text in enumerate(["", *texts])}
        self.rows = [Row(0, own, len(own), 0, 0)]
        self.delimiter, self.is_workbook, self.units = delimiter, is_workbook, {}

    def error(self, cell: Cell, message: str, hint: str | None = None) -> InputError:
        return InputError(message, hint=hint)

    def was_misread(self, cell: Cell, message: str, since: int = 3) -> bool:
        return False


class TextValues:
    """Reads the cells of one file.

    `named` has the variable or atom of each column, and `atoms` the indices of the columns that are
    atoms. `sample` gives the distinct cells that a column starts with.
    """

    def __init__(
        self,
        named: Sequence[str | None],
        atoms: Sequence[int],
        sample: Callable[[int], Iterable[str]],
        delimiter: str,
        is_workbook: bool,
    ) -> None:
        self._named, self._atoms, self._sample = named, atoms, sample
        self._delimiter, self._is_workbook = delimiter, is_workbook

    @cached_property
    def has_decimal_comma(self) -> bool:
        """Whether the first cells show one. If they show no mark, semicolons are a sign of it."""
        found = self._constants.decimal_marks
        return found == {","} if found else self._delimiter == ";"

    def value(self, names: Names, name: str, column: int, text: str) -> Value | bool | None:
        text = plain_name(text).strip()
        if not text:
            return None
        cell = Cell(_GUARD.sub("", text), 0, column)
        if name not in names.sets:
            return self._truth(name, cell)
        if (value := names.values_of(name).find(cell.text)) is not None:
            return value
        if names.is_text(name):
            is_named = cell.text in names.wide[name].names
            return cell.text if is_named or cell.text not in _UNKNOWN else None
        if cell.text in _UNKNOWN:
            return None
        if names.has_symbols(name) or cells.is_a_test(cell.text):
            raise BadCell(f"{name}: {cell.quoted} is not a value")
        return self._constant(name, names.domain_of(name), cell)

    def _constant(self, name: str, domain: Domain, cell: Cell) -> Value:
        try:
            number = self._number(cell, domain)
        except CellError as fault:
            hint = (
                f"; {fault.hint}" if fault.hint and (fault.problem or domain.kind == "date") else ""
            )
            raise BadCell(
                f"{name}: {cell.quoted} {fault.problem or 'is not a value'}{hint}"
            ) from None
        except InputError:
            message = f"{name}: {cell.quoted} is in another currency than the cells above it"
            raise BadCell(message) from None
        if has_number(domain, number):
            return value_at(domain, number)
        if domain.kind == "date":
            near = value_at(domain, number)
        else:
            near = int(number) if number.denominator == 1 else decimal_of(number)
        raise BadCell(f"{name}: {cell.quoted} is not in {domain}", near)

    def _number(self, cell: Cell, domain: Domain) -> Number:
        if domain.kind != "date" and _WHOLE.fullmatch(cell.text):
            return int(cell.text)  # This spares the search for the file's decimal mark.
        self._constants.cell = cell
        return self._constants.number(cell.text, domain)

    def _truth(self, name: str, cell: Cell) -> bool | None:
        text = marks.spelling(cell)
        truth = _LEVELS.get(text, marks.plain_truth(text))
        if truth is not None:
            return truth
        if text in _SIGNS:
            seen = self._marks
            # If no cell says yes or no, an x ticks a box. Among 0s and 1s it means "unknown".
            if seen.ex and not (seen.yes or seen.no):
                return _SIGNS[text]
            if _SIGNS[text] and (seen.tick or not (seen.yes and seen.no)):
                raise BadCell(f"{name}: {cell.quoted} has two readings; write yes, no or nothing")
            return None
        if text not in _UNKNOWN:
            raise BadCell(f"{name}: {cell.quoted} is not yes or no")
        return None

    @cached_property
    def _marks(self) -> marks.Marks:
        return marks.Marks(Cell(text, 0, 0) for text in self._texts(self._atoms))

    @cached_property
    def _constants(self) -> Constants:
        # In a comma-separated file, `1,5` in a column that the base does not use is more likely a
        # list than a decimal, so such columns are not sampled.
        columns = [c for c, name in enumerate(self._named) if name or self._delimiter != ","]
        # A workbook's own numbers say nothing of how its texts are meant.
        texts = () if self._is_workbook else self._texts(columns)
        doubtful = (text for text in texts if "." in text or "," in text)
        return Constants(_Sample(doubtful, self._delimiter, self._is_workbook))

    def _texts(self, columns: Iterable[int]) -> Iterable[str]:
        return (plain_name(text).strip() for column in columns for text in self._sample(column))
