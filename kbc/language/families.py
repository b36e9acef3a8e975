"""Finds the *family* of atoms that a name stands for in a rated `abnormal` statement.

In `abnormal persist priority 1`, the name is no atom of any rule. Such a name may be that of a
schema, a predicate such as `ab`, or a pattern such as `ab(persist, _, 3)`, and it then covers all
the matching atoms of the ground program. `ratings.py` decides which rating each atom gets.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from itertools import chain, product
from typing import NamedTuple

from kbc.caching import cached_property
from kbc.language.blocks import Located
from kbc.language.ground_program import GroundBlock, GroundRule, Program
from kbc.language.grounding import Bound, Grounder
from kbc.language.syntax import (
    MARKER,
    PRIVATE_MARK,
    RuleStatement,
    Term,
    atoms_in,
    is_conventional,
)

_INTEGER = re.compile(r"-?[0-9]{1,400}")
_SIGNS = re.compile(r"[(),]")
Parts = tuple[str, ...]  # pieces of an atom's name, as `call_parts` splits it


class Member(NamedTuple):
    """An atom of a family, with the value that each variable has for that atom."""

    atom: str
    bound: Bound


def call_parts(name: str) -> Parts:
    """Split a name into its predicate and its arguments: `p(a,q(b))` has p, a and `q(b)`."""
    parts, start, depth = [], 0, 0
    for sign in _SIGNS.finditer(name):
        depth -= sign[0] == ")"
        if depth == (1 if sign[0] == "," else 0):
            parts.append(name[start : sign.start()])
            start = sign.end()
            if sign[0] == ")":
                break
        depth += sign[0] == "("
    return tuple(parts) if depth == 0 and start == len(name) else (name,)


class Families:
    """An index of a program's atoms by predicate and arguments.

    `wanted` has all the names that the rated statements give. Most bases name each atom in full, so
    nothing is indexed until one of those names turns out to be no atom.
    """

    def __init__(
        self, program: Program, statements: Sequence[Located], grounder: Grounder, wanted: set[str]
    ) -> None:
        self._program, self._statements, self._grounder = program, statements, grounder
        self._unknown = wanted - program.variables.keys() - program.numbers.coded.keys()
        for names in self._mentions():
            self._unknown.difference_update(names)
            if not self._unknown:
                break
        self._indices: dict[tuple[str, tuple[bool, ...]], dict[Parts, list[str]]] = {}
        self._by_schema: dict[str, dict[str, Bound]] = {}
        self.steps = 0  # The atoms that are looked at count towards the limit on grounding.

    def is_an_atom(self, name: str) -> bool:
        """Tell whether a rule or an unrated declaration has this name, which must be `wanted`."""
        return name not in self._unknown

    def members(self, name: str, numbers: Collection[str], bound: Bound) -> list[Member]:
        """Return the atoms whose predicate and first arguments are those of `name`.

        An argument that is among `numbers` is a variable, and matches any integer. If that finds
        nothing, the search is repeated with `_` and the schemas' variables as wildcards. A symbol
        that came into the name as the value of a variable in `bound` is never a wildcard.
        """
        parts = call_parts(name)
        spellings = [parts]
        if parts[0] in self._schemas:
            # A schema is often named after what it concludes, so it goes before the predicate.
            spellings.insert(0, ("ab", *parts))
        elif len(parts) == 2 and parts[0] == "ab":
            spellings.append(("ab", *call_parts(parts[1])))  # `ab(fly(x))` means `ab(fly, x)`.
        if len(parts) == 1 and (found := self._of_schema(name)):
            return found
        for wild, spelling in product(
            (frozenset[str](), self._wild.difference(bound.values())), spellings
        ):
            if found := list(self._matches(spelling, numbers, wild)):
                return found
        return self._of_schema(parts[1]) if len(parts) == 2 and parts[0] == "ab" else []

    def bound_of(self, atom: str) -> Bound:
        """Return the values of the variables of the default whose abnormality atom this is."""
        parts = call_parts(atom)
        return self._instances(parts[1]).get(atom, {}) if parts[0] == "ab" and parts[1:] else {}

    def _of_schema(self, name: str) -> list[Member]:
        return [Member(*pair) for pair in self._instances(name).items()]

    def _instances(self, name: str) -> dict[str, Bound]:
        """Map each abnormality atom of the schemas called `name` to the values of their variables.

        A default has its own abnormality atom, and any other rule has all those that it mentions.
        If two instances share an atom, only the variables on which they agree have a value for it.
        """
        if name in self._by_schema:
            return self._by_schema[name]
        found = self._by_schema[name] = {}
        for statement in self._schemas.get(name, ()):
            assert statement.name is not None
            for bound in self._grounder.instances(statement.bindings, {}):
                rule = self._program.rules.get(self._grounder.atom(statement.name, bound).name)
                for atom in _exceptions(rule) if isinstance(rule, GroundRule) else ():
                    found[atom] = dict(found.get(atom, bound).items() & bound.items())
        return found

    @cached_property
    def _schemas(self) -> dict[str, list[RuleStatement]]:
        found = defaultdict(list)
        for _, each in self._statements:
            if isinstance(each, RuleStatement) and each.bindings and isinstance(each.name, Term):
                found[each.name.value.name].append(each)
        return found

    @cached_property
    def _wild(self) -> frozenset[str]:
        """The wildcards: `_` and the schemas' variables, unless an atom has one as an argument."""
        schemas = chain.from_iterable(self._schemas.values())
        names = {binding.variable.name for each in schemas for binding in each.bindings}
        used = (own for calls in self._calls.values() for own in calls.values())
        return frozenset({"_", *names}.difference(chain.from_iterable(used)))

    def _matches(
        self, pattern: Parts, numbers: Collection[str], wild: Set[str]
    ) -> Iterator[Member]:
        """Yield the atoms that match a pattern, using an index on its fixed arguments."""
        head, *arguments = pattern
        is_given = tuple(each not in numbers and each not in wild for each in arguments)
        calls = self._calls.get(head, {})
        if (head, is_given) not in self._indices:
            index = self._indices[head, is_given] = defaultdict(list)
            self.steps += len(calls)
            for atom, own in self._grounder.budget.watching(calls.items()):
                if len(own) >= len(arguments):
                    index[_given(own, is_given)].append(atom)
        for atom in self._indices[head, is_given].get(_given(arguments, is_given), ()):
            self.steps += 1
            pairs = {p for p in zip(arguments, calls[atom], strict=False) if p[0] in numbers}
            bound = {name: int(text) for name, text in pairs if _INTEGER.fullmatch(text)}
            if len(bound) == len(pairs):  # Each variable matched one integer throughout.
                yield Member(atom, bound)

    @cached_property
    def _calls(self) -> dict[str, dict[str, Parts]]:
        """The arguments of each atom that has some, by its predicate."""
        found = defaultdict[str, dict[str, Parts]](dict)
        names = dict.fromkeys(chain.from_iterable(self._mentions()))
        variables = self._program.variables.keys() | self._program.numbers.coded.keys()
        for name in self._grounder.budget.watching(names):
            if name.endswith(")") and PRIVATE_MARK not in name and name not in variables:
                parts = call_parts(name)
                if len(parts) > 1:
                    found[parts[0]][name] = parts[1:]
        return found

    def _mentions(self) -> Iterator[Iterable[str]]:
        """Yield the names of the atoms in each rule, unrated declaration and quantity."""
        for item in self._grounder.budget.watching(self._program.items):
            if isinstance(item, GroundBlock):
                yield item.atom_names()
            elif isinstance(item, GroundRule):
                yield (atom.name for atom in atoms_in(item.formula))
            elif not item.is_rated:
                yield (atom.name for atom in item.atoms)
        for total in self._program.quantities.values():
            yield (atom.name for formula in total.formulas for atom in atoms_in(formula))


def _exceptions(rule: GroundRule) -> list[str]:
    """Return the abnormality atoms of a rule."""
    if rule.default:
        return [rule.default.atom]
    names = (atom.name for atom in atoms_in(rule.formula) if not atom.quoted)
    return [name for name in names if is_conventional(name) and not MARKER.fullmatch(name)]


def _given(arguments: Sequence[str], is_given: Sequence[bool]) -> Parts:
    return tuple(each for each, is_kept in zip(arguments, is_given, strict=False) if is_kept)
