"""Builds a base from clauses given as lists of integers, for `from_clauses`.

The base behaves as if it had been read from a DIMACS file. Its clauses go straight into native
storage, and the DIMACS text is written only if something asks for it, such as saving or pickling.
"""

import json
from collections.abc import Iterable, Mapping, Sequence

from kbc._native import ClauseList, Cnf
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
from kbc.context.context import RuleContext
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.dimacs.reader import clause_theory
from kbc.formats.document import Document
from kbc.formats.loaded import Loaded
from kbc.formats.registry import DIMACS
from kbc.formats.text import from_lines
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.limits import MAX_ATOMS


def context_of_clauses(
    clauses: Iterable[Iterable[int]],
    atoms: int | Iterable[str] | None,
    abnormal: Iterable[int | str],
) -> RuleContext:
    """Check the arguments of `from_clauses`, and build the base's context from them."""
    given = ClauseList(MAX_ATOMS)
    for position, clause in enumerate(each_of("the clauses", clauses), 1):
        if not (given.add(clause) or given.add(literals_of(f"clause {position}", clause))):
            raise InputError(f"clause {position} has a variable above the limit of {MAX_ATOMS:,}")
    numbers: dict[str, int] = {}
    if isinstance(atoms, Iterable) and as_integer(atoms) is None:
        numbers = _numbered(atoms)
        atoms = len(numbers)
    count = optional_number("atoms", atoms, 0, MAX_ATOMS)
    count = given.highest if count is None else count
    if count < given.highest:
        raise InputError(f"variable {given.highest} is above atoms={count}")
    listed = [] if abnormal is None else one_or_more(abnormal)
    exceptions = [_abnormal(atom, numbers, count) for atom in listed]

    names = tuple(numbers) or tuple(map("x{}".format, range(1, count + 1)))
    priorities = {names[atom - 1]: 0 for atom in sorted(exceptions)}
    vocabulary = Vocabulary(names, abnormal=priorities, numbered=True)
    cnf = given.cnf(count)
    source = Source.deferred("<clauses>", lambda: _text(cnf, numbers, exceptions), is_kb=False)
    theory = clause_theory(source, vocabulary, cnf, lines=range(2, len(cnf) + 2))
    return RuleContext(Document(source, DIMACS), Loaded(theory))


def _abnormal(atom: int | str, numbers: Mapping[str, int], count: int) -> int:
    given = numbers.get(plain_name(atom), atom) if isinstance(atom, str) else atom
    number = whole_number("an abnormality atom", given, 1, MAX_ATOMS)
    if number > count:
        message = f"abnormal names {number}, which is not a variable"
        raise InputError(message, hint=f"use 1 to {count}")
    return number


def _text(cnf: Cnf, numbers: Mapping[str, int], abnormal: Sequence[int]) -> str:
    lines = [f"p cnf {cnf.atoms} {len(cnf)}"]
    lines += [" ".join(map(str, [*clause, 0])) for clause in cnf]
    lines += [f"c p name {number} {json.dumps(name)}" for name, number in numbers.items()]
    return from_lines([*lines, *(f"c p abnormal {atom} 0" for atom in abnormal)])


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
