"""The names in a base, and the numbers that stand for them in clauses.

Everything below the API works on numbers, and `Vocabulary` translates in both directions. It knows
the atoms, the revision markers and the variables. A *listed* variable has an atom for each value,
such as `x=3`. A *coded* variable has too many values for that, and has the private atoms of its
`Coding` instead. The hints for a misspelt or unquoted name are worded here too.
"""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import count, repeat
from typing import TYPE_CHECKING, NamedTuple

from kbc.arguments import one_or_more
from kbc.caching import cached_property
from kbc.errors import InputError
from kbc.language.labels import Labels
from kbc.language.numbers import Numbers
from kbc.language.pasted import plain_name
from kbc.language.printer import name_text, quoted
from kbc.language.syntax import MARKER, PRIVATE_MARK, Value, is_conventional, value_atom

if TYPE_CHECKING:
    from fractions import Fraction

    from kbc.language.arithmetic import Sum
    from kbc.language.domains import Domain

# A value for each atom or variable, by name.
Model = Mapping[str, bool | Value]

_NUMBERED = re.compile(r"x([1-9][0-9]{0,8})")
_LIKE_A_CHOICE = re.compile(r"\b\w+=[-.\w]+")
# Comparing names is slow. With this many names or more, only those that start or end like the
# unknown one are candidates for a suggestion, up to the second number. A large base may thus miss a
# hint, but does not stall.
_MANY_NAMES = 2000
_MAX_CANDIDATES = 20_000


def unused_name(name: str, taken: Container[str]) -> str:
    """Return the name, or else the first with a number behind it that is not taken."""
    if name not in taken:
        return name
    return next(each for n in count(2) if (each := f"{name}_{n}") not in taken)


class Objective(NamedTuple):
    """What a file itself asks to optimise. `quantity` is None if kbc cannot optimise that."""

    quantity: str | None
    maximizes: bool = False


