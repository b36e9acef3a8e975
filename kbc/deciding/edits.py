"""Narrows a comparison of two bases to the inputs that an edited row can match.

If the bases differ only in some rows of their tables, no other input can change its outcome.
Without this, a solver would have to prove row by row that the rest of two long tables agree.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.deciding.regions import Space


def have_one_shape(one: Matcher, other: Matcher) -> bool:
    """Tell whether two tables differ at most in their rows."""

    def shape(matcher: Matcher) -> object:
        table = matcher.table
        columns = [(c.name, c.null, tuple(c.order)) for c in (*table.conditions, *table.results)]
        return table.hit, table.is_dmn, table.default, columns, matcher.results

    return shape(one) == shape(other)


def edited_rows(old: Matcher, new: Matcher) -> Iterator[tuple[Matcher, int]]:
    """Yield the rows that only one of two tables has, or that have moved where order counts."""
    numbers: dict[object, int] = {}
    before, after = (
        [numbers.setdefault(row[:2], len(numbers)) for row in each.table.rows]
        for each in (old, new)
    )
    if old.tiers is None:
        counts = Counter(before), Counter(after)
        for table, rows in ((old, before), (new, after)):
            yield from ((table, at) for at, n in enumerate(rows) if counts[0][n] != counts[1][n])
        return
    for tag, start, end, first, last in SequenceMatcher(None, before, after).get_opcodes():
        if tag != "equal":
            yield from ((old, row) for row in range(start, end))
            yield from ((new, row) for row in range(first, last))


def may_differ(old: Network, new: Network, space: Space) -> int:
    """Return a literal that is true for all the inputs on which the two bases may differ.

    If they differ in more than the rows of their tables, it is the constant true.
    """
    bench, pairs = space.bench, list(zip(old.tables, new.tables, strict=False))
    is_comparable = bool(pairs) and len(old.tables) == len(new.tables)
    is_comparable &= all(
        have_one_shape(a, b) and not (a.exceptions or b.exceptions) for a, b in pairs
    )
    if not (is_comparable and _all_but_tables(old) == _all_but_tables(new)):
        return bench.true
    inputs = {axis.name: axis for axis in space.axes}

    def may_match(table: Matcher, row: int) -> int:
        box = zip(table.index.axes, table.index.boxes[row], strict=True)
        own = ((inputs[a.name], mask) for a, mask in box if a.name in inputs and not a.null)
        return bench.all_of(literal for pair in own for literal in bench.within(*pair))

    return bench.any_of(may_match(*each) for pair in pairs for each in edited_rows(*pair))


def _all_but_tables(network: Network) -> Sequence[object]:
    vocabulary, (cnf, _) = network.vocabulary, network.rules(())
    roles = vocabulary.atoms, vocabulary.abnormal, vocabulary.fixed, network.inputs
    return *roles, cnf.definitions(), cnf.constraints()
