"""Reads the rows of a compiled form back as `Member`s, over the user's own atom names.

A cover is a disjunction, and its members are the disjuncts. Each kind of cover lays its rows out
differently, as its header in `_native/forms/covers` describes, and has a reader here. The members
of a circuit are its terms.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from kbc._native import Cnf, Entailer
from kbc.compilation.tractable import CLASSES, class_names
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.printer import clause_text, term_text


@dataclass(frozen=True)
class Member:
    """One way to satisfy a component of a compiled base.

    Attributes:
        component: The component's number, from 1.
        values: The implicant, the carver, the hyper-implicant's model, or a circuit's term.
        tractable_class: For a carver, the class of the clauses that it leaves.
        clauses: For a hyper-implicant, the clauses that it shortens, except those that speak of a
            subformula rather than of atoms alone.

    Example:
        >>> sorted(map(str, kbc.parse("rain -> wet").compile("prime").members()))
        ['!rain', 'wet']
    """

    component: int
    values: Mapping[str, bool]
    tractable_class: str | None = None
    clauses: tuple[str, ...] = ()

    def __str__(self) -> str:
        return term_text(self.values)


# Takes a component's number, its clauses, the names of its atoms, and one row of its table.
RowReader = Callable[[int, Cnf, Sequence[str], Sequence[int]], Member]


def prime(component: int, cnf: Cnf, names: Sequence[str], row: Sequence[int]) -> Member:
    """Read a row that is an implicant."""
    return Member(component, _values(row, names))


def carver(component: int, cnf: Cnf, names: Sequence[str], row: Sequence[int]) -> Member:
    """Read a row that is the bit of a class, and then a carver."""
    # The empty row stands for no clauses, which are in every class.
    bits = row[0] if row else sum(CLASSES.values())
    return Member(component, _values(row[1:], names), class_names(bits)[0])


def hyper(component: int, cnf: Cnf, names: Sequence[str], row: Sequence[int]) -> Member:
    """Read a row that is a model, and then the extra literal of each shortened clause."""
    over_atoms = (clause for clause in _shortened(cnf, row) if abs(clause[-1]) <= len(names))
    clauses = tuple(clause_text(_values(clause, names).items()) for clause in over_atoms)
    return Member(component, _values(row[: len(names)], names), clauses=clauses)


def cover_members(entailer: Entailer, read: RowReader, vocabulary: Vocabulary) -> Iterator[Member]:
    """Yield the members of each component. A base that is reduced to nothing has an empty one."""
    components = entailer.reduction.components
    if entailer.reduction.consistent and not components:
        yield read(1, Cnf(0, 0, [], []), [], [])
    for number, (component, table) in enumerate(zip(components, entailer.tables, strict=True), 1):
        names = [vocabulary.atoms[atom - 1] for atom in component.atoms]
        for row in table:
            yield read(number, component.cnf, names, row)


def member_count(entailer: Entailer) -> int:
    """Count what `cover_members` yields."""
    if entailer.tables:
        return sum(map(len, entailer.tables))
    return 1 if entailer.reduction.consistent else 0


def circuit_members(terms: Iterable[list[int]], vocabulary: Vocabulary) -> Iterator[Member]:
    """Yield the terms of a circuit without their helpers, as members of one component."""
    for term in terms:
        of_atoms = (literal for literal in term if abs(literal) <= len(vocabulary.atoms))
        yield Member(1, _values(sorted(of_atoms, key=abs), vocabulary.atoms))


def _values(literals: Iterable[int], names: Sequence[str]) -> dict[str, bool]:
    return {names[abs(literal) - 1]: literal > 0 for literal in literals}


def _shortened(cnf: Cnf, row: Sequence[int]) -> Iterator[list[int]]:
    """Yield the clauses that a hyper-implicant shortens. See _native/forms/covers/hyper.hpp."""
    model = set(row[: cnf.variables])
    extras = iter(row[cnf.variables :])
    for clause in cnf:
        kept = [literal for literal in clause if literal in model]
        if len(clause) - len(kept) > 1:
            yield sorted([*kept, next(extras)], key=abs)
