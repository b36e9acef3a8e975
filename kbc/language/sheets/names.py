"""The names and marks in cells, which may be in any letter case."""

import re
from collections.abc import Iterable
from typing import Generic, TypeVar

from kbc.errors import InputError
from kbc.language.sheets.grid import Cell, Grid
from kbc.language.syntax import Atom, Sets, Value, value_atom

T = TypeVar("T", str, Value)
_YES = {"x", "1", "yes", "true", *"✓✔☑✅√🗸"}
_NO = {"", "-", "–", "—", "0", "no", "false"}
MARKS = "x, 1, yes, true or a tick allows it; -, 0, no or false does not"
_MOST_COMPARED = 5000  # Comparing names for a hint is slow.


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

    def hint(self, text: str) -> str:
        from difflib import get_close_matches

        names = list(self._exact)[:_MOST_COMPARED]
        near = get_close_matches(text, names, 2) or get_close_matches(text.casefold(), names, 2)
        if near:
            return "did you mean " + " or ".join(near) + "?"
        return "there are " + ", ".join(names[:10]) if names else "declare it in the rules"


class Names:
    """A base's variables with their values, and its atoms."""

    def __init__(self, variables: Sets, atoms: Iterable[str] = ()) -> None:
        self.sets = variables
        self.all = Spellings([*variables, *atoms])
        self._values: dict[str, Spellings[Value]] = {}

    def variable(self, text: str) -> str | None:
        name = self.all.find(text)
        return name if name in self.sets else None

    def unknown(self, grid: Grid, cell: Cell, what: str) -> InputError:
        return grid.error(cell, f"{cell.quoted} is not {what}", self.all.hint(cell.text))

    def values_of(self, variable: str) -> Spellings[Value]:
        if variable not in self._values:
            self._values[variable] = Spellings[Value](self.sets[variable])
        return self._values[variable]

    def value(self, grid: Grid, cell: Cell, variable: str) -> Value:
        """Return the value of the variable that a cell names, or raise InputError."""
        values = self.values_of(variable)
        value = values.find(cell.text)
        if value is None:
            message = f"{cell.quoted} is not a value of" if cell.text else "expected a value of"
            raise grid.error(cell, f"{message} {variable}", values.hint(cell.text))
        return value


def mark(grid: Grid, cell: Cell) -> bool:
    """Say whether a cell means yes."""
    text = cell.text.casefold().removesuffix("\ufe0f")  # That asks for a tick in colour.
    text = re.sub(r"\A([01])[.,]00?\Z", r"\1", text)
    if text not in _YES and text not in _NO:
        raise grid.error(cell, f"{cell.quoted} is not a mark", MARKS)
    return text in _YES


def atom_of(variable: str, value: Value) -> Atom:
    return Atom(value_atom(variable, value), quoted=True)
