"""What a base knows of its wide variables, and how to ask for a particular encoding of them.

A variable is *wide* if it is declared with many whole numbers, or with a step, decimals, dates or
text. It ends up either *listed*, with an atom for each value as a small variable has, or *coded*,
with an atom for each interval that the rules can tell apart. A coded variable is also *binary* if
it has the bits of its value. `coding.py` explains those atoms, and `settling.py` makes the choice.

Every base imports this module, so it is kept small and imports the others only on demand.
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

# For up to this many whole numbers, an atom for each value costs about as little as coding does.
MOST_LISTED = 128


class Relation(NamedTuple):
    """A comparison between variables: `sum(factor * variable) + constant sign 0`."""

    terms: tuple[tuple[str, Number], ...]
    constant: Number
    sign: str

    @property
    def variables(self) -> list[str]:
        return [name for name, _ in self.terms]


@dataclass(frozen=True)
class Wishes:
    """Requests for the encoding of wide variables, beyond what the rules themselves need.

    Some questions need atoms that the rules do not, such as the bits of a variable. The rules are
    then read again with wishes for those atoms. Wishes combine with `|`.
    """

    listed: frozenset[str] = frozenset()  # variables to list; this overrides the other wishes
    coded: frozenset[str] = frozenset()  # variables to code, even if they have few values
    binary: frozenset[str] = frozenset()  # variables that need their bits
    cuts: frozenset[tuple[str, Cut]] = frozenset()  # further cuts, each with its variable
    names: tuple[tuple[str, str], ...] = ()  # variables over text, each with a value to tell apart
    # A *frame* is a larger domain to encode a variable over, while only its own values are allowed.
    # It gives a variable the same atoms in two bases that are compared. With frames, relations get
    # no atoms, since the other base might lack them, unless `relations` asks for some.
    frames: tuple[tuple[str, Domain], ...] = ()
    is_for_export: bool = False  # whether the atoms of codings are numbered after all others
    relations: tuple[Relation, ...] = ()  # to be given atoms, as those in the rules are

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
    """The wide variables of a base. `domains` has them all, and `coded` the coded ones."""

    domains: dict[str, Domain] = field(default_factory=dict)
    coded: dict[str, Coding] = field(default_factory=dict)
    # Each comparison between coded variables in a rule has an atom. This maps the atom to the
    # formula that defines it, or to None in a compiled file, which does not keep that.
    relations: dict[str, Formula | None] = field(default_factory=dict)
    related: dict[str, Relation] = field(default_factory=dict)  # what each such atom compares

    def axioms(self) -> Iterator[tuple[str, Formula]]:
        """Yield the formula that defines the atoms of each variable and relation, with a name.

        These formulas belong to no rule.
        """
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
