"""Gives abnormality atoms their *ratings*: the priorities and probabilities of `abnormal` lines.

One name in such a statement may cover a whole family of atoms (see `families.py`), so an atom can
be rated more than once. The narrower statement then wins, wherever it stands in the text. If
neither of two statements is narrower than the other, they must agree.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from kbc.caching import cached_property
from kbc.errors import Faults
from kbc.language.arithmetic import Number
from kbc.language.blocks import Located
from kbc.language.families import Families, Member, call_parts
from kbc.language.ground_program import Declared, Program, located_in
from kbc.language.grounding import Bound, Grounder
from kbc.language.hints import located
from kbc.language.mistakes import Mistake, offset_of
from kbc.language.printer import rating_text
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import Atom, Binding, Declaration, Formula, Term
from kbc.limits import MAX_DIGITS

_FIRST_READING_WITH_FAMILIES = 5
_FORMS = "write a probability like 0.05, 5%, 5e-2 or 1/20"


@dataclass(eq=False)
class _Subject:
    """One item in the list of an `abnormal` statement. `names` has its ground instances."""

    statement: Declaration
    declared: Declared
    written: Formula  # the item as it was parsed, without any comprehension around it
    is_listing: bool  # whether it is a comprehension
    varies: bool  # whether a rating has any variable
    names: list[tuple[Atom, Bound]]
    unbound: dict[str, Atom]  # the ratings' variables that the statement does not bind

    @property
    def is_pattern(self) -> bool:
        """Whether the name has one of the unbound variables, as in `ab(t) priority -t`."""
        _, *arguments = _nodes(self.written)
        return any(_is_variable(each) and each.name in self.unbound for each in arguments)


@dataclass(eq=False)
class _Claim:
    """The atoms that a subject covers.

    `breadth` breaks the tie between claims on the same atoms, and the lower one wins. A single atom
    is lowest, then a comprehension, then a family. Of two families, the one whose name has more
    arguments is lower.
    """

    subject: _Subject
    members: list[Member]
    breadth: tuple[int, int]
    # The members that no rule has. A comprehension can list such atoms, but a family cannot, so
    # they are left out when claims are compared.
    idle: set[str]

    @cached_property
    def atoms(self) -> set[str]:
        return {member.atom for member in self.members} - self.idle

    @property
    def width(self) -> tuple[int, ...]:
        """A key that sorts narrower claims first."""
        return len(self.atoms), *self.breadth, len(self.idle)

    def is_within(self, other: _Claim) -> bool:
        return self.atoms <= other.atoms


class Ratings:
    """The statements that rate abnormality atoms. They take effect once all atoms are known.

    If `is_whole` is false, some rules were not ground, and a name may stand for atoms of those. It
    is then no mistake if a name covers nothing, or if two ratings disagree.
    """

    def __init__(self, grounder: Grounder, is_whole: bool) -> None:
        self._grounder, self._is_whole = grounder, is_whole
        self._subjects: list[_Subject] = []
        self._size = 0

    def declare(self, source: Source, statement: Declaration) -> Declared:
        """Note a statement, and return its declaration for the program's items.

        `apply` later removes the names that turn out to be families.
        """
        declared = Declared(source, "abnormal", [], is_rated=True)
        values = statement.ratings.values()
        used = {n.name: n for value in values for n in _nodes(value) if _is_variable(n)}
        for node in statement.names:
            bindings: Sequence[Binding] = ()
            if isinstance(node, Term) and node.kind == "for":
                bindings, node = node.value, node.operands[0]
            instances = self._grounder.instances(bindings, {})
            names = [(self._grounder.atom(node, bound), bound) for bound in instances]
            own = {binding.variable.name for binding in bindings}
            unbound = {name: atom for name, atom in used.items() if name not in own}
            subject = _Subject(
                statement, declared, node, bool(bindings), bool(used), names, unbound
            )
            self._subjects.append(subject)
            if not subject.is_pattern:
                declared.atoms.extend(atom for atom, _ in names)
        return declared

    def apply(self, program: Program, statements: Sequence[Located]) -> None:
        """Give the program its priorities and probabilities."""
        wanted = {atom.name for subject in self._subjects for atom, _ in subject.names}
        families = Families(program, statements, self._grounder, wanted)
        claims: list[_Claim] = []
        for subject in self._subjects:
            subject.declared.atoms.clear()
        with Faults() as faults:
            for subject in self._grounder.budget.watching(self._subjects):
                source = self._grounder.source = subject.declared.source
                try:
                    claims.append(self._claim(subject, families, program))
                except Mistake as mistake:
                    faults.add(located(source, mistake))
        program.priorities = self._winners("priority", claims)
        program.probabilities = self._winners("probability", claims)

    def _claim(self, subject: _Subject, families: Families, program: Program) -> _Claim:
        """Find what a subject covers, and declare that abnormal."""
        members: list[Member] = []
        source, offset = subject.declared.source, offset_of(subject.written)
        breadth = (int(subject.is_listing), 0)
        variables = subject.unbound.keys() if subject.is_pattern else ()
        weight = sum(1 for value in subject.statement.ratings.values() for _ in _nodes(value))
        for atom, bound in self._grounder.budget.watching(subject.names):
            found = _family(subject, atom, bound, families, variables)
            if found:
                members += [Member(each.atom, {**each.bound, **bound}) for each in found]
                # The rules already mention these atoms, so declaring them last does not affect the
                # order of the atoms.
                atoms = [Atom(each.atom, offset, quoted=True) for each in found]
                program.items.append(Declared(source, "abnormal", atoms, is_rated=True))
                breadth = (2, -sum(part != "ab" for part in call_parts(atom.name)))
            elif not variables:
                subject.declared.atoms.append(atom)
                members.append(Member(atom.name, bound))
            self._size += weight * len(found or [atom])
            check_ground_size(self._size + families.steps, offset)
        if variables and subject.names and not members and self._is_whole:
            message = f"no rule or default has an atom like {subject.names[0][0].name}"
            raise Mistake(offset, message, "an instance of `fly(x in D): A ~> B` has ab(fly, x)")
        members = [_with_schema_values(each, subject.unbound, families) for each in members]
        idle = {each.atom for each in members if not families.is_an_atom(each.atom)}
        return _Claim(subject, members, breadth, idle)

    def _winners(self, word: str, claims: list[_Claim]) -> dict[str, Any]:
        """Return each atom's rating of the kind `word`, as its narrowest claims give it."""
        stated = defaultdict[str, list[tuple[_Claim, Member]]](list)
        for claim in claims:
            for member in claim.members if word in claim.subject.statement.ratings else ():
                stated[member.atom].append((claim, member))
        is_within, constants = cache(_Claim.is_within), dict[Formula, Number]()
        winners: dict[str, Number] = {}
        for atom, own in self._grounder.budget.watching(stated.items()):
            narrowest: list[_Claim] = []
            own.sort(key=lambda pair: pair[0].width)
            for claim, member in self._grounder.budget.watching(own):
                if any(is_within(each, claim) for each in narrowest if each.width < claim.width):
                    continue
                narrowest.append(claim)
                subject, node = claim.subject, claim.subject.statement.ratings[word]
                self._grounder.source = subject.declared.source
                with located_in(subject.declared.source):
                    value = constants.get(node)
                    if value is None:
                        value = self._value(word, node, member)
                    if value is not None and not subject.varies:
                        constants[node] = value
                    clashes = value is not None and winners.setdefault(atom, value) != value
                    if clashes and self._is_whole:
                        message = f"'{atom}' already has {word} {rating_text(winners[atom])}"
                        hint = "declare it once; only a line about fewer atoms overrides another"
                        raise Mistake(offset_of(subject.written), message, hint)
        return winners

    def _value(self, word: str, node: Formula, member: Member) -> Number | None:
        """Evaluate a rating for an atom. Return None if it needs a skipped schema's variable."""
        variables = list(filter(_is_variable, _nodes(node)))
        for atom in variables:
            own = member.bound.get(atom.name)
            if own is None and not self._is_whole:
                return None
            if own is None:
                hint = "write a number, or a sum over a variable: `abnormal ab(t) priority -t`"
                hint = _FORMS if word == "probability" and not member.bound else hint
                raise Mistake(atom.offset, f"'{atom.name}' has no value for {member.atom}", hint)
            if isinstance(own, str):
                message = f"{atom.name} is {own} in {member.atom}, which is no number"
                raise Mistake(atom.offset, message, f"give each symbol's {word} on its own line")
        value = self._grounder.constant(node, bound=member.bound)
        found = f"{rating_text(value)} for {member.atom}" if variables else rating_text(value)
        if word == "priority" and value.denominator != 1:
            hint = "for the chance of a fault, write `probability 0.05`"
            raise Mistake(offset_of(node), f"a priority is a whole number, not {found}", hint)
        if word == "probability" and not 0 < value < 1:
            message = f"a probability lies strictly between 0 and 1, and this is {found}"
            raise Mistake(offset_of(node), message, _range_hint(value, member.atom))
        if value.denominator >= 10**MAX_DIGITS:  # It could not be written as .kb text.
            raise Mistake(offset_of(node), "this probability has too many digits", "round it")
        return value


