"""The priorities and probabilities that `abnormal` statements give, and which of them hold."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from kbc.errors import Faults
from kbc.language.arithmetic import Number
from kbc.language.blocks import Located
from kbc.language.builder import Mistake, offset_of
from kbc.language.families import Families, Member, call_parts
from kbc.language.ground_program import Declared, Program, located_in
from kbc.language.grounding import Bound, Grounder
from kbc.language.hints import located
from kbc.language.printer import rating_text
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import Atom, Binding, Declaration, Formula, Term
from kbc.limits import MAX_DIGITS

_FIRST_READING_WITH_FAMILIES = 5
_FORMS = "write a probability like 0.05, 5%, 5e-2 or 1/20"


@dataclass(eq=False)
class _Subject:
    """One item in the list of a statement. A comprehension has a name for each instance."""

    statement: Declaration
    declared: Declared
    written: Formula  # This is without its comprehension.
    is_listing: bool
    names: list[tuple[Atom, Bound]]
    unbound: dict[str, Atom]  # The ratings use these variables, which the statement does not bind.

    @property
    def is_pattern(self) -> bool:
        """Whether the name has one of the unbound variables, as in `ab(t) priority -t`."""
        arguments = (
            a for operand in getattr(self.written, "operands", ()) for a in _nodes(operand)
        )
        return any(_is_variable(each) and each.name in self.unbound for each in arguments)


class _Claim(NamedTuple):
    """The atoms that a subject covers. Between equal sets, the lower `breadth` is the narrower."""

    subject: _Subject
    members: list[Member]
    breadth: tuple[int, int]


class Ratings:
    """The statements that rate abnormality atoms. They take effect once all atoms are known."""

    def __init__(self, grounder: Grounder) -> None:
        self._grounder = grounder
        self._subjects: list[_Subject] = []
        self._size = 0

    def declare(self, source: Source, statement: Declaration) -> Declared:
        """Note a statement, and return its names. `apply` takes out those that are no atoms."""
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
            subject = _Subject(statement, declared, node, bool(bindings), names, unbound)
            self._subjects.append(subject)
            if not subject.is_pattern:
                declared.atoms.extend(atom for atom, _ in names)
        return declared

    def apply(self, program: Program, statements: Sequence[Located], is_whole: bool) -> None:
        """Give the program its priorities and probabilities.

        Unless it `is_whole`, a name may stand for atoms that were not ground, so finding none is no
        mistake.
        """
        wanted = {atom.name for subject in self._subjects for atom, _ in subject.names}
        families = Families(program, statements, self._grounder, wanted)
        claims: list[_Claim] = []
        for subject in self._subjects:
            subject.declared.atoms.clear()
        with Faults() as faults:
            for subject in self._grounder.budget.watching(self._subjects):
                source = self._grounder.source = subject.declared.source
                try:
                    claims += self._claims(subject, families, program, is_whole)
                except Mistake as mistake:
                    faults.add(located(source, mistake))
        program.priorities = self._winners("priority", claims)
        program.probabilities = self._winners("probability", claims)

    def _claims(
        self, subject: _Subject, families: Families, program: Program, is_whole: bool
    ) -> Iterator[_Claim]:
        """Find what a subject covers, and declare that abnormal."""
        members: list[Member] = []
        source, offset = subject.declared.source, offset_of(subject.written)
        breadth = (int(subject.is_listing), 0)
        variables = subject.unbound.keys() if subject.is_pattern else ()
        weight = sum(1 for value in subject.statement.ratings.values() for _ in _nodes(value))
        for atom, bound in self._grounder.budget.watching(subject.names):
            found = _family(subject, atom, families, variables)
            if found:
                members += [Member(each.atom, {**each.bound, **bound}) for each in found]
                # The rules have given these their places in the order of the atoms.
                atoms = [Atom(each.atom, offset, quoted=True) for each in found]
                program.items.append(Declared(source, "abnormal", atoms, is_rated=True))
                breadth = (2, -len(call_parts(atom.name)))
            elif not variables:
                subject.declared.atoms.append(atom)
                members.append(Member(atom.name, bound))
            self._size += weight * len(found or [atom])
            check_ground_size(self._size + families.steps, offset)
        if variables and subject.names and not members and is_whole:
            message = f"no rule or default has an atom like {subject.names[0][0].name}"
            raise Mistake(offset, message, "an instance of `fly(x in D): A ~> B` has ab(fly, x)")
        if subject.unbound:
            members = list(_with_values(subject, members, families, is_whole))
        yield _Claim(subject, members, breadth)

    def _winners(self, word: str, claims: list[_Claim]) -> dict[str, Any]:
        """Give each atom its `word` from the narrowest claim. Others must agree, or be wider."""
        stated = defaultdict[str, list[tuple[int, Number]]](list)
        claims = [claim for claim in claims if word in claim.subject.statement.ratings]
        for place, claim in enumerate(claims):
            node = claim.subject.statement.ratings[word]
            varies = any(map(_is_variable, _nodes(node)))
            value = None
            self._grounder.source = claim.subject.declared.source
            with located_in(self._grounder.source):
                for member in self._grounder.budget.watching(claim.members):
                    if varies or value is None:
                        value = self._value(word, node, member, varies)
                    stated[member.atom].append((place, value))
        covered = [frozenset(member.atom for member in claim.members) for claim in claims]
        narrower: dict[tuple[int, int], bool] = {}

        def width(place: int) -> tuple[int, tuple[int, int]]:
            return len(covered[place]), claims[place].breadth

        def is_narrower(a: int, b: int) -> bool:
            if (a, b) not in narrower:
                narrower[a, b] = width(a) < width(b) and covered[a] <= covered[b]
            return narrower[a, b]

        winners = {}
        for atom, own in self._grounder.budget.watching(stated.items()):
            best = winners[atom] = min(own, key=lambda pair: width(pair[0]))[1]
            for place, value in own:
                agreeing = (other for other, said in own if said == best)
                if value != best and not any(is_narrower(other, place) for other in agreeing):
                    subject = claims[place].subject
                    message = f"'{atom}' already has {word} {rating_text(best)}"
                    hint = "declare it once"
                    if len(covered[place]) > 1:
                        hint += ", or by itself: that wins over a declaration of many"
                    raise subject.declared.source.error(offset_of(subject.written), message, hint)
        return winners

    def _value(self, word: str, node: Formula, member: Member, varies: bool) -> Number:
        for atom in filter(_is_variable, _nodes(node)):
            if isinstance(symbol := member.bound[atom.name], str):
                message = f"{atom.name} is {symbol} in {member.atom}, which is no number"
                raise Mistake(atom.offset, message, f"give each symbol's {word} on its own line")
        value = self._grounder.constant(node, bound=member.bound)
        found = f"{rating_text(value)} for {member.atom}" if varies else rating_text(value)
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
    subject: _Subject, atom: Atom, families: Families, variables: Collection[str]
) -> list[Member]:
    """Return the atoms that a name stands for, or none if it is just one atom."""
    if atom.quoted or (not variables and families.is_an_atom(atom.name)):
        return []
    found = families.members(atom.name, variables)
    message = f"{atom.name} was one atom, and not all like {found[0].atom}" if found else ""
    source = subject.declared.source
    if found and source.was_misread(atom.offset, message, since=_FIRST_READING_WITH_FAMILIES):
        return []
    return found


def _with_values(
    subject: _Subject, members: list[Member], families: Families, is_whole: bool
) -> Iterator[Member]:
    """Take the variables that are still unbound from the schema that each atom belongs to."""
    for atom, bound in members:
        if not subject.unbound.keys() <= bound.keys():
            bound = {**families.bound_of(atom), **bound}
        missing = next((each for name, each in subject.unbound.items() if name not in bound), None)
        if missing is None:
            yield Member(atom, bound)
        elif is_whole:
            hint = "write a number, or a sum over a variable, as in `abnormal ab(t) priority -t`"
            if "probability" in subject.statement.ratings and not bound:
                hint = _FORMS
            raise Mistake(missing.offset, f"'{missing.name}' has no value for {atom}", hint)


def _nodes(root: Formula) -> Iterator[Any]:
    pending = [root]
    while pending:
        yield (node := pending.pop())
        pending += reversed(getattr(node, "operands", ()))


def _is_variable(node: Formula) -> bool:
    return isinstance(node, Atom)
