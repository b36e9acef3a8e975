"""A compiled form, read back over the user's atoms."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from kbc._native import Cnf, Entailer
from kbc.compilation.forms import FORMS, class_names
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.printer import clause_text, term_text


@dataclass(frozen=True)
class Member:
    """One way to satisfy a component, numbered from 1.

    `values` is the implicant, the carver, the hyper-implicant's model, or a circuit's term. A
    carver has the `tractable_class` of what it leaves. A hyper-implicant has the `clauses` that
    it shortens, except those that speak of a subformula rather than of atoms alone.
    """

    component: int
    values: Mapping[str, bool]
    tractable_class: str | None = None
    clauses: tuple[str, ...] = ()

    def __str__(self) -> str:
        return term_text(self.values)


def circuit_members(terms: Iterable[list[int]], vocabulary: Vocabulary) -> Iterator[Member]:
    for term in terms:
        of_atoms = (literal for literal in term if abs(literal) <= len(vocabulary.atoms))
        yield Member(1, _values(sorted(of_atoms, key=abs), vocabulary.atoms))


def cover_members(entailer: Entailer, vocabulary: Vocabulary) -> Iterator[Member]:
    form, components = FORMS[entailer.kind], entailer.reduction.components
    if entailer.reduction.consistent and not components:
        yield Member(1, {}, "horn" if form == "carver" else None)
    for number, (component, table) in enumerate(zip(components, entailer.tables, strict=True), 1):
        names = [vocabulary.atoms[atom - 1] for atom in component.atoms]
        for row in table:
            if form == "carver":
                yield Member(number, _values(row[1:], names), class_names(row[0])[0])
            elif form == "hyper":
                shown = (c for c in _shortened(component.cnf, row) if abs(c[-1]) <= len(names))
                clauses = tuple(clause_text(_values(clause, names).items()) for clause in shown)
                yield Member(number, _values(row[: len(names)], names), clauses=clauses)
            else:
                yield Member(number, _values(row, names))


def _values(literals: Iterable[int], names: Sequence[str]) -> dict[str, bool]:
    return {names[abs(literal) - 1]: literal > 0 for literal in literals}


def _shortened(cnf: Cnf, row: Sequence[int]) -> Iterator[list[int]]:
    model, extras = set(row[: cnf.variables]), iter(row[cnf.variables :])
    for clause in cnf:
        kept = [literal for literal in clause if literal in model]
        if len(clause) - len(kept) > 1:
            yield sorted([*kept, next(extras)], key=abs)
