"""Terms that are built rather than parsed: by the readers of other formats, and for `in`."""

from collections.abc import Sequence

from kbc.language.builder import Mistake, offset_of
from kbc.language.syntax import Atom, Compound, Declaration, Formula, Op, Sets, Term


def number(value: int, offset: int) -> Term:
    return Term("number", (), offset, value)


def call(name: str, arguments: Sequence[Formula], offset: int) -> Term:
    return Term("call", tuple(arguments), offset, Atom(name, offset))


def compare(left: Formula, sign: str, right: Formula) -> Term:
    return Term("compare", (left, right), offset_of(left), (sign,))


def membership(node: Term, domains: Sets) -> Formula:
    """Spell `x in SET` out as comparisons."""
    subject, values = node.operands
    at = offset_of(values)
    items: Sequence[Formula] = [values]
    if isinstance(values, Atom) and values.name in domains:
        items = _runs(domains[values.name], at)
    elif not (isinstance(values, Term) and values.kind in ("span", "listed")):
        hint = "write 1..8, {a, b}, or the name of a domain"
        raise Mistake(at, "this is not a domain", hint)
    elif values.kind == "listed":
        items = values.operands
    tests = (
        Term("compare", (item.operands[0], subject, item.operands[1]), node.offset, ("<=", "<="))
        if isinstance(item, Term) and item.kind == "span"
        else compare(subject, "=", item)
        for item in items
    )
    return Compound(Op.OR, tuple(tests))


def _runs(values: Sequence[int | str], at: int) -> list[Formula]:
    """Write a domain's values as the items of a set: one range if it can be, and else each."""
    numbers = [value for value in values if isinstance(value, int)]
    if len(numbers) == len(values) > 2 and max(numbers) - min(numbers) < len(numbers):
        return [Term("span", (number(min(numbers), at), number(max(numbers), at)), at)]
    return [number(v, at) if isinstance(v, int) else Atom(v, at, quoted=True) for v in values]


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
