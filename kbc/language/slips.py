"""Atoms that are valid, but nearly always meant as something else. Every reading warns of them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kbc.budget import Budget
from kbc.language.ground_program import Declared, GroundBlock, GroundRule, Program
from kbc.language.printer import name_text
from kbc.language.source import Source
from kbc.language.syntax import Atom, atoms_in, value_atom

# Each would-be function, without its underscores, has what is written for it.
_FUNCTIONS = {
    **dict.fromkeys(["exactlyone", "oneof", "onlyone", "exactlyoneof"], "exactly(1, a, b)"),
    **dict.fromkeys(["atmostone", "atmostoneof", "noneorone"], "atmost(1, a, b)"),
    **dict.fromkeys(["atleastone", "atleastoneof", "anyof"], "a | b"),
    "atmost": "atmost(1, a, b)",
    "atleast": "atleast(1, a, b)",
    "allof": "a & b",
    "noneof": "!(a | b)",
    "alldifferent": "x != y",
}
_CALL = re.compile(r"(?i)((?:exactly|on|at|any|all|none)\w*)\(.*,")


class Slip(NamedTuple):
    """A name at an `offset` of the statement that starts at `statement`."""

    source: Source
    statement: int
    offset: int
    name: str
    message: str


class _Mentions(NamedTuple):
    source: Source
    start: int
    atoms: list[Atom]
    is_allowed: bool


def likely_slips(program: Program, atoms: Sequence[str], budget: Budget) -> list[Slip]:
    """Find each once. The rules are looked at only if the names give a reason."""
    calls = {
        call.string: _FUNCTIONS.get(_folded(call[1]))
        for call in filter(None, map(_CALL.match, atoms))
    }
    functions = {name: meant for name, meant in calls.items() if meant}
    owners = _owners_of_values(program, atoms)
    unused = {
        atom.name: (item.source, atom.offset)
        for item in program.items
        if isinstance(item, Declared) and item.word == "abnormal"
        for atom in item.atoms
        if atom.name.startswith("ab(")
    }
    slips: dict[str, Slip] = {}
    for rule in budget.watching(_rules(program)) if functions or owners or unused else ():
        names = {atom.name for atom in rule.atoms}
        for atom in rule.atoms:
            unused.pop(atom.name, None)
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
    used = (
        [name for name in atoms if name.startswith("ab(") and name not in unused] if unused else []
    )
    for name, (source, offset) in unused.items():
        slips[name] = Slip(source, offset, offset, name, _belongs_to_no_rule(name, used))
    return list(slips.values())


def _folded(word: str) -> str:
    return word.lower().replace("_", "")


def _owners_of_values(program: Program, atoms: Sequence[str]) -> dict[str, list[str]]:
    """Map each atom that is named like a value to the variables that have that value."""
    owners = defaultdict(list)
    for variable, values in program.variables.items():
        for value in values:
            if isinstance(value, str):
                owners[value].append(variable)
    return {name: owners[name] for name in owners.keys() & atoms} if owners else {}


def _mentions(program: Program, variable: str, names: set[str]) -> bool:
    return any(value_atom(variable, value) in names for value in program.variables[variable])


def _belongs_to_no_rule(name: str, used: list[str]) -> str:
    from difflib import get_close_matches

    near = get_close_matches(name, used[:1000], n=1, cutoff=0.75)
    return f"no rule or default has the atom {name}" + "".join(f"; did you mean {n}?" for n in near)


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
