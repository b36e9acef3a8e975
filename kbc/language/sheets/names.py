"""The names in cells, which may be in any letter case."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Generic, TypeVar

from kbc.errors import InputError
from kbc.language.notations import are_opposites
from kbc.language.sheets.grid import Cell, Grid
from kbc.language.syntax import Atom, Sets, Value, value_atom

T = TypeVar("T", str, Value)
_MOST_COMPARED = 5000  # Comparing names for a hint is slow.
_NEAR = 0.75  # Two spellings are this alike if one letter in four is wrong.
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\Z")  # as in `Price (€)`
_OPERATOR = re.compile(
    r"(?i)[<>≤≥≠!¬~,;/&]|\.\.|[0-9]\s*[-–+]|\A(not|no|non|without|except)[\s-]|\s(or|and|to)\s"
)


class Spellings(Generic[T]):
    """Finds a name by its exact text, or else by its letters if only one has those."""

    def __init__(self, names: Iterable[T]) -> None:
        self._exact: dict[str, T] = {str(name): name for name in names}
        self._folded: dict[str, T | None] = {}
        for text, name in self._exact.items():
            self._folded[text.casefold()] = None if text.casefold() in self._folded else name

    def find(self, text: str) -> T | None:
        # A column of numbers may be saved with decimals, and a name may be one atom of a value.
        plain = re.sub(r"\A(-?[0-9]+)[.,]00?\Z", r"\1", re.sub(r"\s*=\s*", "=", text))
        found = self._exact.get(text, self._exact.get(plain))
        return (
            self._folded.get(text.casefold(), self._folded.get(plain.casefold()))
            if found is None
            else found
        )

    def nearest(self, text: str) -> T | None:
        """Return the name that a text is probably a slip for, if there is one."""
        letters, names = _letters(text), islice(self._exact, _MOST_COMPARED)
        # In a short word, two letters that changed places are too much for difflib.
        near = [name for name in names if len(name) == len(text) and _letters(name) == letters]
        near = near or (self._near(text, _NEAR) if text else [])
        return self._exact[near[0]] if near else None

    def hint(self, text: str) -> str:
        """Suggest only what would keep the meaning: another number is no slip for this one."""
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
    """Say whether a text compares, negates or lists, and so differs from any name that it holds."""
    return bool(_OPERATOR.search(text))


def find_heading(names: Spellings[str], text: str) -> str | None:
    """Find a name in a header, which may add a unit and have spaces for its underscores."""
    bare = _UNIT.sub("", text)
    return next(filter(None, map(names.find, (text, bare, "_".join(bare.split())))), None)


class Names:
    """A base's variables with their values, its atoms, and the names of its quantities."""

    def __init__(
        self, variables: Sets, atoms: Iterable[str] = (), quantities: Iterable[str] = ()
    ) -> None:
        self.sets = variables
        self._quantities = Spellings(quantities)
        self.all = Spellings([*variables, *atoms])
        self._values: dict[str, Spellings[Value]] = {}

    def variable(self, text: str) -> str | None:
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
        if variable not in self._values:
            self._values[variable] = Spellings[Value](self.sets[variable])
        return self._values[variable]

    def value(self, grid: Grid, cell: Cell, variable: str) -> Value:
        """Return the value of the variable that a cell names, or raise InputError."""
        value = self.values_of(variable).find(cell.text)
        if value is None:
            raise self.no_value(grid, cell, variable)
        return value

    def no_value(self, grid: Grid, cell: Cell, variable: str) -> InputError:
        message = f"{cell.quoted} is not a value of" if cell.text else "expected a value of"
        hint = self.values_of(variable).hint(cell.text)
        if is_expression(cell.text):
            hint = f"a cell cannot compare or negate, but a list's may hold a|b or *; {hint}"
        return grid.error(cell, f"{message} {variable}", hint)


def atom_of(variable: str, value: Value) -> Atom:
    return Atom(value_atom(variable, value), quoted=True)
