"""Works out the kind and the domain of each variable.

A DMN file may describe a variable in several places: its type, the allowed values of a column, and
the cells that test it or give it a value. Real files leave some of these out, or let them disagree.
The cells then win, with a warning. The section "Values" of docs/reference/dmn.md gives the order.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import count
from math import gcd
from operator import or_
from typing import Any, NamedTuple

from kbc.formats.dmn.cells import UnaryTests
from kbc.formats.dmn.constants import ALL_VALUES, MEASURES, NULL, Constant
from kbc.formats.dmn.item_types import Type
from kbc.formats.dmn.notes import Notes
from kbc.formats.dmn.variables import Role, Variable
from kbc.language.arithmetic import Number
from kbc.language.decision_table import Test
from kbc.language.domains import (
    BUILT_IN,
    Domain,
    cut_at,
    has_number,
    numbers_in,
    of_integers,
    value_at,
    with_spans,
)


class Values(NamedTuple):
    """The values of one variable."""

    kind: str
    domain: Domain
    symbols: tuple[str, ...] = ()  # for a finite set of texts: the texts, in their declared order

    @property
    def declared(self) -> Sequence[Any]:
        return self.symbols or self.domain

    def value(self, number: Number) -> Any:
        return bool(number) if self.kind == "boolean" else value_at(self.domain, number)

    def test(self, cell: UnaryTests, within: Domain) -> Test:
        part = cell.within(within)
        is_listed = self.symbols or self.kind == "boolean"
        return Test(
            tuple(map(self.value, numbers_in(part))) if is_listed else part, cell.takes_null
        )


def kind_of(variable: Variable) -> str | None:
    """Return a variable's kind, or None if nothing in the file tells it.

    The results that a table gives it count first, then the cells that test it, then its lists of
    allowed values, and last its declared types. If the cells disagree, a declared type chooses.
    """
    if variable.origin:
        table, result = variable.origin
        if table.hit == "count" or (table.hit == "sum" and not table.obstacle):
            return "number"
        if result.kind:
            return result.kind
    by_cells = [each.kind for each in variable.tested_by if each.kind]
    by_lists = [cell.kind for cell in _lists_of(variable)]
    by_types = [each.kind for each in _types_of(variable) if each.kind and not each.is_list]
    agreed = (kind for kind in by_types if kind in by_cells)
    return next(agreed, None) or next(iter([*by_cells, *by_lists, *by_types]), None)


def values_of(variable: Variable, notes: Notes) -> Values:
    kind = kind_of(variable) or "text"
    types = _agreeing_types(variable, kind, notes)
    if variable.role is Role.DECIDED and variable.origin:
        table, result = variable.origin
        if table.hit == "count":
            default = result.entries[len(table.rows) :]
            given = (each.number for each in default if isinstance(each, Constant))
            return Values(kind, of_integers({0, 1, *range(len({*result.entries}) + 1), *given}))
        if table.hit == "sum" and not result.is_computed:
            numbers = [each.number for each in result.entries if isinstance(each, Constant)]
            return Values(kind, _totals(numbers[: len(table.rows)], numbers[len(table.rows) :]))
    is_combined = variable.origin and variable.origin[0].hit in ("sum", "count")
    results = variable.origin[1].constants if variable.origin and not is_combined else []
    numbers = [each.number for each in results]
    every_value = ALL_VALUES[kind]
    # A column may narrow the type of an input, but not that of what a table decides.
    deciding = types[:1] if variable.origin or variable.type.is_whole else types
    is_whole = deciding and all(each.is_whole for each in deciding)
    if kind == "number" and is_whole and all(number.denominator == 1 for number in numbers):
        every_value = BUILT_IN["integer"]
    lists = [] if is_combined else _chosen_lists(variable, kind, types, notes)
    domain = reduce(or_, [cell.within(every_value) for cell in lists] or [every_value])
    if outside := [number for number in numbers if not has_number(domain, number)]:
        message = "these have results outside their allowed values, which were widened"
        notes.add(variable.offset, message, variable.name)
        domain |= with_spans(
            every_value, ((cut_at(every_value, n), cut_at(every_value, n, True)) for n in outside)
        )
    if kind == "boolean" and domain != every_value and not variable.origin:
        message = "these are booleans, so both values count, though only one is allowed"
        notes.add(variable.offset, message, variable.name)
    # With just one value, a result would look decided even where no row matches.
    if kind == "boolean" or not domain or (variable.origin and domain.size == 1):
        domain = every_value
    if kind == "text" and domain.size is not None:
        order = dict.fromkeys([*(n for cell in lists for n in cell.points), *numbers_in(domain)])
        return Values(kind, domain, tuple(str(value_at(domain, number)) for number in order))
    if kind == "number" and not domain.step and domain.size is not None:
        points = list(numbers_in(domain))
        if all(point.denominator == 1 for point in points):
            domain = of_integers(map(int, points))
    return Values(kind, domain)


def order_of(variable: Variable) -> list[Constant]:
    """Return the values of a result from the best to the worst, as far as they are declared."""
    assert variable.origin
    result = variable.origin[1]
    lists = [result.declared, *(each.allowed for each in _own_types(variable))]
    cell = next((each for each in lists if each and each.kind == result.kind), None)
    return [Constant(str(cell.kind), number) for number in cell.points] if cell else []


def can_be_null(variable: Variable) -> bool:
    """Tell whether a variable needs an atom that says that it has no value."""
    if not variable.tested_by:
        return False
    if variable.role is Role.DECIDED and variable.origin:
        table, result = variable.origin
        if NULL in result.entries or not (table.always_answers or table.hit == "count"):
            return True
        if not result.is_computed:
            return False
    cells = (cell for condition in variable.tested_by for cell in condition.cells.values())
    return any(cell and cell.names_null for cell in cells)


def _types_of(variable: Variable) -> list[Type]:
    return [variable.type, *variable.other_types]


def _own_types(variable: Variable) -> list[Type]:
    """Return the types that a result's decision and its own output column declare."""
    return _types_of(variable)[:2]


