"""Parses the condition cells that test a value against constants, which DMN calls unary tests.

A cell such as `< 5, [10..20]` becomes a list of spans between cuts, where a cut is a place just
below or just above a number. Constants of every kind are held as numbers, so one representation
serves them all. Null is outside every span, and is dealt with by flags.
"""

import re
from typing import NamedTuple

from kbc.formats.dmn.constants import CONSTANT, NULL, Constant, constant
from kbc.language.arithmetic import Number
from kbc.language.domains import BOTTOM, TOP, Cut, Domain, between, cut_at, with_spans

_ITEM = re.compile(
    rf" ?(?:(<=|>=|!=|==|=|<|>)? ?({CONSTANT})"
    rf"|([\[\](]) ?({CONSTANT}) ?\.\. ?({CONSTANT}) ?([\[\])])) ?(?:,(?=.)|\Z)",
    re.DOTALL,
)
_NEGATION = re.compile(r"not ?\((.*)\)", re.DOTALL)
_UNORDERED = ("text", "boolean", "null")


class UnaryTests(NamedTuple):
    """The values that a cell matches, before it is known which values its variable has."""

    kind: str | None  # None if the cell names only null
    spans: tuple[tuple[Cut, Cut], ...]
    is_negated: bool = False
    takes_null: bool = False  # whether null matches
    names_null: bool = False  # whether the cell has the word `null`

    @property
    def points(self) -> list[Number]:
        """The single values that it lists, in their order."""
        spans = () if self.is_negated else self.spans
        return list(dict.fromkeys(start[0] for start, end in spans if start[0] == end[0]))

    @property
    def has_an_empty_range(self) -> bool:
        return any(start >= end for start, end in self.spans)

    def within(self, domain: Domain) -> Domain:
        """Return the values of a domain that it matches."""
        spans = [(_snapped(domain, start), _snapped(domain, end)) for start, end in self.spans]
        if len(spans) == 1:
            named = between(domain, *spans[0])
        else:
            parts = (between(domain, *span).cuts for span in spans)
            pairs = (pair for cuts in parts for pair in zip(cuts[::2], cuts[1::2], strict=True))
            named = with_spans(domain, pairs)
        return domain - named if self.is_negated else named


def is_any(text: str) -> bool:
    return text in ("", "-")


def read_cell(text: str) -> UnaryTests | None:
    """Read a normalised cell. Return None unless it tests only constants, all of one kind."""
    negation = _NEGATION.fullmatch(text)
    inner = negation[1].strip() if negation else text
    items = _items(inner)
    if items is None and inner[:1] + inner[-1:] == "[]":  # A list matches each of its members.
        items = _items(inner[1:-1])
        items = None if items is None or any(item[1] or item[3] for item in items) else items
    if not items:
        return None
    kinds: set[str] = set()
    spans: list[tuple[Cut, Cut]] = []
    # FEEL has three truth values. An order comparison with null is neither true nor false, so
    # neither it nor its negation matches.
    of_null: set[bool | None] = set()
    for item in items:
        sign, lone, opening, low, high, closing = item.groups()
        first = constant(lone or low)
        last = first if lone else constant(high)
        if first is None or last is None or first.kind != last.kind:
            return None
        is_equality = lone is not None and sign in (None, "=", "==", "!=")
        if first.kind in _UNORDERED and not is_equality:
            return None
        kinds.add(first.kind)
        of_null.add((first == NULL) != (sign == "!=") if is_equality else None)
        if lone:
            spans += _compared(sign, first)
        else:
            spans.append(((first.number, opening != "["), (last.number, closing == "]")))
    kind, *others = kinds - {NULL.kind} or (None,)
    if others:
        return None
    takes_null = of_null == {False} if negation else True in of_null
    return UnaryTests(kind, tuple(spans), bool(negation), takes_null, NULL.kind in kinds)


def _items(text: str) -> list[re.Match[str]] | None:
    items, place = [], 0
    while place < len(text):
        item = _ITEM.match(text, place)
        if item is None:
            return None
        items.append(item)
        place = item.end()
    return items


def _compared(sign: str | None, value: Constant) -> list[tuple[Cut, Cut]]:
    if value == NULL:
        return [(BOTTOM, TOP)] if sign == "!=" else []
    below, above = (value.number, False), (value.number, True)
    if sign == "!=":
        return [(BOTTOM, below), (above, TOP)]
    if sign in ("<", "<="):
        return [(BOTTOM, below if sign == "<" else above)]
    if sign in (">", ">="):
        return [(above if sign == ">" else below, TOP)]
    return [(below, above)]


def _snapped(domain: Domain, cut: Cut) -> Cut:
    return cut if cut is BOTTOM or cut is TOP else cut_at(domain, *cut)
