"""Turns answers by atom into the answers by name that users see.

The planner answers with flat arrays, which have an entry for each atom or each literal. A user sees
a variable as one name with several values, although each value is an atom. A `Layout` records where
each name's values are in those arrays, and is cached with the base, since a configurator needs it
after every click.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress, repeat
from typing import TypeVar

from kbc._native import update_options
from kbc.caching import cached_property
from kbc.configuration.results import Choice, Options, Values
from kbc.context.context import Context
from kbc.encoding.vocabulary import Model, Vocabulary

T = TypeVar("T")
# The values left to an atom. The index is 1 if it can be true, plus 2 if it can be false.
_TRUTHS = Values(), Values([True]), Values([False]), Values([False, True])


class Layout:
    """The names of a base in the order of its atoms, and the places of their values.

    In an array by literal, atom n has the place 2n - 2 for true, and 2n - 1 for false.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._atoms = vocabulary, vocabulary.atoms
        self.is_plain = not (vocabulary.variables or vocabulary.numbers.coded)
        self._listed = vocabulary.listed_domains
        # The last answer, as flags and by name. A thread takes it out while it changes it.
        self._last: deque[tuple[bytes, dict[str, list[Choice]]]] = deque(maxlen=1)

    @cached_property
    def names(self) -> dict[str, None]:
        """Every atom and variable in order, including the coded variables, which have no places."""
        return dict.fromkeys(map(self._vocabulary.subject_of, self._atoms))

    @cached_property
    def places(self) -> dict[str, list[tuple[Choice, int]]]:
        """For each plain atom and listed variable, its values with the place of each."""
        vocabulary = self._vocabulary
        places: dict[str, list[tuple[Choice, int]]] = {}
        for index, atom in enumerate(self._atoms):
            if atom in vocabulary.owners:
                continue
            name = vocabulary.choices.get(atom, (None,))[0]
            if name is None:
                places[atom] = [(False, 2 * index + 1), (True, 2 * index)]
            elif name not in places:
                pairs = zip(vocabulary.variables[name], vocabulary.atoms_of(name), strict=True)
                places[name] = [(value, 2 * number - 2) for value, number in pairs]
        return places

    @cached_property
    def _all_false(self) -> dict[str, bool]:
        return dict.fromkeys(self._atoms, False)

    def options(self, possible: bytes) -> Options:
        """Return the options by name, given a byte for each literal that says if it is possible."""
        if not self.is_plain:
            places = self.places.items()
            found = Options({n: Values([v for v, at in own if possible[at]]) for n, own in places})
            vars(found)["_listed"] = self._listed
            return found
        # Copying a dict is far quicker than filling one, and a click changes few of the atoms.
        try:
            before, named = self._last.pop()
        except IndexError:
            before, named = b"\1" * len(possible), dict.fromkeys(self._atoms, _TRUTHS[3])
        update_options(named, self._atoms, before, possible, _TRUTHS)
        result = Options(named)
        self._last.append((possible, named))
        return result

    def by_value(
        self, possible: bytes, each: Sequence[int], convert: Callable[[int], T]
    ) -> dict[str, dict[Choice, T]]:
        return {
            name: {value: convert(each[at]) for value, at in own if possible[at]}
            for name, own in self.places.items()
        }

    def model(self, true: bytes, vocabulary: Vocabulary) -> Model:
        """Return a model by name, given a byte for each atom.

        `vocabulary` says which values each cell stands for, since the facts may have narrowed them.
        """
        if vocabulary.numbers.coded:
            return vocabulary.model(set(compress(range(1, len(true) + 1), true)))
        if self.is_plain:
            model = self._all_false.copy()
            model.update(zip(compress(self._atoms, true), repeat(True)))
            return model
        places = self.places.items()
        return {name: value for name, own in places for value, at in own if true[at // 2] != at % 2}


@dataclass
class LayoutCache:
    layout: Layout | None = None


def layout_of(context: Context) -> Layout:
    kept = context.kept(LayoutCache)
    if kept.layout is None:
        kept.layout = Layout(context.vocabulary)
    return kept.layout
