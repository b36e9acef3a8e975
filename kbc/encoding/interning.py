"""Adds ground formulas to the `Formulas` table on which proofs and symmetries work.

This is the counterpart of `formulas.py` that keeps implications, equivalences and whole sums, where
an XAG would break them down into gates.
"""

from collections.abc import Callable, Sequence
from functools import reduce

from kbc.encoding.threshold import equal_amounts
from kbc.language.syntax import Atom, Formula, Op, Shared, Threshold, fold
from kbc.logic.connectives import at_least, inequality_of, joined
from kbc.logic.formulas import Formulas, Kind


def intern(
    formulas: Formulas,
    formula: Formula,
    number_of: Callable[[Atom], int],
    shared: dict[Shared, int] | None = None,
) -> int:
    """Add a ground formula to the table, and return its number."""

    def combine(op: Op | Threshold, operands: list[int]) -> int:
        if isinstance(op, Threshold):
            return _comparison(formulas, op, operands)
        if op is Op.NOT:
            return _negation(formulas, operands[0])
        if op is Op.IMPLIES:
            return reduce(lambda b, a: formulas.make(Kind.IMPLIES, (a, b)), reversed(operands))
        if op in (Op.IFF, Op.XOR):
            sign = 1 if op is Op.IFF else -1
            return reduce(lambda a, b: sign * formulas.make(Kind.IFF, (a, b)), operands)
        return joined(formulas, Kind.AND if op is Op.AND else Kind.OR, operands)

    return fold(formula, number_of, combine, shared)


def exactly_one(formulas: Formulas, atoms: Sequence[int]) -> int:
    most = at_least(formulas, [(atom, -1) for atom in atoms], -1)
    return joined(formulas, Kind.AND, [joined(formulas, Kind.OR, atoms), most])


def _negation(formulas: Formulas, formula: int) -> int:
    """Negate a formula, turning a negated sum into the opposite sum.

    The parser writes "at least" as "not at most", which a proof should not show.
    """
    if formulas.kind(formula) is not Kind.SUM:
        return -formula
    return formulas.make(Kind.SUM, *inequality_of(formulas, -formula))


def _comparison(formulas: Formulas, threshold: Threshold, operands: list[int]) -> int:
    pairs = equal_amounts(threshold, operands)
    if pairs is not None:
        cases = ([joined(formulas, Kind.OR, side) for side in pair] for pair in pairs)
        return joined(formulas, Kind.OR, [joined(formulas, Kind.AND, case) for case in cases])
    terms = list(zip(operands, threshold.amounts, strict=True))
    at_most = at_least(
        formulas, [(operand, -weight) for operand, weight in terms], -threshold.bound
    )
    if not threshold.is_exact:
        return at_most
    return joined(formulas, Kind.AND, [at_least(formulas, terms, threshold.bound), at_most])
