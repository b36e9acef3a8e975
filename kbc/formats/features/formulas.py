"""Rewrites and prints formulas for UVL and FeatureIDE.

Their Boolean formulas have no xor, counting or constants. `plain` removes those from a formula: a
sum becomes clauses, and the root feature, which always holds, stands for true. `uvl_text` and
`xml_text` then print the result.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from html import escape
from itertools import accumulate

from kbc.errors import InputError
from kbc.language.syntax import Atom, Compound, Formula, Op, Threshold, fold, joined, negation
from kbc.recursion import Steps, run

# A longer list of clauses would be of no use to a person, or to an editor of feature models.
_MOST_CLAUSES = 5000
_SIGNS = {Op.AND: " & ", Op.OR: " | ", Op.IMPLIES: " => ", Op.IFF: " <=> "}
_TAGS = {Op.NOT: "not", Op.AND: "conj", Op.OR: "disj", Op.IMPLIES: "imp", Op.IFF: "eq"}
_RESERVED = (
    "namespace|include|imports|as|features|constraints?|mandatory|optional|or|alternative"
    "|cardinality|boolean|integer|real|string|sum|avg|len|floor|ceil|true|false|type|arithmetic"
)
_BARE = re.compile(rf"(?!(?i:{_RESERVED})\Z)[A-Za-z][A-Za-z0-9_]*")


class TooLong(Exception):
    """A sum has too many clauses to be written out."""


class Verbatim(Atom):
    """A comparison, whose name is its text in UVL."""


def plain(formula: Formula, always: Atom) -> Formula:
    """Rewrite a ground formula with not, and, or, and binary implications and equivalences.

    The atom `always` stands for true.
    """

    def combine(op: Op | Threshold, parts: list[Formula]) -> Formula:
        if isinstance(op, Threshold):
            clauses = [*_clauses(op.amounts, parts, op.bound)]
            if op.is_exact:
                clauses += _clauses([-amount for amount in op.amounts], parts, -op.bound)
            return combine(Op.AND, [combine(Op.OR, clause) for clause in clauses])
        if op is Op.NOT:
            return _opposite(parts[0])
        if op in (Op.AND, Op.OR):
            rest = [part for part in parts if not (op is Op.AND and part is always)]
            return joined(op, rest) if rest else always if op is Op.AND else negation(always)
        if op is Op.IMPLIES:
            return reduce(lambda b, a: Compound(op, (a, b)), reversed(parts))
        if op is Op.IFF:
            return reduce(lambda a, b: Compound(op, (a, b)), parts)
        return reduce(lambda a, b: negation(Compound(Op.IFF, (a, b))), parts)

    return fold(formula, lambda atom: atom, combine)


def _opposite(formula: Formula) -> Formula:
    if isinstance(formula, Compound) and formula.op is Op.NOT:
        return formula.operands[0]
    return negation(formula)


def _clauses(
    amounts: Sequence[int], parts: Sequence[Formula], bound: int
) -> Iterator[list[Formula]]:
    """Yield a clause against each minimal set of operands that takes the sum over its bound."""
    bound -= sum(amount for amount in amounts if amount < 0)
    pairs = zip(amounts, parts, strict=True)
    terms = [(abs(a), _opposite(part) if a > 0 else part) for a, part in pairs if a]
    terms.sort(key=lambda term: -term[0])
    rests = list(accumulate((amount for amount, _ in reversed(terms)), initial=0))[::-1]
    pending: list[tuple[int, int, list[Formula]]] = [(0, bound, [])]
    count = 0
    while pending:
        place, room, clause = pending.pop()
        if room < 0:
            count += 1
            if count > _MOST_CLAUSES:
                raise TooLong
            yield clause
        elif rests[place] > room:
            amount, literal = terms[place]
            pending += [(place + 1, room, clause), (place + 1, room - amount, [*clause, literal])]


def uvl_name(name: str) -> str:
    return name if _BARE.fullmatch(name) else f'"{name}"'


def uvl_text(formula: Formula) -> str:
    """Write a formula with brackets around each inner connective, on which all tools agree."""

    def steps(node: Formula, is_inner: bool) -> Steps[str]:
        if isinstance(node, Verbatim):
            return f"({node.name})" if is_inner else node.name
        if isinstance(node, Atom):
            return uvl_name(node.name)
        if not isinstance(node, Compound):  # This is for messages about FeatureIDE's <atmost1>.
            is_number = node.kind == "number"
            return (
                str(node.value) if is_number else f"atmost({', '.join((yield each(node, False)))})"
            )
        parts = yield each(node, True)
        if node.op is Op.NOT:
            return f"!{parts[0]}"
        assert isinstance(node.op, Op)
        text = _SIGNS[node.op].join(parts)
        return f"({text})" if is_inner else text

    def each(node: Formula, is_inner: bool) -> Steps[list[str]]:
        parts = []
        for operand in getattr(node, "operands", ()):
            if type(operand) is Atom:
                parts.append(uvl_name(operand.name))
            else:
                parts.append((yield steps(operand, is_inner)))
        return parts

    return run(steps(formula, False))


def xml_text(formula: Formula) -> str:
    """Write a plain formula as FeatureIDE's elements, on one line.

    flamapy reads only two operands of an element. So a long conjunction or disjunction becomes a
    balanced binary tree, which unlike a chain stays shallow enough for readers that recurse.
    """

    def element(op: Op, parts: list[str]) -> str:
        return f"<{_TAGS[op]}>{''.join(parts)}</{_TAGS[op]}>"

    def combine(op: Op, parts: list[str]) -> str:
        while len(parts) > 2:
            pairs = [element(op, parts[i : i + 2]) for i in range(0, len(parts) - 1, 2)]
            parts = pairs + parts[2 * len(pairs) :]
        return element(op, parts)

    return fold(formula, lambda atom: f"<var>{escape(atom.name, quote=False)}</var>", combine)


def cannot_write(target: str, source_place: tuple[str, int]) -> InputError:
    message = f"{target} cannot express this sum, which would take over {_MOST_CLAUSES:,} clauses"
    return InputError(message, file=source_place[0], line=source_place[1], hint="write .kb text")
