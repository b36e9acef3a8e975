"""Turns the values that a cell allows into a condition, both as a ground formula and as .kb text.

The text is what explanations show, and what replaces the sheet when a base is written without it.
"""

from typing import NamedTuple

from kbc.language.domains import Domain
from kbc.language.grounding import Grounder
from kbc.language.mistakes import Mistake
from kbc.language.printer import choice_text
from kbc.language.regions import runs_of, set_text
from kbc.language.sheets.cells import Values
from kbc.language.sheets.grid import Cell, Grid
from kbc.language.sheets.names import Names
from kbc.language.syntax import Atom, Formula, Op, Value, joined, negation, value_atom
from kbc.language.terms import compare, constant


class Condition(NamedTuple):
    formula: Formula
    text: str


class Conditions:
    """Makes the conditions of one sheet.

    A wide variable is tested by comparisons. Naming the atoms of its values would force it to be
    listed.
    """

    def __init__(self, grid: Grid, names: Names, grounder: Grounder) -> None:
        self.grid, self.names, self._grounder = grid, names, grounder

    def of(self, name: str, values: Values, cell: Cell) -> Condition:
        """Return the condition that a variable has one of `values`. Errors point at `cell`."""
        names, is_wide = self.names, name in self.names.wide
        if isinstance(values, Domain):
            text = set_text(name, values, names.domain_of(name))
        else:
            text = choice_text(name, values, () if is_wide else names.sets)
        if not is_wide or (name in self._grounder.variables and isinstance(values, tuple)):
            atoms: list[Formula] = [Atom(value_atom(name, v), quoted=True) for v in values]
            return Condition(joined(Op.OR, atoms), text)
        grounder, at = self._grounder, self.grid.start_of(cell)
        outer, grounder.source = grounder.source, self.grid.source
        try:
            test = _comparisons(Atom(name, at, quoted=True), values, names.domain_of(name))
            return Condition(grounder.formula(test, {}), text)
        except Mistake:
            message = f"a value of {name} here is also the name of a variable"
            raise self.grid.error(cell, message, "rename that variable") from None
        finally:
            grounder.source = outer


def _comparisons(subject: Atom, values: Values, whole: Domain) -> Formula:
    """Build the comparisons, not yet ground, which say that `subject` has one of `values`."""

    def test(sign: str, value: Value) -> Formula:
        return compare(subject, sign, constant(value, subject.offset))

    def within(run: Domain) -> Formula:
        first, last = run.ranges[0], run.ranges[-1]
        tests = []
        if run.cuts[0] != whole.cuts[0]:
            tests.append(test(">" if first.low_open else ">=", first.low))
        if run.cuts[-1] != whole.cuts[-1]:
            tests.append(test("<" if last.high_open else "<=", last.high))
        return joined(Op.AND, tests)

    if isinstance(values, Domain) and whole.kind != "text":
        return joined(Op.OR, list(map(within, runs_of(values, whole))))
    if isinstance(values, Domain) and values.size is None:
        return negation(joined(Op.OR, [test("=", value) for value in whole - values]))
    return joined(Op.OR, [test("=", value) for value in values])
