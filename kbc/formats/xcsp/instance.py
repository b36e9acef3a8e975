"""Collects the variables and constraints of an XCSP file as statements, whatever its version.

An ordinary variable has an atom for each of its values. A *wide* variable has too many values for
that, so it is declared by its ranges and appears only in comparisons.

A short file can stand for a huge problem, through arrays, ranges and groups. So values and
operands are counted here as they are added, and a file is refused once it passes kbc's limits.
"""

import re
from collections.abc import Sequence
from itertools import combinations, product
from math import prod

from kbc.budget import Budget
from kbc.formats.xcsp.domains import (
    QUOTED_CHARACTERS,
    WIDE_SIZE,
    is_wide,
    listed,
    ranges_of,
    size_of,
    wide_variable,
)
from kbc.formats.xcsp.intension import intension
from kbc.formats.xml_tree import Element
from kbc.language.mistakes import Mistake
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Statement,
    joined,
    value_atom,
)
from kbc.language.terms import compare, variable
from kbc.limits import MAX_ATOMS

ValueAtoms = dict[int, Atom]  # the atom for each value of one variable


def cell_name(array: str, indices: Sequence[object]) -> str:
    """Return a name such as `x[2][0]`."""
    return array + "".join(f"[{index}]" for index in indices)


class Instance:
    """The part of a problem that has been read so far.

    A method's `element` is where its errors are reported, and where the rule that it adds stands.
    """

    def __init__(self, source: Source, budget: Budget) -> None:
        self.source = source
        self.statements: list[Statement] = []
        self.declarations: dict[str, Declaration] = {}
        self.atoms: dict[str, ValueAtoms] = {}  # for every variable; empty for a wide one
        self.wide: dict[str, list[range]] = {}  # the domain of each wide variable
        self.arrays: dict[str, list[int]] = {}  # the size of each dimension
        self.holes: set[str] = set()  # the cells of arrays that have no domain
        self.value_count = 0
        self._operand_count = 0
        self._budget = budget.stage("reading", len(source.text))

    def count_operands(self, operands: int, element: Element) -> None:
        """Count so many more operands against the limit on the size of a ground base."""
        self._operand_count += operands
        check_ground_size(self._operand_count, element.start)

    def declare(self, name: str, ranges: list[range], element: Element) -> None:
        """Add a variable whose domain is the union of the ranges."""
        self.value_count += size_of(ranges)
        if self.value_count > MAX_ATOMS or name in self.atoms or not name:
            raise Mistake(
                element.start, f"cannot declare '{name}'", "it is unnamed, repeated or too much"
            )
        at = element.start
        if is_wide(ranges):
            self.atoms[name] = {}
            self.wide[name] = ranges
            self.declarations[name] = wide_variable(name, ranges, at)
        else:
            values = listed(ranges, element)
            self.atoms[name] = {v: Atom(value_atom(name, v), at, quoted=True) for v in values}
            self.declarations[name] = variable(name, values, at)
        self.statements.append(self.declarations[name])

    def add_rule(self, element: Element, formula: Formula, is_ground: bool) -> None:
        """Add a rule, named by the element's `id` or `name` if it has one.

        A formula `is_ground` if it is built from the atoms of values alone, with no comparisons.
        """
        name = element.attributes.get("id") or element.attributes.get("name")
        head = Atom(name, element.start) if name else None
        self.statements.append(
            RuleStatement(head, formula, element.start, element.end, is_ground=is_ground)
        )
        self._budget.check(element.start)

    def add_intension(self, element: Element, text: str) -> None:
        """Add a constraint that is written in functional notation, such as `lt(x,y)`."""
        formula = intension(self.source, text, self.atoms, element.start)
        self.add_rule(element, formula, is_ground=False)

    def add_all_different(self, element: Element, scope: Sequence[str]) -> None:
        """Add one rule that says `x != y` for each pair of the variables."""
        value_count = sum(len(self.atoms[name]) or WIDE_SIZE for name in scope)
        self.count_operands(len(scope) * value_count, element)
        pairs = combinations((Atom(name, element.start, quoted=True) for name in scope), 2)
        formula = joined(Op.AND, [compare(a, "!=", b) for a, b in pairs])
        self.add_rule(element, formula, is_ground=False)

    def scope(self, text: str, element: Element) -> list[str]:
        """Expand a list as `expand` does, and refuse any item that is not a variable."""
        names = self.expand(text, element)
        for name in names:
            if name not in self.atoms:
                message = f"'{name[:QUOTED_CHARACTERS]}' is not a variable"
                raise Mistake(element.start, message, "declare it in <variables>")
        return names

    def expand(self, text: str, element: Element) -> list[str]:
        """Split a list into words, with each slice such as `x[]` or `x[1..3]` spelled out."""
        items = []
        for word in text.split():
            array = word.partition("[")[0]
            indices = re.findall(r"\[([0-9.]*)\]", word)
            if word not in self.atoms and len(indices) == len(self.arrays.get(array, ())) > 0:
                items += self._cells(word, array, indices, element)
            else:
                items.append(word)
        return items

    def _cells(self, word: str, array: str, indices: list[str], element: Element) -> list[str]:
        """List the cells of the slice `word`. An empty index stands for its whole dimension."""
        if word != cell_name(array, indices):
            message = f"'{word[:QUOTED_CHARACTERS]}' is not a part of an array"
            self.source.refuse(element.start, message)
        dimensions = [
            listed(ranges_of(index, element), element) or range(size)
            for index, size in zip(indices, self.arrays[array], strict=True)
        ]
        self.count_operands(prod(map(len, dimensions)), element)
        names = (cell_name(array, cell) for cell in product(*dimensions))
        # A slice skips the holes. A hole that is named outright stays, for the caller to refuse.
        return [name for name in names if name == word or name not in self.holes]
