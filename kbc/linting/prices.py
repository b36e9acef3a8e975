"""Finds the options that a price list leaves out, although it prices their alternatives.

An option without a row adds nothing to the total, so a forgotten one seems to be free. The
alternatives are the other values of a variable, or the other features of an alternative group.
"""

from collections.abc import Iterator, Sequence

from kbc.budget import Budget
from kbc.formats.feature_model import FeatureModel, FeatureNode
from kbc.language.domains import Domain
from kbc.language.ground_program import Program
from kbc.language.printer import name_text, value_text
from kbc.language.regions import runs_of, set_text
from kbc.language.sheets.amounts import PriceList
from kbc.language.sheets.cells import Values, union
from kbc.language.sheets.grid import Cell
from kbc.language.syntax import Value, value_atom
from kbc.linting.results import Finding

# The subject, its formula, and the cell of a priced alternative for the finding to point at.
Lack = tuple[str, str, Cell]


def unpriced(program: Program, model: FeatureModel | None, budget: Budget) -> Iterator[Finding]:
    """Yield the findings of each price list, once however many quantities are read from it."""
    seen = set()
    for statement, listed in program.price_lists:
        if "unpriced" in statement.allowed:
            continue
        lacks = [*_values(listed, program), *(_features(listed, model) if model else ())]
        for subject, where, cell in budget.watching(lacks):
            if (listed.grid, subject) not in seen:
                seen.add((listed.grid, subject))
                message = f"this list has no row for {where}, so that adds nothing"
                place = listed.grid.error(cell, message)
                file, line, column = listed.grid.source.name, place.line or 1, place.column or 1
                yield Finding("unpriced", message, file, line, column, subject, where=where)


def _values(listed: PriceList, program: Program) -> Iterator[Lack]:
    """Yield the values that no row has. Those of a wide variable come as ranges."""
    for name, rows in listed.values.items():
        given, cell = [values for values, _ in rows], rows[0][1]
        whole = program.numbers.domains.get(name)
        if whole is None:
            yield from _each(name, program.variables[name], given, cell)
        elif whole.kind != "text":  # No list can have every text.
            yield from _ranges(name, whole, given, cell)


def _each(name: str, whole: Sequence[Value], given: list[Values], cell: Cell) -> Iterator[Lack]:
    have = {value for values in given for value in values}
    for value in whole:
        if value not in have:
            yield value_atom(name, value), value_text(name, value), cell


def _ranges(name: str, whole: Domain, given: list[Values], cell: Cell) -> Iterator[Lack]:
    left = whole - union(given, whole)
    for run in runs_of(left, whole) if left else ():
        if run.size == 1:
            yield value_atom(name, run[0]), value_text(name, run[0]), cell
        else:
            yield name, set_text(name, run, whole), cell


def _features(listed: PriceList, model: FeatureModel) -> Iterator[Lack]:
    """Yield the members of alternative groups that have no row, where another member has one.

    A member counts as priced if a feature below it is, as a family is by its products.
    """
    cells: dict[FeatureNode, Cell] = {}
    for feature in reversed(model.features.values()):  # A feature comes after its parent.
        below = (cells.get(member) for group in feature.groups for member in group.members)
        if cell := listed.atoms.get(feature.name) or next(filter(None, below), None):
            cells[feature] = cell
    for group in model.groups:
        priced = next(filter(None, map(cells.get, group.members)), None)
        if priced and group.bounds[1] == 1:
            lacking = (each.name for each in group.members if each not in cells)
            yield from ((name, name_text(name), priced) for name in lacking)
