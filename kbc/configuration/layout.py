"""From results by atom to results by name, where a variable stands for the atoms of its values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from sys import byteorder
from typing import TypeVar

from kbc.configuration.results import Choice
from kbc.context.context import Context
from kbc.encoding.vocabulary import Model, Vocabulary

T = TypeVar("T")
# An atom's values, by the two bytes of its literals read as one number.
_TRUTHS = {
    int.from_bytes([true, false], byteorder): (False,) * false + (True,) * true
    for true, false in product((0, 1), repeat=2)
}


class Layout:
    """The names in the atoms' order. A literal's place is twice its atom's, plus 1 if false."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._atoms = vocabulary.atoms
        self.is_plain = bool(vocabulary.atoms) and not vocabulary.variables
        self.places: dict[str, list[tuple[Choice, int]]] = {}
        for index, atom in enumerate(vocabulary.atoms):
            name = vocabulary.choices.get(atom, (None,))[0]
            if name is None:
                self.places[atom] = [(False, 2 * index + 1), (True, 2 * index)]
            elif name not in self.places:
                pairs = zip(vocabulary.variables[name], vocabulary.atoms_of(name), strict=True)
                self.places[name] = [(value, 2 * number - 2) for value, number in pairs]

    def options(self, possible: bytes) -> Iterator[tuple[str, list[Choice]]]:
        if self.is_plain:  # This way runs no Python for each of what may be thousands of atoms.
            truths = map(_TRUTHS.__getitem__, memoryview(possible).cast("H"))
            return zip(self._atoms, map(list, truths), strict=True)
        places = self.places.items()
        return ((name, [value for value, at in own if possible[at]]) for name, own in places)

    def by_value(
        self, possible: bytes, each: Sequence[int], convert: Callable[[int], T]
    ) -> dict[str, dict[Choice, T]]:
        return {
            name: {value: convert(each[at]) for value, at in own if possible[at]}
            for name, own in self.places.items()
        }

    def model(self, true: bytes) -> Model:
        """Name a model that has a byte for each atom."""
        if self.is_plain:
            return dict(zip(self._atoms, memoryview(true).cast("?"), strict=True))
        places = self.places.items()
        return {name: value for name, own in places for value, at in own if true[at // 2] != at % 2}


@dataclass
class _Kept:
    layout: Layout | None = None


def layout_of(context: Context) -> Layout:
    kept = context.kept(_Kept)
    if kept.layout is None:
        kept.layout = Layout(context.vocabulary)
    return kept.layout


def literal_at(place: int) -> int:
    return -(place // 2 + 1) if place % 2 else place // 2 + 1
