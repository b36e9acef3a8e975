"""Expands models over the atoms into models over the values of coded variables.

The atom of a cell stands for all the values in that cell, so one model of the clauses stands for
many models of the rules, or infinitely many. A count must weigh each cell by its size, a listing
must go through its values, and a sample must draw one of them.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from kbc.encoding.vocabulary import Model, Vocabulary
from kbc.errors import InputError
from kbc.language.printer import name_text
from kbc.language.syntax import Value

if TYPE_CHECKING:
    from kbc.language.domains import Domain


class Cells:
    """The cells that tell models apart: those of the variables whose atoms are all in `over`."""

    def __init__(self, vocabulary: Vocabulary, over: Sequence[int] | None) -> None:
        self._vocabulary, counted = vocabulary, None if over is None else set(over)
        # For each cell atom that stands for several values: its variable, and those values.
        self.wide: dict[int, tuple[str, Domain]] = {}
        self.sizes: list[tuple[int, int]] = []  # (atom, size) for the finite ones among them
        self.infinite: list[int] = []
        for name, coding in vocabulary.numbers.coded.items():
            atoms = vocabulary.numbers_of(coding.cell_atoms)
            if counted is not None and atoms[0] not in counted:
                continue
            for atom, cell, size in zip(atoms, coding.cells, coding.sizes, strict=True):
                if size is None:
                    self.infinite.append(atom)
                elif size > 1:
                    self.sizes.append((atom, size))
                if size not in (0, 1):
                    self.wide[atom] = name, cell

    def too_many(self, atom: int) -> InputError:
        """Word the error for a count in which some model has this infinite cell."""
        name = name_text(self.wide[atom][0])
        hint = f"name the atoms and variables that matter with --over, or bound {name}"
        if self.wide[atom][1].kind == "date":
            hint += "; the first and the last day of the calendar stand for no bound"
        return InputError(
            f"there are infinitely many models, since {name} has no end of values", hint=hint
        )

    def models(self, true: set[int], model: Model) -> Iterator[Model]:
        """Yield each model that the `true` atoms stand for. There may be infinitely many."""
        cells = [cell for atom, cell in self.wide.items() if atom in true]
        current, rests = dict(model), list[Iterator[Value]]()
        while True:
            for name, values in cells[len(rests) :]:
                rests.append(iter(values))
                current[name] = next(rests[-1])
            yield dict(current)
            while rests and (value := next(rests[-1], None)) is None:
                rests.pop()
            if not rests or value is None:
                return
            current[cells[len(rests) - 1][0]] = value

    def drawn(self, true: set[int], model: Model, rng: random.Random) -> Model:
        """Draw one of the models that the `true` atoms stand for, uniformly."""
        cells = (cell for atom, cell in self.wide.items() if atom in true)
        return {**model, **{name: own[rng.randrange(own.size or 1)] for name, own in cells}}
