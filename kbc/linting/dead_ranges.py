"""Finds the ranges of a number, a date or a text that no model has.

Neighbouring dead values or cells are joined, so that a range makes one finding. A variable with
bits can also be dead in part of a cell, so its possible values are computed exactly.
"""

from collections.abc import Callable, Container, Iterator

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.language.domains import Domain, is_listable, spans_of, with_spans, with_values
from kbc.language.regions import runs_of, set_text
from kbc.language.syntax import value_atom
from kbc.planning.ranges import binary_values

Cubes = list[list[int]]
# More ranges than this probably have one cause, like the odd values of `x = 2*y`. They are reported
# as one finding.
_MOST_FINDINGS = 8


def dead_ranges(
    context: RuleContext,
    name: str,
    dead: Container[int],
    is_meant: Callable[[int], bool],
    budget: Budget,
) -> Iterator[tuple[str, str, Cubes]]:
    """Yield a subject, a formula and cubes for each dead range of the variable `name`.

    `dead` has the atoms that are never true. A value or a cell is left out if `is_meant` says that
    it is dead on purpose.
    """
    vocabulary = context.vocabulary
    whole, coding = vocabulary.domain_of(name), vocabulary.numbers.coded.get(name)
    assert whole is not None
    atoms = vocabulary.numbers_of(coding.cell_atoms) if coding else vocabulary.atoms_of(name)
    parts = coding.cells if coding else [with_values(whole, [value]) for value in whole]
    gone = {atom: part for atom, part in zip(atoms, parts, strict=True) if atom in dead}

    def union(sets: list[Domain]) -> Domain:
        assert whole is not None
        return with_spans(whole, (span for each in sets for span in spans_of(each)))

    values = union(list(gone.values()))
    if coding and coding.bits:
        values = whole - binary_values(context, (), [coding], budget)[name]
    values -= union([part for atom, part in gone.items() if is_meant(atom)])
    runs = runs_of(values, whole)
    is_one = whole.kind == "text" or (coding is not None and len(runs) > _MOST_FINDINGS)
    for run in [values] if runs and is_one else runs:
        if coding and coding.bits:
            cubes = [vocabulary.literals_of(block) for block in coding.blocks(run)]
        else:
            cubes = [[atom] for atom, part in gone.items() if part & run]
        is_an_atom = run.size == 1 and is_listable(whole)
        yield value_atom(name, run[0]) if is_an_atom else name, set_text(name, run, whole), cubes
