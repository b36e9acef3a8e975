"""What a base knows of its wide variables, and how it can be asked to encode them.

A variable is *listed* if each of its values has an atom, and *coded* if it has cells instead.
This module is small, since every base has it; `coding.py` says what cells are.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from kbc.language.syntax import PRIVATE_MARK, Formula, Value, value_atom

if TYPE_CHECKING:
    from kbc.language.arithmetic import Number
    from kbc.language.coding import Coding
    from kbc.language.domains import Cut, Domain

# Up to so many whole numbers, an atom for each value costs about as little as cells do.
MOST_LISTED = 128


class Relation(NamedTuple):
    """The comparison of a sum of variables and a constant with 0."""

    terms: tuple[tuple[str, Number], ...]
    constant: Number
    sign: str

    @property
    def variables(self) -> list[str]:
        return [name for name, _ in self.terms]


@dataclass(frozen=True)
class Wishes:
    """What an encoding is to be able to say, besides what the rules do."""

    listed: frozenset[str] = frozenset()  # This goes before all else.
    coded: frozenset[str] = frozenset()
    binary: frozenset[str] = frozenset()
    cuts: frozenset[tuple[str, Cut]] = frozenset()
    names: tuple[tuple[str, str], ...] = ()  # These are variables over text, each with a value.
    # To compare two bases, a variable is encoded over the values of both, and only its own are
    # allowed. A relation then has no atom, which the other might lack, unless some are wished for.
    frames: tuple[tuple[str, Domain], ...] = ()
    is_for_export: bool = False  # If so, the atoms of codings are numbered after all others.
    relations: tuple[Relation, ...] = ()  # These get atoms, like those of the rules.

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def __or__(self, other: Wishes) -> Wishes:
        return Wishes(
            self.listed | other.listed,
            self.coded | other.coded,
            self.binary | other.binary,
            self.cuts | other.cuts,
            tuple(dict.fromkeys(self.names + other.names)),
            self.frames + other.frames,
            self.is_for_export or other.is_for_export,
            self.relations + other.relations,
        )


NO_WISHES = Wishes()


@dataclass
class Numbers:
    """The variables that are declared with many values, or with other than whole numbers."""

    domains: dict[str, Domain] = field(default_factory=dict)
    coded: dict[str, Coding] = field(default_factory=dict)
    # A rule's comparison between coded variables has an atom. A compiled file keeps no formula.
    relations: dict[str, Formula | None] = field(default_factory=dict)
    related: dict[str, Relation] = field(default_factory=dict)  # what each of those compares

    def axioms(self) -> Iterator[tuple[str, Formula]]:
        """Yield what the atoms of each variable and relation mean. It belongs to no rule."""
        yield from ((name, coding.axiom()) for name, coding in self.coded.items())
        yield from ((name.replace(PRIVATE_MARK, " "), f) for name, f in self.relations.items() if f)

    def variables_of(self, name: str) -> list[str]:
        """Return the variables of a relation's atom, and none for any other name."""
        return self.related[name].variables if name in self.related else []

    def relations_among(self, names: Container[str]) -> list[str]:
        """Return the atoms of the relations that have only these variables."""
        return [a for a, own in self.related.items() if all(n in names for n in own.variables)]

    def bit_ranks(self) -> dict[str, int]:
        """Rank all the bits from the most significant down, with the variables interleaved."""
        bits = [(-n - c.shift, bit) for c in self.coded.values() for n, bit in enumerate(c.bits)]
        return {bit: rank for rank, (_, bit) in enumerate(sorted(bits))}

    def choice_of(self, atom: str) -> tuple[str, Value] | None:
        """Return the variable and the value of an atom such as `x=3`, if it could be listed."""
        name, _, word = atom.rpartition("=")
        if name not in self.domains:
            return None
        from kbc.language.domains import is_listable, number_of, parsed, value_at

        domain = self.domains[name]
        value = parsed(domain, word)
        if value is None or value not in domain or not is_listable(domain):
            return None
        own = value_at(domain, number_of(domain, value) or 0)
        return (name, own) if value_atom(name, own) == atom else None

    def wishes(self) -> Wishes:
        """Return the wishes under which the same rules get just this encoding again."""
        codings = self.coded.values()
        return Wishes(
            frozenset(self.domains.keys() - self.coded.keys()),
            frozenset(self.coded),
            frozenset(each.name for each in codings if each.is_binary),
            frozenset((each.name, cut) for each in codings for cut in each.cuts),
            tuple((each.name, value) for each in codings for value in each.domain.names),
        )

    def with_codings(self, others: Mapping[str, Coding]) -> Numbers:
        return Numbers(self.domains, self.coded | dict(others), self.relations, self.related)
