"""Builds Terms in code, as the parser would have built them from text.

The readers of other formats use these functions, so that their arithmetic is ground in the same way
as that of .kb text. Grounding itself uses `membership`, to rewrite `x in SET` as comparisons.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeGuard

from kbc.language.mistakes import Mistake, offset_of
from kbc.language.syntax import Atom, Compound, Declaration, Formula, Op, Term, Value
from kbc.limits import MAX_VALUES


def number(value: int, offset: int) -> Term:
    return Term("number", (), offset, value)


def call(name: str, arguments: Sequence[Formula], offset: int) -> Term:
    return Term("call", tuple(arguments), offset, Atom(name, offset))


def compare(left: Formula, sign: str, right: Formula) -> Term:
    return Term("compare", (left, right), offset_of(left), (sign,))


def constant(value: Value, offset: int) -> Formula:
    """Build a value of a domain as it would have been parsed."""
    if isinstance(value, int):
        return number(value, offset)
    if isinstance(value, str):
        return Atom(value, offset, quoted=True)
    if hasattr(value, "toordinal"):
        return Term("sum", (Term("date", (), offset, str(value)),), offset, ())
    return Term("decimal", (), offset, format(value, "f"))


def set_of(values: Sequence[Value], offset: int) -> Term:
    """Build the set of a `var` declaration from a Domain, or from a tuple of symbols."""
    return Term("values", (), offset, values)


def membership(node: Term, declared: Callable[[Formula], Sequence[Value]]) -> Formula:
    """Spell `x in SET` out as comparisons. `declared` gives the values of a set."""
    subject, values = node.operands
    at = offset_of(values)
    items = getattr(values, "operands", ()) if getattr(values, "kind", "") == "listed" else [values]
    is_plain = isinstance(values, Term) and values.kind in ("span", "listed")
    if not is_plain or any(is_a_span(item) and len(item.operands) > 2 for item in items):
        items = _runs(declared(values), at)
    tests = (
        Term("compare", (item.operands[0], subject, item.operands[1]), node.offset, ("<=", "<="))
        if is_a_span(item)
        else compare(subject, "=", item)
        for item in items
    )
    return Compound(Op.OR, tuple(tests))


def is_a_span(node: Formula) -> TypeGuard[Term]:
    return isinstance(node, Term) and node.kind == "span"


def _runs(values: Any, at: int) -> list[Formula]:
    """Return a set's values as Terms: spans where no value is skipped, or else single constants."""

    def span(first: Value, last: Value) -> Formula:
        return Term("span", (constant(first, at), constant(last, at)), at)

    if hasattr(values, "ranges"):
        is_contiguous = values.step * 10**values.places == 1
        if values.size is None or not (is_contiguous or values.size <= MAX_VALUES):
            raise Mistake(at, "this set is too large to test for", "compare with its ends instead")
        if is_contiguous:
            return [span(each.low, each.high) for each in values.ranges]
    numbers = [value for value in values if isinstance(value, int)]
    if len(numbers) == len(values) > 2 and max(numbers) - min(numbers) < len(numbers):
        return [span(min(numbers), max(numbers))]
    return [constant(value, at) for value in values]


def chain(kind: str, sign: str, operands: Sequence[Formula]) -> Formula:
    """Build a sum or a product, with `sign` between the operands."""
    if len(operands) == 1:
        return operands[0]
    return Term(kind, tuple(operands), offset_of(operands[0]), (sign,) * (len(operands) - 1))


def weighted_sum(terms: Sequence[tuple[int, Formula]], offset: int) -> Formula:
    """Build the sum of the terms, each of which is a weight and what it multiplies."""
    scaled = [t if w == 1 else chain("product", "*", [number(w, offset), t]) for w, t in terms]
    return chain("sum", "+", scaled or [number(0, offset)])


def variable(name: str, values: Sequence[int], offset: int) -> Declaration:
    """Build the declaration `var name in {values}`."""
    listed = Term("listed", tuple(number(value, offset) for value in values), offset)
    return Declaration("var", [Atom(name, offset, quoted=True)], listed)
