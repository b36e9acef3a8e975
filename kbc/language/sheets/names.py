"""Finds a base's names and values in the cells of a sheet.

People do not type names in a sheet as exactly as in a rule. `Spellings` forgives the letter case
where that is unambiguous, and suggests near misses. `Names` is what the readers of sheets know of a
base. It reads a cell as values of a variable, by way of `cells.py`, and words the error if it is
none.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Generic, TypeVar

from kbc.errors import InputError
from kbc.language.domains import (
    BUILT_IN,
    Domain,
    decimal_of,
    is_listable,
    number_of,
    of_integers,
    parsed,
    value_at,
    written,
)
from kbc.language.notations import are_opposites
from kbc.language.sheets import cells
from kbc.language.sheets.cells import Values
from kbc.language.sheets.constants import CellError, Constants, Unclear
from kbc.language.sheets.grid import Cell, Grid
from kbc.language.syntax import Sets, Value, value_atom

T = TypeVar("T", str, Value)
_MOST_COMPARED = 5000  # Comparing names for a hint is slow.
_NEAR = 0.75  # Two spellings are this alike if one letter in four is wrong.
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\Z")  # as in `Price (€)`
_OPERATOR = re.compile(
    r"(?i)[<>≤≥≠!¬~,;/&]|\.\.|[0-9]\s*[-–+]|\A(not|no|non|without|except)[\s-]|\s(or|and|to)\s"
)


class Spellings(Generic[T]):
    """Finds a name by its exact text, or else in any letter case if only one name fits.

    `others` is asked last. It finds names that are too many to list, such as a wide variable's
    values.
    """

    def __init__(self, names: Iterable[T], others: Callable[[str], T | None] | None = None) -> None:
        self._others: Callable[[str], T | None] | None = others
        self._exact: dict[str, T] = {str(name): name for name in names}
        self._folded: dict[str, T | None] = {}
        for text, name in self._exact.items():
            self._folded[text.casefold()] = None if text.casefold() in self._folded else name

    def find(self, text: str) -> T | None:
        if text in self._exact:
            return self._exact[text]
        # A column of whole numbers may be saved as `3.00`, and the atom `x=3` may be typed `x = 3`.
        plain = re.sub(r"\A(-?[0-9]+)[.,]00?\Z", r"\1", re.sub(r"\s*=\s*", "=", text))
        found = self._exact.get(plain)
        if found is None:
            found = self._folded.get(text.casefold(), self._folded.get(plain.casefold()))
        return self._others(plain) if found is None and self._others else found

    def nearest(self, text: str) -> T | None:
        """Return the name that a text is probably a typo for, if there is one."""
        letters, names = _letters(text), islice(self._exact, _MOST_COMPARED)
        # Two swapped letters make a short word too different for difflib, so look for anagrams
        # first.
        near = [name for name in names if len(name) == len(text) and _letters(name) == letters]
        near = near or (self._near(text, _NEAR) if text else [])
        return self._exact[near[0]] if near else None

    def hint(self, text: str) -> str:
        """Return a hint for a text that was not found: the nearest names, or else the first few.

        Nothing is suggested that would change the meaning, such as another number or an opposite.
        """
        is_a_name = any(map(str.isalpha, text)) and not is_expression(text)
        near = self._near(text, 0.6) if is_a_name else []
        near = [name for name in near if not are_opposites(name, text)]
        if near:
            return "did you mean " + " or ".join(near) + "?"
        names = list(islice(self._exact, 10))
        return "there are " + ", ".join(names) if names else "declare it in the rules"

    def _near(self, text: str, cutoff: float) -> list[str]:
        from difflib import get_close_matches

        names = {name.casefold(): name for name in islice(self._exact, _MOST_COMPARED)}
        return [names[each] for each in get_close_matches(text.casefold(), names, 2, cutoff)]


def _letters(text: str) -> list[str]:
    return sorted(text.casefold())


def is_expression(text: str) -> bool:
    """Say whether a text is a comparison, a negation or a list, rather than a single name."""
    return bool(_OPERATOR.search(text))


def find_heading(names: Spellings[str], text: str) -> str | None:
    """Find a name in a header, which may add a unit and have spaces for its underscores."""
    bare = _UNIT.sub("", text)
    return next(filter(None, map(names.find, (text, bare, "_".join(bare.split())))), None)


class Names:
    """A base's variables with their values, its atoms, and the names of its quantities.

    `sets` has the values of every variable, and `all` finds any variable or atom. The values of a
    `wide` variable are never enumerated here, even if it is listed.
    """

    def __init__(
        self,
        variables: Sets,
        wide: Mapping[str, Domain],
        atoms: Iterable[str] = (),
        quantities: Iterable[str] = (),
    ) -> None:
        self.wide = wide
        # The number that stands for a text changes as the rules name more texts. So sets of texts
        # are kept over the built-in domain, which has no names.
        self._domains = {n: BUILT_IN["text"] if d.kind == "text" else d for n, d in wide.items()}
        self.sets: Sets = {**variables, **self._domains}
        self._quantities = Spellings(quantities)
        self._wide_names = Spellings(wide)
        self.atoms = tuple(atoms)
        self.all = Spellings([*self.sets, *self.atoms], self._wide_atom if wide else None)
        self._values: dict[str, Spellings[Value]] = {}
        self._constants: dict[Grid, Constants] = {}

    def variable(self, text: str) -> str | None:
        """Return the variable that a text names, or None."""
        name = self.all.find(text)
        return name if name in self.sets else None

    def is_quantity(self, text: str) -> bool:
        return find_heading(self._quantities, text) is not None

    def owners(self, text: str) -> list[str]:
        """Return the variables that have a value of this spelling."""
        return [name for name in self.sets if self.values_of(name).find(text) is not None]

    def unknown(self, grid: Grid, cell: Cell, what: str) -> InputError:
        return grid.error(cell, f"{cell.quoted} is not {what}", self.all.hint(cell.text))

    def values_of(self, variable: str) -> Spellings[Value]:
        """Return a finder of a variable's plainly written values. Over text, it finds none."""
        if variable not in self._values:
            domain = self.wide.get(variable)
            self._values[variable] = (
                Spellings[Value](self.sets[variable])
                if domain is None
                else Spellings[Value]((), lambda text: _plain_value(domain, text))
            )
        return self._values[variable]

    def words_of(self, variable: str) -> list[str]:
        """Return a variable's values as words, for telling a heading from a misspelt value."""
        return [] if variable in self.wide else list(map(str, self.sets[variable]))

    def domain_of(self, variable: str) -> Domain:
        """Return the values of a variable that has no symbols."""
        if variable not in self._domains:
            self._domains[variable] = of_integers(self.sets[variable])
        return self._domains[variable]

    def is_text(self, variable: str) -> bool:
        return variable in self.wide and self.wide[variable].kind == "text"

    def has_symbols(self, variable: str) -> bool:
        values = self.sets[variable]
        return variable not in self._domains and any(isinstance(each, str) for each in values)

    def choice_of(self, atom: str) -> tuple[str, Value] | None:
        """Return the variable and the value of an atom such as `x=3`."""
        for head, _, word in (atom.partition("="), atom.rpartition("=")):
            name = head if head in self.sets else self._wide_names.find(head)
            if name and (value := self.values_of(name).find(word)) is not None:
                return name, value
        return None

    def value(self, grid: Grid, cell: Cell, variable: str) -> Value:
        """Return the one value of the variable that a cell names, or raise InputError."""
        value = self.values_of(variable).find(cell.text)
        if value is not None:
            return value
        if self.is_text(variable):
            self._check_texts(grid, cell, variable, [cell.text])
            return cell.text
        if self.has_symbols(variable) or cells.is_a_test(cell.text):
            hint = "this cell takes one value" if cells.is_a_test(cell.text) else None
            raise self._error(grid, cell, variable, CellError(cell.text, None, hint))
        try:
            whole = self.domain_of(variable)
            return cells.single_number(cell.text, whole, self._constants_at(grid, cell))
        except CellError as fault:
            raise self._error(grid, cell, variable, fault) from None

    def number(self, grid: Grid, cell: Cell, variable: str) -> Value:
        """Return the number in a cell, which need not be among the variable's values."""
        try:
            number = self._constants_at(grid, cell).number(cell.text, self.domain_of(variable))
        except CellError as fault:
            hint = "this cell takes one number" if isinstance(fault, Unclear) else fault.hint
            message = f"{cell.quoted} {fault.problem or 'is not a number'}"
            raise grid.error(cell, message, hint) from None
        return int(number) if number.denominator == 1 else decimal_of(number)

    def values(self, grid: Grid, cell: Cell, variable: str) -> Values:
        """Return the values of the variable that a cell allows, or raise InputError."""
        whole = self._domains.get(variable)
        if whole and grid.source.reading >= 4 and (plain := cells.plainly(cell.text, whole)):
            if whole.kind == "text":
                self._check_texts(grid, cell, variable, plain)
            return plain
        try:
            found = self._read(grid, cell, variable)
        except CellError as fault:
            raise self._error(grid, cell, variable, fault) from None
        if not self.is_plain(cell, variable):
            if grid.was_misread(cell, f"{cell.quoted} was passed over", since=4):
                raise self._error(grid, cell, variable, CellError(cell.text))
            for doubt in self._constants[grid].doubts:
                grid.warn(cell, doubt)
        if self.is_text(variable):
            named = found if isinstance(found, tuple) else self.domain_of(variable) - found
            self._check_texts(grid, cell, variable, named)
        return found

    def is_plain(self, cell: Cell, variable: str) -> bool:
        """Say whether a cell is a value as the rules would write it, or several between bars."""
        find = self.values_of(variable).find
        parts = map(str.strip, cell.text.split("|"))
        return find(cell.text) is not None or all(find(part) is not None for part in parts)

    def suits(self, grid: Grid, cell: Cell, variable: str) -> bool:
        """Say whether a cell reads as values of the variable. An empty cell or `*` does not."""
        if self.values_of(variable).find(cell.text) is not None:
            return True
        if grid.source.reading < 4 or cell.text in ("", *cells.ANY):
            return False
        try:
            self._read(grid, cell, variable)
        except (CellError, InputError):
            return False
        return True

    def is_a_faulty_test(self, grid: Grid, cell: Cell, variable: str) -> bool:
        """Say whether a cell is a faulty range or the like, which must not pass for a heading."""
        text = cell.text
        if variable not in self.sets or text in ("", *cells.ANY) or grid.source.reading < 4:
            return False
        is_worded = any(map(str.isalpha, text)) and text[:3].lower() != "not"
        is_meant = self.is_text(variable) or (cells.is_a_test(text) and not is_worded)
        return is_meant and ("\n" in text or not self.suits(grid, cell, variable))

    def no_value(self, grid: Grid, cell: Cell, variable: str) -> InputError:
        """Make the error for a cell that is not taken for a value."""
        try:
            self._read(grid, cell, variable)
        except CellError as fault:
            return self._error(grid, cell, variable, fault)
        return self._error(grid, cell, variable, CellError(cell.text))

    def _read(self, grid: Grid, cell: Cell, variable: str) -> Values:
        find, constants = self.values_of(variable).find, self._constants_at(grid, cell)
        if (value := find(cell.text)) is not None:
            return (value,)
        if not cell.text:
            raise CellError("")
        if self.is_text(variable):
            return cells.texts_in(cell.text, self.domain_of(variable))
        if self.has_symbols(variable) or self.is_plain(cell, variable):
            return cells.symbols_in(cell.text, self.sets[variable], find)
        return cells.numbers_in(cell.text, self.domain_of(variable), constants)

    def _constants_at(self, grid: Grid, cell: Cell) -> Constants:
        """Return the grid's reader of constants, set to this cell and with its doubts cleared."""
        if grid not in self._constants:
            self._constants[grid] = Constants(grid)
        constants = self._constants[grid]
        constants.cell, constants.doubts = cell, []
        return constants

    def _error(self, grid: Grid, cell: Cell, variable: str, fault: CellError) -> InputError:
        part = cell._replace(text=fault.text)
        if variable in self.wide:
            own = f"{variable} is in {self.domain_of(variable)}"
        else:
            own = self.values_of(variable).hint(part.text)
        if fault.problem:
            return grid.error(cell, f"{part.quoted} {fault.problem}", fault.hint or own)
        if self.has_symbols(variable) and is_expression(part.text) and not fault.hint:
            own = f"for several values write a|b, not(a, b) or *; {own}"
        message = f"{part.quoted} is not a value of" if part.text else "expected a value of"
        return grid.error(cell, f"{message} {variable}", "; ".join(filter(None, (fault.hint, own))))

    def _wide_atom(self, text: str) -> str | None:
        """Return the atom that a text such as `x=3` names, if x is wide but could be listed."""
        choice = self.choice_of(text)
        is_wide = choice and choice[0] in self.wide and is_listable(self.wide[choice[0]])
        return value_atom(*choice) if choice and is_wide else None

    def _check_texts(self, grid: Grid, cell: Cell, variable: str, texts: Iterable[Value]) -> None:
        """Refuse a text with a line break. Warn of one that differs from a known one in case."""
        named = self.wide[variable].names
        for text in (str(each) for each in texts if each not in named):
            if "\n" in text or "\r" in text:
                raise grid.error(cell, "a text cannot hold a line break", "write a|b for either")
            if other := next((name for name in named if name.casefold() == text.casefold()), None):
                grid.warn(
                    cell, f"'{text}' is another text than '{other}', since letter case counts"
                )


def _plain_value(domain: Domain, text: str) -> Value | None:
    """Return the number or date of the domain that is written exactly like this, or None.

    `1.000` is not found unless the domain has three decimals or more, since it may mean a thousand.
    """
    value = None if domain.kind == "text" else parsed(domain, text)
    number = number_of(domain, value)
    if number is None or value not in domain:
        return None
    own = value_at(domain, number)
    is_doubtful = re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) and domain.places < 3
    spellings = written(own), value_atom("", own)[1:]
    return own if text in spellings and not is_doubtful else None
