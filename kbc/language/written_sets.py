"""Evaluates the set in a declaration or a binding, such as `1..8`, `{a, b}` or `date`.

The result is a tuple, in the written order, if the set has symbols or is a short list of whole
numbers. A long range, or a set with decimals, dates or a step, becomes a `Domain`, which `steps.py`
puts together.
"""

from collections.abc import Sequence
from typing import Protocol

from kbc.language.arithmetic import Number
from kbc.language.dates import literals_in
from kbc.language.mistakes import Mistake, offset_of
from kbc.language.numbers import MOST_LISTED
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, Term, Value
from kbc.language.terms import is_a_span
from kbc.limits import MAX_VALUES


class Evaluator(Protocol):
    """The part of `Grounder` that evaluates the items of a set."""

    source: Source | None

    def constant(self, node: Formula, is_dated: bool = False) -> Number: ...
    def integer(self, node: Formula) -> int: ...
    def argument(self, node: Formula) -> Value: ...


def read_set(node: Formula, evaluator: Evaluator) -> Sequence[Value]:
    """Return the distinct values of a built-in domain, a range, or a set in braces."""
    if isinstance(node, Atom) and node.name in ("integer", "number", "date", "text"):
        from kbc.language.domains import BUILT_IN

        return BUILT_IN[node.name]
    if isinstance(node, Term) and node.kind == "values":
        made: Sequence[Value] = node.value
        return made
    if not (isinstance(node, Term) and node.kind in ("span", "listed")):
        hint = "write 1..8, {a, b}, or the name of a domain that is declared above"
        raise Mistake(offset_of(node), "this is not a domain", hint)
    items = node.operands if node.kind == "listed" else [node]
    if (domain := _as_ranges(items, evaluator)) is not None:
        return domain
    found: dict[Value, None] = {}
    for item in items:
        if is_a_span(item):
            first, last = map(evaluator.integer, item.operands)
            found |= dict.fromkeys(range(first, min(last, first + MAX_VALUES) + 1))
        else:
            found[evaluator.argument(item)] = None
        if len(found) > MAX_VALUES:
            message = f"a domain may have {MAX_VALUES:,} values, unless all are numbers"
            raise Mistake(node.offset, message, "use fewer")
    return tuple(found)


def one_by_one(values: Sequence[Value], offset: int) -> Sequence[Value]:
    """List the values of a set, for a schema or a quantifier to go through."""
    if isinstance(values, tuple | list):
        return values
    from kbc.language.domains import Domain, is_listable

    if isinstance(values, Domain) and not is_listable(values):
        message = f"a domain may have {MAX_VALUES:,} values, where each makes an instance"
        raise Mistake(offset, message, "use fewer, or compare a variable instead")
    return tuple(values)


def _as_ranges(items: Sequence[Formula], evaluator: Evaluator) -> Sequence[Value] | None:
    """Read the items of a set as a Domain, or return None if a tuple suits them better."""
    parts = [item.operands if is_a_span(item) else (item,) for item in items]
    has_steps = any(len(own) > 2 for own in parts)
    lone = (own[0] for own in parts if len(own) == 1)
    if symbol := next((each for each in lone if getattr(each, "kind", "call") == "call"), None):
        if has_steps or any(literals_in(item, "decimal") for item in items if is_a_span(item)):
            message, source = "a set with decimals or a step holds only numbers", evaluator.source
            if not (source and source.was_misread(offset_of(symbol), message, since=4)):
                hint = "declare another variable for the symbols"
                raise Mistake(offset_of(symbol), message, hint)
        return None
    is_dated = bool(items) and all(literals_in(end, "date") for own in parts for end in own[:2])
    rows = [[evaluator.constant(each, is_dated) for each in own] for own in parts]
    decimals = ([each.value for each in literals_in(item, "decimal")] for item in items)
    places = [max((len(text.partition(".")[2]) for text in own), default=0) for own in decimals]
    # A single value such as 2.0 counts as a whole number.
    has_decimals = any(
        own and (len(row) > 1 or row[0].denominator > 1)
        for own, row in zip(places, rows, strict=True)
    )
    source, message = evaluator.source, "this set was read as whole numbers"
    is_not_whole = is_dated or has_decimals
    if is_not_whole and source and source.was_misread(offset_of(items[0]), message, since=4):
        return None
    # A schema goes through a set in the order in which it is written, which ranges would lose.
    size = sum(max(row[:2][-1] - row[0] + 1, 0) for row in rows)
    if not (is_not_whole or has_steps or size > (MOST_LISTED if len(items) == 1 else MAX_VALUES)):
        return None
    from kbc.language.steps import Item, domain_of

    ranges = [
        Item(row[0], row[:2][-1], row[2] if len(row) > 2 else None, own, offset_of(item))
        for item, own, row in zip(items, places, rows, strict=True)
    ]
    return domain_of(ranges, "date" if is_dated else "number")
