"""Tests whether a clause follows from a formula by evaluation alone, in three-valued logic.

Resolution and cardinality proofs start from clauses, but the premises are formulas. This test
justifies each such clause without trusting the prover's encoding. It is sound but not complete, and
needs no search.
"""

from collections.abc import Sequence

from kbc.logic.formulas import Formulas, Kind, Node

Value = bool | None  # None is unknown


def follows(formulas: Formulas, premise: int, clause: Sequence[int]) -> bool:
    """Tell whether the clause follows from the premise by evaluation.

    It does if, with every literal false, the premise comes out false or one of the literals true. A
    literal may be a subformula, and is then not looked into from above.
    """
    values: dict[int, Value] = {abs(literal): literal < 0 for literal in clause}
    if premise in clause:
        return True
    for root in (-premise, *clause):
        if not formulas.is_literal(root) and _evaluate(formulas, abs(root), values) == (root > 0):
            return True
    return False


def _evaluate(formulas: Formulas, root: int, values: dict[int, Value]) -> Value:
    """Evaluate `root` from its operands, and add their values to `values`."""
    pending = [root]
    while True:
        node = formulas.node(pending[-1])
        below = [
            f for f in map(abs, node.operands) if f not in values and not formulas.is_literal(f)
        ]
        if below:
            pending += below
            continue
        known = [values.get(abs(operand)) for operand in node.operands]
        signed = zip(known, node.operands, strict=True)
        value = _value(node, [None if v is None else v == (operand > 0) for v, operand in signed])
        formula = pending.pop()
        if formula == root:
            return value
        values[formula] = value


def _value(node: Node, values: list[Value]) -> Value:
    if node.kind is Kind.IFF:
        return None if None in values else values[0] == values[1]
    if node.kind is Kind.IMPLIES:
        values[0] = None if values[0] is None else not values[0]
    weights = node.weights if node.kind is Kind.SUM else [1] * len(values)
    bound = {Kind.SUM: node.bound, Kind.AND: len(values)}.get(node.kind, 1)
    least = sum(weight for weight, value in zip(weights, values, strict=True) if value)
    most = sum(weight for weight, value in zip(weights, values, strict=True) if value is not False)
    if least >= bound:
        return True
    return False if most < bound else None
