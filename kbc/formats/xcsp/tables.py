"""Turns a table constraint, which lists allowed or forbidden tuples, into a formula.

XCSP calls allowed tuples *supports*, and forbidden ones *conflicts*. In general a table becomes a
disjunction with a conjunction for each tuple, negated if the tuples are conflicts. Supports without
wild cards become a trie of implications instead, in which tuples share their common prefixes.
"""

from collections import defaultdict
from collections.abc import Sequence

from kbc.formats.xcsp.domains import is_among
from kbc.formats.xcsp.instance import Instance, ValueAtoms
from kbc.formats.xcsp.schema import unsupported
from kbc.formats.xml_tree import Element
from kbc.language.mistakes import Mistake
from kbc.language.syntax import FALSITY, Compound, Formula, Op, joined, negation
from kbc.recursion import Steps, run

Row = Sequence[int | None]  # None is the wild card `*`.


def parse_rows(texts: Sequence[str], element: Element) -> list[Row]:
    """Read the text of each tuple, whose values are separated by commas or spaces."""
    try:
        return [[None if w == "*" else int(w) for w in t.replace(",", " ").split()] for t in texts]
    except ValueError:
        raise unsupported(element, "a tuple of anything but integers and *") from None


def add_table(
    instance: Instance, element: Element, scope: Sequence[str], rows: Sequence[Row], supports: bool
) -> None:
    """Add the rule that the variables match one of the rows if `supports`, and otherwise none."""
    if any(len(row) != len(scope) for row in rows):
        raise Mistake(
            element.start, "a tuple does not fit the variables", f"there are {len(scope)}"
        )
    if not scope:
        raise Mistake(element.start, "this table has no variables", "list them")
    instance.count_operands(len(rows) * len(scope), element)
    is_ground = instance.wide.keys().isdisjoint(scope)
    if is_ground:
        formula = _over_atoms([instance.atoms[name] for name in scope], rows, supports)
    else:
        matches = _some_row_by_comparisons(instance, scope, rows, element.start)
        formula = matches if supports else negation(matches)
    instance.add_rule(element, formula, is_ground)


def _over_atoms(columns: Sequence[ValueAtoms], rows: Sequence[Row], supports: bool) -> Formula:
    """Build the formula of a table that has no wide variable."""
    # A row with a value outside its variable's domain can never match.
    rows = [r for r in rows if all(v is None or v in c for v, c in zip(r, columns, strict=True))]
    if supports and not any(None in row for row in rows):
        return run(_trie(columns, rows, 0))
    cubes = [[c[v] for v, c in zip(row, columns, strict=True) if v is not None] for row in rows]
    matches = Compound(Op.OR, tuple(Compound(Op.AND, tuple(cube)) for cube in cubes))
    return matches if supports else negation(matches)


def _some_row_by_comparisons(
    instance: Instance, scope: Sequence[str], rows: Sequence[Row], at: int
) -> Formula:
    """Say that some row matches, with a comparison for each value of a wide variable."""

    def equals(name: str, value: int) -> Formula:
        if name in instance.wide:
            return is_among(name, [range(value, value + 1)], at)
        return instance.atoms[name].get(value, FALSITY)

    cubes = ([equals(x, v) for x, v in zip(scope, r, strict=True) if v is not None] for r in rows)
    return joined(Op.OR, [joined(Op.AND, cube) for cube in cubes])


def _trie(columns: Sequence[ValueAtoms], rows: Sequence[Row], depth: int) -> Steps[Formula]:
    """Say that some row matches from the column `depth` on.

    That column's variable must take a value that some row has. Each such value implies the same
    formula for the next column, over the rows that have the value.
    """
    by_value = defaultdict(list)
    for row in rows:
        by_value[row[depth]].append(row)
    column = columns[depth]
    parts: list[Formula] = []
    if len(by_value) < len(column):
        parts.append(joined(Op.OR, [atom for value, atom in column.items() if value in by_value]))
    if depth + 1 < len(columns):
        for value, atom in column.items():
            if value in by_value:
                rest = yield _trie(columns, by_value[value], depth + 1)
                parts.append(Compound(Op.IMPLIES, (atom, rest)))
    return joined(Op.AND, parts)
