"""Finds *slips*: names that are valid, but nearly always meant as something else.

Atoms need no declaration, so such a name silently becomes a new atom. Loading a base warns of three
kinds, and lint reports them too:

- a function of another library, such as `Implies(a, b)`;
- a bare value, as in `colour = blue | red`, where `colour = red` is meant;
- a name that is declared fixed, abnormal or an input, but that no rule has.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from kbc.budget import Budget
from kbc.language.foreign_calls import CONNECTIVE_CALL, connective_for
from kbc.language.ground_program import Declared, GroundBlock, GroundRule, Program
from kbc.language.notations import are_opposites
from kbc.language.printer import name_text
from kbc.language.source import Source
from kbc.language.syntax import PRIVATE_MARK, Atom, abnormality_of, atoms_in, value_atom

# A "did you mean" compares a name with a thousand others, so only this many are tried.
_MOST_GUESSES = 20


class Slip(NamedTuple):
    """A doubtful name at `offset`, in the statement that starts at the offset `statement`."""

    source: Source
    statement: int
    offset: int
    name: str
    message: str


class _Mentions(NamedTuple):
    """The atoms of one rule. `is_allowed` says whether the rule has `[allow name]`."""

    source: Source
    start: int
    atoms: list[Atom]
    is_allowed: bool


def likely_slips(program: Program, atoms: Sequence[str], budget: Budget) -> list[Slip]:
    """Return the slips. The rules are walked only if some atom has a suspicious name."""
    calls = filter(None, map(CONNECTIVE_CALL.match, atoms))
    functions = {call.string: meant for call in calls if (meant := connective_for(call[1]))}
    owners = _owners_of_values(program, atoms)
    slips: dict[str, Slip] = {}
    for rule in budget.watching(_rules(program)) if functions or owners else ():
        names = {atom.name for atom in rule.atoms}
        for atom in rule.atoms:
            name = atom.name
            if atom.quoted or rule.is_allowed or name in slips:
                continue
            compared = (x for x in owners.get(name, ()) if _mentions(program, x, names))
            if name in functions:
                message = f"{name} is one atom, not a function; write it like {functions[name]}"
            elif variable := next(compared, None):
                meant = f"{name_text(variable)} = {name_text(name)}"
                message = (
                    f"{name_text(name)} is an atom of its own here; for the value, write {meant}"
                )
            else:
                continue
            slips[name] = Slip(rule.source, rule.start, atom.offset, name, message)
    return [*slips.values(), *_unused_declarations(program, atoms, budget)]


def _unused_declarations(program: Program, atoms: Sequence[str], budget: Budget) -> Iterator[Slip]:
    """Find names that are declared fixed, abnormal or input, but that no rule mentions."""
    roles = [
        item
        for item in program.items
        if isinstance(item, Declared) and item.word in ("fixed", "abnormal", "input")
    ]
    idle = {atom.name for item in roles for atom in item.atoms} - program.variables.keys()
    idle -= program.numbers.coded.keys()
    for item in budget.watching(program.items):
        if not idle:
            return
        if isinstance(item, GroundBlock):
            idle.difference_update(item.atom_names())
        elif isinstance(item, GroundRule):
            idle.difference_update(atom.name for atom in atoms_in(item.formula))
        elif item.word == "atoms":  # An `atoms` statement shows that the name is meant.
            idle.difference_update(a.name for a in item.atoms if not a.name.startswith("ab("))
    used = [name for name in atoms if name not in idle and PRIVATE_MARK not in name]
    instances = {name.partition("(")[0]: name for name in reversed(used) if "(" in name}
    of_schemas = (each for each in reversed(used) if each.startswith("ab(") and "," in each)
    families = {each.partition(",")[0] + ")": each for each in of_schemas}
    has_exceptions = "ab" in instances or any(item.word == "abnormal" for item in roles)
    known, guesses = set(used), 0
    for item in roles:
        # A schema may well declare more instances than the rules use, so one in use will do.
        settled = {atom.offset for atom in item.atoms if atom.name not in idle}
        for atom in item.atoms:
            name, is_a_default = atom.name, atom.name.startswith("ab(")
            if name not in idle or (not is_a_default and (atom.quoted or atom.offset in settled)):
                continue
            settled.add(atom.offset)
            guesses += 1
            # An input may be declared before any rule uses it. If a rule has a similar name, lint
            # reports that one instead.
            is_worth_it = guesses <= _MOST_GUESSES and item.word != "input"
            guess = _guess(name, used) if is_worth_it else ""
            is_fixing = item.word == "fixed" and has_exceptions
            if item.word == "abnormal" and abnormality_of(name) in known:
                guess = f"; did you mean {abnormality_of(name)}?"
            if item.word == "abnormal" and not item.is_rated and name in families:
                message = (
                    f"{name} is one atom, and not all like {families[name]}; "
                    "to cover those, give it a priority or a probability"
                )
            elif name in instances:
                meant = f"{item.word} {name}(x) for x in SET"
                message = f"{name} is one atom, and not all like {instances[name]}; write {meant}"
            elif guess or is_a_default or name in program.probabilities or is_fixing:
                message = f"no rule or default has the atom {name}{guess}"
            else:
                continue
            yield Slip(item.source, atom.offset, atom.offset, name, message)


def _owners_of_values(program: Program, atoms: Sequence[str]) -> dict[str, list[str]]:
    """Map each atom that is named like a value to the variables that have that value."""
    owners = defaultdict(list)
    for variable, values in program.variables.items():
        for value in values:
            if isinstance(value, str):
                owners[value].append(variable)
    return {name: owners[name] for name in owners.keys() & atoms} if owners else {}


def _mentions(program: Program, variable: str, names: set[str]) -> bool:
    """Tell whether the atom of some value of the variable is among `names`."""
    return any(value_atom(variable, value) in names for value in program.variables[variable])


def _guess(name: str, used: list[str]) -> str:
    """Return "; did you mean ...?" with a used name that is close to `name`, or else ""."""
    from difflib import get_close_matches

    alike = (each for each in used if each.startswith("ab(") == name.startswith("ab("))
    near = get_close_matches(name, list(islice(alike, 1000)), n=1, cutoff=0.75)
    return "".join(f"; did you mean {each}?" for each in near if not are_opposites(name, each))


def _rules(program: Program) -> Iterator[_Mentions]:
    for item in program.items:
        if isinstance(item, GroundRule):
            own = item.statement
            yield _Mentions(
                item.source, own.start, list(atoms_in(item.formula)), "name" in own.allowed
            )
        elif isinstance(item, GroundBlock):
            for rule, (_, leaves) in enumerate(item.block.outlines()):
                yield _Mentions(
                    item.source, item.block.start_of(rule), list(item.atoms(leaves)), False
                )
