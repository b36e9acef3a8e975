"""Reads XCSP's lists of integers and ranges, such as `0 3 10..20`.

A list is kept as ranges until its values are needed one by one. It is *wide* if it has more than
MAX_VALUES values. A wide list is never spelled out: it is declared and tested by its bounds.
"""

import re
from collections.abc import Sequence

from kbc.formats.xcsp.schema import SUPPORTED
from kbc.formats.xml_tree import Element
from kbc.language.mistakes import Mistake
from kbc.language.syntax import Atom, Declaration, Formula, Op, Term, joined
from kbc.language.terms import compare, number
from kbc.limits import MAX_VALUES

# A message quotes enough of a bad word to find it by, but not a whole line of junk.
QUOTED_CHARACTERS = 40
# Against the limits on size, a wide variable counts as having this many values.
WIDE_SIZE = 200


def ranges_of(text: str, element: Element) -> list[range]:
    """Read a list of integers and of ranges such as 1..5."""
    found = []
    for word in text.split():
        span = re.fullmatch(r"([-+]?[0-9]{1,18})(?:\.\.([-+]?[0-9]{1,18}))?", word)
        if span is None:
            message = f"the value '{word[:QUOTED_CHARACTERS]}' is not supported"
            raise Mistake(element.start, message, SUPPORTED)
        found.append(range(int(span[1]), int(span[2] or span[1]) + 1))
    return list(filter(None, found))


def is_wide(ranges: Sequence[range]) -> bool:
    return sum(map(len, ranges)) > MAX_VALUES


def size_of(ranges: Sequence[range]) -> int:
    """Return the number of values that a domain counts as, against the limits on size."""
    return WIDE_SIZE if is_wide(ranges) else sum(map(len, ranges))


def listed(ranges: Sequence[range], element: Element) -> list[int]:
    """Spell out the values of some ranges, or raise Mistake if they are wide."""
    if is_wide(ranges):
        raise Mistake(element.start, f"this range may have {MAX_VALUES:,} values", "use fewer")
    return [value for each in ranges for value in each]


def wide_variable(name: str, ranges: Sequence[range], at: int) -> Declaration:
    spans = (Term("span", (number(each[0], at), number(each[-1], at)), at) for each in ranges)
    return Declaration("var", [Atom(name, at, quoted=True)], Term("listed", tuple(spans), at))


def is_among(name: str, ranges: Sequence[range], at: int) -> Formula:
    """Build the comparisons that say that a variable has one of some values."""
    subject = Atom(name, at, quoted=True)

    def test(values: range) -> Formula:
        first, last = number(values[0], at), number(values[-1], at)
        if len(values) == 1:
            return compare(subject, "=", first)
        return Term("compare", (first, subject, last), at, ("<=", "<="))

    return joined(Op.OR, list(map(test, ranges)))
