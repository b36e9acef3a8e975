"""Checks a refutation by cardinality resolution.

Every step is a weighted sum with a lower bound. It must come from a premise or a definition, or
from earlier steps by `resolve`, `scale`, `merge` or `weaken`. The last sum must be unable to reach
its bound.
"""

from collections import Counter

from kbc.logic.formulas import Kind
from kbc.proofs.checkers.common import Reading, require, sum_of
from kbc.proofs.checkers.evaluation import follows
from kbc.proofs.steps import Step

Sum = tuple[dict[int, int], int]


def check(reading: Reading) -> None:
    """Raise Flaw unless every step follows and the last is a sum that cannot hold."""
    for step in reading:
        reading.node(step.claim, Kind.SUM)
        weights, bound = own = sum_of(reading.formulas, step.claim)
        require(not step.depth and _is_justified(reading, step, own), "it does not follow")
    require(sum(weights.values()) < bound, "the proof does not end in a sum that cannot hold")


def _is_justified(reading: Reading, step: Step, own: Sum) -> bool:
    formulas = reading.formulas
    weights, bound = own
    if step.reason == "resolve":
        (one, a), (other, b) = (sum_of(formulas, claim) for claim in reading.cited(step, 2))
        both = Counter(one) + Counter(other)
        opposed = Counter({x: min(weight, both[-x]) for x, weight in both.items()})
        return own == (dict(both - opposed), a + b - opposed.total() // 2)
    if step.reason in ("scale", "merge", "weaken"):
        before, limit = sum_of(formulas, reading.cited(step, 1)[0])
        if step.reason == "merge":
            return limit > 0 and own == ({x: min(w, limit) for x, w in before.items()}, limit)
        if step.reason == "scale":
            factor = bound // limit if limit > 0 else 0
            if factor <= 0:
                return False
            return own == ({x: factor * w for x, w in before.items()}, factor * limit)
        dropped = sum(w for x, w in before.items() if x not in weights)
        return weights.items() <= before.items() and bound == limit - dropped
    is_definition = step.reason == "definition" and not step.cites
    premise = formulas.true if is_definition else reading.premise(step)
    if bound == 1 and set(weights.values()) <= {1} and follows(formulas, premise, list(weights)):
        return True
    if not is_definition:
        return follows(formulas, premise, [step.claim])
    # A sum is false, or its operands reach its bound.
    name = next(iter(weights), formulas.true)
    operands, limit = sum_of(formulas, -name)
    return own == ({name: limit} | operands, limit)
