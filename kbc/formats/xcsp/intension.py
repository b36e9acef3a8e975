"""Parses XCSP's functional notation, such as `eq(dist(x,y),1)`, into formulas and terms.

XCSP does not tell truth values from numbers: a formula counts as 0 or 1, and a number is true
unless it is 0. Each operand is converted to what its operator needs. `abs` and `dist` are not
linear, so they split a number into *cases*, one for each sign, and a comparison becomes one
implication for each case.
"""

import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product

from kbc.language.mistakes import Mistake
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import Atom, Compound, Formula, Op, Term, joined, negation
from kbc.language.terms import call, chain, compare, number
from kbc.limits import MAX_NESTING

_TOKEN = re.compile(r"[^\s(),]+\s*\(?|\S")
RELATIONS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_LOGICAL = {
    "not": Op.NOT,
    "and": Op.AND,
    "or": Op.OR,
    "xor": Op.XOR,
    "imp": Op.IMPLIES,
    "iff": Op.IFF,
}
_ARITHMETIC = {"add": ("sum", "+"), "sub": ("sum", "-"), "mul": ("product", "*")}
_ARITIES = {"not": 1, "neg": 1, "abs": 1, "sqr": 1} | dict.fromkeys(
    ("imp", "sub", "dist", "in", "notin", "lt", "le", "gt", "ge"), 2
)
# Each abs or dist doubles the cases, so this allows six in a comparison and stops the blow-up.
_MAX_CASES = 64
# A case is a list of conditions, and the term that the number equals when they all hold.
Cases = list[tuple[list[Formula], Formula]]


@dataclass
class _Value:
    """An operand: a `formula`, a number with its `cases`, or a set with its `members`."""

    formula: Formula | None = None
    cases: Cases = field(default_factory=list)
    members: list["_Value"] | None = None


def intension(source: Source, text: str, variables: Container[str], offset: int) -> Formula:
    """Parse an expression in functional notation into a formula, or raise Mistake."""
    return _truth(_parsed(source, text, variables, offset), offset)


def expression(source: Source, text: str, variables: Container[str], offset: int) -> Formula:
    """Parse an expression in functional notation into a number, or raise Mistake."""
    cases = _combined([_parsed(source, text, variables, offset)], lambda terms: terms[0], offset)
    if len(cases) > 1:
        raise Mistake(offset, "this is not linear", "abs and dist can only be compared")
    return cases[0][1]


def _parsed(source: Source, text: str, variables: Container[str], offset: int) -> _Value:
    stack: list[tuple[str, list[_Value]]] = [("", [])]
    for token in _TOKEN.findall(text):
        word = token.rstrip("( \t\r\n")
        if token.endswith("("):
            stack.append((word, []))
            if len(stack) > MAX_NESTING:
                raise Mistake(offset, f"this is nested more than {MAX_NESTING:,} deep", "split it")
        elif token == ")" and len(stack) > 1:
            function, arguments = stack.pop()
            if function == "eq" and len(arguments) == 1:
                source.refuse(offset, "eq with one argument is not supported", "see XCSP3")
            stack[-1][1].append(_apply(function, arguments, offset))
        elif re.fullmatch(r"[-+]?[0-9]{1,100}", word):
            stack[-1][1].append(_Value(cases=[([], number(int(word), offset))]))
        elif word in variables:
            stack[-1][1].append(_Value(cases=[([], Atom(word, offset, quoted=True))]))
        elif word != ",":
            raise Mistake(offset, f"'{word}' is not a variable", "declare it in <variables>")
    if len(stack) > 1 or len(stack[0][1]) != 1:
        raise Mistake(offset, "this is not one expression", "check its brackets")
    return stack[0][1][0]


def _truth(value: _Value, offset: int) -> Formula:
    """Return a value as a formula. A number is true unless it is 0."""
    return value.formula or _related("!=", value, _Value(cases=[([], number(0, offset))]), offset)


def _combined(
    values: Sequence[_Value], function: Callable[[list[Formula]], Formula], offset: int
) -> Cases:
    """Apply `function` to the values as numbers, once for each combination of their cases."""
    each: list[Cases] = [
        [([], call("count", [v.formula], offset))] if v.formula else v.cases for v in values
    ]
    cases = []
    for choice in product(*each):
        conditions = [guard for guards, _ in choice for guard in guards]
        cases.append((conditions, function([term for _, term in choice])))
        if len(cases) > _MAX_CASES:
            raise Mistake(
                offset, "this many abs and dist in one constraint are not supported", "split it"
            )
    if not cases:
        raise Mistake(offset, "a set cannot stand here", "it is the second argument of in or notin")
    return cases


def _related(sign: str, left: _Value, right: _Value, offset: int) -> Formula:
    cases = _combined([left, right], lambda terms: compare(terms[0], sign, terms[1]), offset)
    return joined(Op.AND, [joined(Op.IMPLIES, [*guards, holds]) for guards, holds in cases])


def _apply(function: str, arguments: list[_Value], offset: int) -> _Value:
    if function == "set":
        return _Value(members=arguments)
    if not arguments or len(arguments) != _ARITIES.get(function, len(arguments)):
        raise Mistake(
            offset, f"{function} with {len(arguments)} arguments is not supported", "see XCSP3"
        )
    if function in ("iff", "ne") and len(arguments) < 2:
        raise Mistake(offset, f"{function} with one argument is not supported", "see XCSP3")
    if function == "iff" and len(arguments) > 2:
        # This means that all are equal, whereas `a <-> b <-> c` would state a parity.
        truths = [_truth(each, offset) for each in arguments]
        return _Value(joined(Op.AND, [Compound(Op.IFF, pair) for pair in pairwise(truths)]))
    if function in _LOGICAL:
        return _Value(
            Compound(_LOGICAL[function], tuple(_truth(each, offset) for each in arguments))
        )
    if function in RELATIONS:
        check_ground_size(len(arguments) ** 2 if function == "ne" else 0, offset)
        sides = combinations(arguments, 2) if function == "ne" else pairwise(arguments)
        pairs = [_related(RELATIONS[function], a, b, offset) for a, b in sides]
        return _Value(joined(Op.AND, pairs))
    members = arguments[1].members if function in ("in", "notin") else None
    if members is not None:
        some = joined(Op.OR, [_related("=", arguments[0], member, offset) for member in members])
        return _Value(some if function == "in" else negation(some))
    if function in ("neg", "sqr"):
        factor = _Value(cases=[([], number(-1, offset))]) if function == "neg" else arguments[0]
        return _apply("mul", [factor, *arguments], offset)
    if function in _ARITHMETIC:
        return _Value(
            cases=_combined(arguments, lambda ts: chain(*_ARITHMETIC[function], ts), offset)
        )
    if function in ("abs", "dist"):
        cases: Cases = []
        for guards, term in _combined(arguments, lambda terms: chain("sum", "-", terms), offset):
            is_negative = compare(term, "<", number(0, offset))
            cases.append(([*guards, is_negative], Term("negative", (term,), offset)))
            cases.append(([*guards, negation(is_negative)], term))
        return _Value(cases=cases)
    raise Mistake(offset, f"'{function}' is not supported", "only linear and logical operators are")
