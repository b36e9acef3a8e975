"""Terms for the readers of other formats to build."""

from collections.abc import Sequence

from kbc.language.builder import offset_of
from kbc.language.syntax import Atom, Declaration, Formula, Term


def number(value: int, offset: int) -> Term:
    return Term("number", (), offset, value)


def call(name: str, arguments: Sequence[Formula], offset: int) -> Term:
    return Term("call", tuple(arguments), offset, Atom(name, offset))


def compare(left: Formula, sign: str, right: Formula) -> Term:
    return Term("compare", (left, right), offset_of(left), (sign,))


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