def _lists_of(variable: Variable) -> list[UnaryTests]:
    """Return the lists of allowed values of the columns that give or test the variable."""
    lists = [variable.origin[1].declared] if variable.origin else []
    return [each for each in (*lists, *(c.declared for c in variable.tested_by)) if each]


def _agreeing_types(variable: Variable, kind: str, notes: Notes) -> list[Type]:
    """Return the declared types that are of this kind, and warn if all are of another."""
    types = _own_types(variable) if variable.origin else _types_of(variable)
    types = [each for each in types if each.kind and not each.is_list]
    agreeing = [each for each in types if each.kind == kind]
    if kind in MEASURES:
        notes.add(variable.offset, f"these are read as numbers of {kind}", variable.name)
    elif types and not agreeing and not (variable.origin and variable.origin[0].hit == "count"):
        message = "these have cells of another type than is declared, and the cells count"
        notes.add(variable.offset, message, variable.name)
    return agreeing


def _chosen_lists(
    variable: Variable, kind: str, types: list[Type], notes: Notes
) -> list[UnaryTests]:
    """Return the lists of allowed values that count. The variable has the values of any of them."""
    own = [variable.origin[1].declared] if variable.origin else []
    # What a later column expects says nothing of what a table gives.
    columns = [] if variable.role is Role.DECIDED else [c.declared for c in variable.tested_by]
    if any(cell and cell.kind != kind for cell in (*own, *columns)):
        message = "these have allowed values of another type than their cells, and the cells count"
        notes.add(variable.offset, message, variable.name)
    of_types = [each.allowed for each in types]
    of_its_type = of_types[:1] if variable.type.kind == kind else []
    for lists in (own, columns, of_its_type, of_types):
        if chosen := [cell for cell in dict.fromkeys(lists) if cell and cell.kind == kind]:
            return chosen
    return []


def _totals(amounts: list[Number], default: list[Number]) -> Domain:
    """Return evenly spaced values, at least two, that include every sum and the default."""
    numbers = [*amounts, *default]
    places = max((_places(number) for number in set(numbers)), default=0)
    unit = gcd(*(int(number * 10**places) for number in numbers)) or 1
    step = Fraction(unit, 10**places) if places else unit
    low = min([sum(number for number in amounts if number < 0), *default])
    high = max([sum(number for number in amounts if number > 0), *default])
    return Domain(((low, False), (max(high, low + step) + step, False)), step, places=places)


def _places(number: Number) -> int:
    """Count the decimal places that a number needs."""
    return next(places for places in count() if 10**places % number.denominator == 0)
