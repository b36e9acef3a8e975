"""Fast evaluation of the usual conditions of a schema, such as `if y = x + 1`.

A condition is tested for every candidate instance, and grounding it each time is many times as
slow. So one that only compares small whole numbers is turned into nested Python closures, once.
Such a test can neither fail nor overflow. Any condition that could is left to the grounder, which
words the error.
"""

import operator
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from kbc.language.arithmetic import RELATIONS
from kbc.language.syntax import TRUTH_TABLES, Atom, Compound, Formula, Term

Evaluator = Callable[[Mapping[str, Any]], Any]
# With at most this many nodes, and numbers below _LARGEST, no product exceeds what the grounder
# allows. An evaluator calls those of its operands, so this also bounds the depth of the calls.
_MOST_NODES = 40
_LARGEST = 1 << 31
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod}


class QuickTest(NamedTuple):
    """A condition that `holds` can decide wherever the `variables` all have small values."""

    variables: frozenset[str]
    holds: Evaluator


def is_small(value: object) -> bool:
    return type(value) is int and -_LARGEST < value < _LARGEST


def quick_test(condition: Formula) -> QuickTest | None:
    """Return a test for the condition, or None if it is not of the usual kind."""
    nodes = [(condition, True)]  # each with whether it must be a formula, rather than a number
    for node, is_formula in nodes:
        if len(nodes) > _MOST_NODES or not _is_usual(node, is_formula):
            return None
        nodes += [(each, isinstance(node, Compound)) for each in getattr(node, "operands", ())]
    evaluators: dict[int, Evaluator] = {}
    for node, _ in reversed(nodes):
        operands = [evaluators[id(each)] for each in getattr(node, "operands", ())]
        evaluators[id(node)] = _evaluator(node, operands)
    variables = frozenset(node.name for node, _ in nodes if isinstance(node, Atom))
    return QuickTest(variables, evaluators[id(condition)])


def _is_usual(node: Formula, is_formula: bool) -> bool:
    """Tell whether a quick test can evaluate this node, not counting its operands."""
    if is_formula:
        return isinstance(node, Compound) or (isinstance(node, Term) and node.kind == "compare")
    if not isinstance(node, Term):
        return isinstance(node, Atom) and not node.quoted
    if node.kind == "product":
        moduli = (n for sign, n in zip(node.value, node.operands[1:], strict=True) if sign == "%")
        are_positive = (isinstance(n, Term) and n.kind == "number" and n.value > 0 for n in moduli)
        return "/" not in node.value and all(are_positive)
    return node.kind in ("sum", "negative") or (node.kind == "number" and is_small(node.value))


def _evaluator(node: Formula, operands: list[Evaluator]) -> Evaluator:
    if isinstance(node, Atom):
        return operator.itemgetter(node.name)
    if isinstance(node, Compound):
        table = TRUTH_TABLES[node.op]
        return lambda bound: table([operand(bound) for operand in operands])
    if node.kind == "number":
        return lambda _: node.value
    if node.kind == "negative":
        return lambda bound: -operands[0](bound)
    if node.kind == "compare":
        pairs = zip(node.value, pairwise(operands), strict=True)
        links = [_applied(RELATIONS[sign], *sides) for sign, sides in pairs]
        return links[0] if len(links) == 1 else lambda bound: all(link(bound) for link in links)
    total = operands[0]
    for sign, operand in zip(node.value, operands[1:], strict=True):
        total = _applied(_OPERATORS[sign], total, operand)
    return total


def _applied(function: Callable[[int, int], Any], left: Evaluator, right: Evaluator) -> Evaluator:
    return lambda bound: function(left(bound), right(bound))
