"""Clauses of integers, as Python callers give them, to DIMACS text."""

import json
from collections.abc import Iterable

from kbc.arguments import (
    as_integer,
    each_of,
    items_of,
    literals_of,
    one_or_more,
    optional_number,
    shown,
    text_of,
    whole_number,
)
from kbc.errors import InputError
from kbc.language.pasted import plain_name
from kbc.limits import MAX_ATOMS


def dimacs_text(
    clauses: Iterable[Iterable[int]],
    atoms: int | Iterable[str] | None,
    abnormal: Iterable[int | str],
) -> str:
    """Check the arguments of `from_clauses`, and write them with names and abnormality atoms."""
    lines = []
    highest = 0
    for position, clause in enumerate(each_of("the clauses", clauses), 1):
        literals = literals_of(f"clause {position}", clause)
        highest = max([highest, *map(abs, literals)])
        if highest > MAX_ATOMS:
            raise InputError(f"clause {position} has a variable above the limit of {MAX_ATOMS:,}")
        lines.append(" ".join(map(str, [*literals, 0])))
    numbers: dict[str, int] = {}
    if isinstance(atoms, Iterable) and as_integer(atoms) is None:
        numbers = _numbered(atoms)
        count: int | None = len(numbers)
    else:
        count = optional_number("atoms", atoms, 0, MAX_ATOMS)
    if count is not None and count < highest:
        raise InputError(f"variable {highest} is above atoms={count}")
    header = f"p cnf {highest if count is None else count} {len(lines)}"
    lines += [f"c p name {number} {json.dumps(name)}" for name, number in numbers.items()]
    for atom in [] if abnormal is None else one_or_more(abnormal):
        number = numbers.get(plain_name(atom), atom) if isinstance(atom, str) else atom
        lines.append(f"c p abnormal {whole_number('an abnormality atom', number, 1, MAX_ATOMS)} 0")
    return "\n".join([header, *lines, ""])


def _numbered(atoms: Iterable[str]) -> dict[str, int]:
    """Check the atoms' names, and number them from 1."""
    if isinstance(atoms, set | frozenset):
        raise InputError("a set has no order to number the atoms by", hint="give a list")
    numbers: dict[str, int] = {}
    for number, given in enumerate(items_of("atoms", atoms), 1):
        name = plain_name(text_of("an atom's name", given))
        if not name or "\n" in name or "\r" in name or name in numbers:
            raise InputError(f"the name {shown(given)} is empty, repeated, or has a line break")
        numbers[name] = number
    return numbers