def _range_hint(value: Number, atom: str) -> str:
    if value == 0:
        return f"for a part that never fails, write the rule `[hard] !{atom}`"
    if value == 1:
        return f"for a part that is known to be broken, write the rule `[hard] {atom}`; or write 1%"
    return f"for a percentage, write {rating_text(value)}%" if 1 < value < 100 else _FORMS


def _family(
    subject: _Subject, atom: Atom, bound: Bound, families: Families, variables: Collection[str]
) -> list[Member]:
    """Return the atoms that a name stands for, or none if it is just one atom."""
    if atom.quoted or (not variables and families.is_an_atom(atom.name)):
        return []
    found = families.members(atom.name, variables, bound)
    message = f"{atom.name} was one atom, and not all like {found[0].atom}" if found else ""
    source = subject.declared.source
    if found and source.was_misread(atom.offset, message, since=_FIRST_READING_WITH_FAMILIES):
        return []
    return found


def _with_schema_values(member: Member, unbound: Collection[str], families: Families) -> Member:
    """Take the variables that have no value yet from the default that the atom belongs to."""
    if all(name in member.bound for name in unbound):
        return member
    return Member(member.atom, {**families.bound_of(member.atom), **member.bound})


def _nodes(root: Formula) -> Iterator[Any]:
    pending = [root]
    while pending:
        yield (node := pending.pop())
        pending += reversed(getattr(node, "operands", ()))


def _is_variable(node: Formula) -> bool:
    return isinstance(node, Atom)
