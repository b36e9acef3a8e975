"""The names of a base's atoms, and their numbers."""

import re
import unicodedata
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from kbc.errors import InputError
from kbc.language.printer import name_text, quoted

MAX_ATOMS = 4_000_000
MARKER = re.compile(r"ab_R([1-9][0-9]{0,8})")
_NUMBERED = re.compile(r"x([1-9][0-9]{0,8})")


def is_conventional(spelling: str) -> bool:
    """Whether an atom that is written like this in .kb text is an abnormality atom or a marker."""
    return spelling.startswith(("ab(", "ab_", "Ab_"))


@dataclass(frozen=True)
class Vocabulary:
    """Atom i is `atoms[i - 1]`. The markers, oldest first, are numbered after the atoms."""

    atoms: tuple[str, ...]
    markers: tuple[str, ...] = ()
    abnormal: Mapping[str, int] = field(default_factory=dict)  # to priority
    fixed: tuple[str, ...] = ()
    projection: tuple[int, ...] | None = None
    numbered: bool = False  # whether x12 also means atom 12

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.atoms + self.markers, 1)}

    def find(self, name: str) -> int | None:
        if number := self._numbers.get(name):
            return number
        alias = _NUMBERED.fullmatch(name) if self.numbered else None
        return int(alias[1]) if alias and int(alias[1]) <= len(self.atoms) else None

    def number(self, name: str) -> int:
        """Of an atom or a marker that is known to exist."""
        return self._numbers[name]

    def model(self, true: Container[int]) -> dict[str, bool]:
        return {atom: number in true for number, atom in enumerate(self.atoms, 1)}

    def atom(self, name: str) -> int:
        """The number of an atom, spelled as results spell it."""
        number = self.find(unicodedata.normalize("NFC", name)) if isinstance(name, str) else None
        if number is None or number > len(self.atoms):
            raise InputError(f"unknown atom {name!r}", hint=self.suggest(str(name)))
        return number

    def value(self, literal: int) -> tuple[str, bool]:
        return self.atoms[abs(literal) - 1], literal > 0

    def spell(self, name: str) -> str:
        """As .kb text. Quotes keep an ordinary atom from being taken for an abnormal one."""
        is_ordinary = name not in self.abnormal and name not in self.markers
        return quoted(name) if is_ordinary and is_conventional(name) else name_text(name)

    def last_marker_number(self) -> int:
        """Ordinary atoms that are named like markers count too, so that the next is new."""
        matches = map(MARKER.fullmatch, self.atoms + self.markers)
        return max((int(match[1]) for match in matches if match), default=0)

    def suggest(self, name: str) -> str:
        from difflib import get_close_matches

        folded = {atom.casefold(): atom for atom in self.atoms}
        key = name.casefold()
        # Comparing is slow, so a large base offers only the names that start or end alike.
        alike = [k for k in folded if len(folded) < 2000 or k[:2] == key[:2] or k[-2:] == key[-2:]]
        near = [key] if key in folded else get_close_matches(key, alike[:20_000])
        near = near or [k for k in folded if key in k][:3]
        if near:
            return "did you mean " + " or ".join(name_text(folded[k]) for k in near) + "?"
        if self.atoms:
            return "the base's atoms include " + ", ".join(map(name_text, self.atoms[:5]))
        return "the base has no atoms"