@dataclass(frozen=True)
class Vocabulary:
    """The names in a base.

    Atom i is `atoms[i - 1]`. The markers are numbered after the atoms, oldest first. A marker that
    is declared `separate` is followed by its *parts*, which switch its rules off one by one.
    """

    atoms: tuple[str, ...]
    markers: tuple[str, ...] = ()
    abnormal: Mapping[str, int] = field(default_factory=dict)  # the priority of each
    fixed: tuple[str, ...] = ()
    projection: tuple[int, ...] | None = None
    numbered: bool = False  # If so, x12 also means atom 12.
    # The listed variables, with their values. The coded variables are in `numbers`.
    variables: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    domains: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    # Names of atoms and variables. A compiled file has them only in its rules.
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    quantities: Mapping[str, "Sum"] = field(default_factory=dict)
    objectives: tuple[Objective, ...] = ()
    # The weight of each literal, which is 1 where none is given. None unless the file is weighted.
    weights: Mapping[int, "Fraction"] | None = None
    weight_fault: InputError | None = None  # why a weighted file's weights cannot be used
    numbers: Numbers = field(default_factory=Numbers)
    # The probability of each abnormality atom that states one.
    probabilities: Mapping[str, "Fraction"] = field(default_factory=dict)
    labels: Labels | None = None

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return dict(zip(self.atoms + self.markers, count(1)))

    def find(self, name: str) -> int | None:
        """Return the number of an atom or a marker, or None if there is none of this name."""
        number = self._numbers.get(name)
        if number:
            return number
        alias = _NUMBERED.fullmatch(name) if self.numbered else None
        return int(alias[1]) if alias and int(alias[1]) <= len(self.atoms) else None

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.find(name) is not None

    def number(self, name: str) -> int:
        """Return the number of an atom or a marker that is known to exist."""
        return self._numbers[name]

    def numbers_of(self, names: Iterable[str]) -> list[int]:
        """Return the number of each atom or marker, and 0 for any other name."""
        return list(map(self._numbers.get, names, repeat(0)))

    def literals_of(self, truths: Mapping[str, bool]) -> list[int]:
        return [self._numbers[name] * (1 if holds else -1) for name, holds in truths.items()]

    @cached_property
    def choices(self) -> dict[str, tuple[str, Value]]:
        """The variable and the value that each value atom, such as `x=3`, stands for."""
        pairs = ((name, value) for name, values in self.variables.items() for value in values)
        return {value_atom(*pair): pair for pair in pairs}

    @cached_property
    def owners(self) -> dict[str, str]:
        """The coded variable that each private atom belongs to, or "" for a relation's atom."""
        coded, relations = self.numbers.coded, dict.fromkeys(self.numbers.relations, "")
        return {atom: name for name, coding in coded.items() for atom in coding.atoms} | relations

    @cached_property
    def bit_order(self) -> list[int]:
        """The bits of the binary variables, in the order in which a compiler should decide them."""
        return list(filter(None, self.numbers_of(self.numbers.bit_ranks())))

    def with_numbers(self, numbers: Numbers) -> "Vocabulary":
        """Return a copy with the same atoms and other codings. It shares the cached look-ups."""
        _ = self._numbers, self.choices, self.owners, self.listed_domains
        other = copy(self)
        vars(other)["numbers"] = numbers
        return other

    def is_a_variable(self, name: object) -> bool:
        return name in self.variables or name in self.numbers.coded

    def domain_of(self, name: str) -> "Domain | None":
        """Return a variable's values, or None if it is not a variable or has symbols as values."""
        return self.numbers.domains.get(name, self.listed_domains.get(name))

    @cached_property
    def listed_domains(self) -> "dict[str, Domain]":
        """The values of each listed variable over numbers or dates."""
        own = self.numbers.domains
        names = [n for n, v in self.variables.items() if not any(isinstance(x, str) for x in v)]
        if not names:
            return {}
        from kbc.language.domains import of_integers

        return {name: own.get(name) or of_integers(self.variables[name]) for name in names}

    def atoms_of(self, name: str) -> list[int]:
        """Return the numbers of a variable's atoms, or of the one atom with this name."""
        name = plain_name(name) if isinstance(name, str) else name
        if isinstance(name, str) and name in self.variables:
            return [self._numbers[value_atom(name, value)] for value in self.variables[name]]
        if isinstance(name, str) and name in self.numbers.coded:
            return self.numbers_of(self.numbers.coded[name].atoms)
        return [self.atom(name)]

    def shown(self, names: Iterable[str] | None) -> tuple[int, ...] | None:
        """Return the atoms that tell models apart.

        They are those named, else the projection, else None for all.
        """
        if names is None:
            return self.projection
        return tuple(sorted({atom for name in one_or_more(names) for atom in self.atoms_of(name)}))

    def model(
        self, true: Container[int], over: Iterable[int] | None = None
    ) -> dict[str, bool | Value]:
        """Return a model by name, over all the atoms or those in `over`.

        A variable's value takes the place of its atoms, if they are all among `over`.
        """
        numbers = range(1, len(self.atoms) + 1) if over is None else over
        values = {self.atoms[number - 1]: number in true for number in numbers}
        if not (self.variables or self.owners):
            return dict(values)
        incomplete = {name for atom, (name, _) in self.choices.items() if atom not in values}
        model: dict[str, bool | Value] = {}
        holding = {atom for atom in self.owners if values.get(atom)}
        for atom, holds in values.items():
            choice = self.choices.get(atom)
            if PRIVATE_MARK in atom:
                owner = self.owners.get(atom)
                if owner and owner not in model:
                    value = self.numbers.coded[owner].value(holding)
                    model |= {} if value is None else {owner: value}
            elif choice is None or choice[0] in incomplete:
                model[atom] = holds
            elif holds:
                model[choice[0]] = choice[1]
        return model

    def atom(self, name: str) -> int:
        """Return the number of an atom, spelled as results spell it, or raise InputError."""
        number = self.find(plain_name(name)) if isinstance(name, str) else None
        if number is None or number > len(self.atoms):
            raise InputError(f"unknown atom {name!r}", hint=self.suggest(str(name)))
        return number

    def value(self, literal: int) -> tuple[str, bool]:
        """Return the name of a literal's atom, and the truth value that the literal gives it."""
        return self.atoms[abs(literal) - 1], literal > 0

    def subject_of(self, atom: str) -> str:
        """Return the variable that an atom belongs to, or else the atom itself."""
        return self.owners.get(atom) or self.choices.get(atom, (atom,))[0]

    def spell(self, name: str) -> str:
        """Write a name as .kb text.

        Quotes keep an ordinary atom from being taken for an abnormal one.
        """
        is_ordinary = name not in self.abnormal and name not in self.markers
        return quoted(name) if is_ordinary and is_conventional(name) else name_text(name)

    @property
    def whole_markers(self) -> tuple[str, ...]:
        """The markers that stand in the text, without their parts."""
        return tuple(filter(MARKER.fullmatch, self.markers))

    def last_marker_number(self) -> int:
        """Return the highest number in a marker's name, or 0 if there is none.

        Ordinary atoms that are named like markers count too, so that the next number is unused.
        """
        matches = map(MARKER.fullmatch, self.atoms + self.markers)
        return max((int(match[1]) for match in matches if match), default=0)

    def with_quoting_hint(self, error: InputError, choices: bool = False) -> InputError:
        """Give the error a hint if its text has a name of this base's that needs quotes.

        In a formula `x=3` is a comparison, so such atoms count only with `choices`.
        """
        text = error.text or ""
        at = (error.column or 1) - 1
        # The atoms of a coded variable's values are not among the base's own.
        values = filter(self.numbers.choice_of, _LIKE_A_CHOICE.findall(text) if choices else ())
        names = (*self.atoms, *self.variables, *self.numbers.coded, *values)
        for name in sorted(names, key=len, reverse=True):
            start = text.find(name, max(0, at - len(name)), at + len(name) + 1)
            is_bare = start >= 0 and text[start - 1 : start] != '"'
            is_meant = is_bare and (choices or name not in self.choices)
            if is_meant and name_text(name) != name and (choices or not name.isdecimal()):
                error.hint = f"this name needs quotes: write {quoted(name)}"
                break
        return error

    def suggest(self, name: str) -> str:
        """Return a hint at what an unknown name may have been meant for."""
        from difflib import get_close_matches

        from kbc.language.foreign_calls import CONNECTIVE_CALL, connective_for
        from kbc.language.notations import are_opposites

        if (call := CONNECTIVE_CALL.match(name)) and (meant := connective_for(call[1])):
            return f"there is no function {call[1]}; write it like {meant}"
        if self.is_a_variable(name):
            first = next(iter(self.variables.get(name) or self.numbers.domains[name]))
            return f"it is a variable; compare it, as in {name_text(name)} = {first}"
        if name in self.quantities:
            return f"it is a quantity; compare it, as in {name_text(name)} <= 100"
        names = [*(atom for atom in self.atoms if PRIVATE_MARK not in atom), *self.numbers.coded]
        folded = {atom.casefold(): atom for atom in names}
        key = name.casefold()
        is_small = len(folded) < _MANY_NAMES
        alike = [k for k in folded if is_small or k[:2] == key[:2] or k[-2:] == key[-2:]]
        near = [key] if key in folded else get_close_matches(key, alike[:_MAX_CANDIDATES])
        near = near or [k for k in folded if key in k][:3]
        if opposite := next((k for k in near if are_opposites(k, key)), None):
            return f"the base has {name_text(folded[opposite])}, which may say the opposite"
        if near:
            return "did you mean " + " or ".join(name_text(folded[k]) for k in near) + "?"
        if names:
            return "the base's atoms include " + ", ".join(map(name_text, names[:5]))
        return "the base has no atoms"
