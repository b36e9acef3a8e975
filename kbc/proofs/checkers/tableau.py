"""Checks a closed tableau, which is written depth first.

Each case of a split is indented, except the last. A step may cite only the lines on its own branch,
and every branch must end in a contradiction.
"""

from collections import Counter
from dataclasses import dataclass

from kbc.logic.formulas import Formulas, Kind
from kbc.proofs.checkers.common import Reading, check_sum_rule, require


@dataclass
class _Split:
    """A line that is being split, with the cases that are still to come."""

    line: int
    waiting: Counter[int]
    above: int  # how many lines the branch had
    depth: int


def check(reading: Reading) -> None:
    """Raise Flaw unless every step follows on its own branch and every branch is closed."""
    formulas = reading.formulas
    branch: dict[int, None] = {}
    splits: list[_Split] = []
    depth = 0
    is_closed = False
    for step in reading:
        if is_closed:
            is_next = splits and step.reason == "case" and step.cites == (splits[-1].line,)
            require(is_next, "the branch is closed, and this is not the next case")
            while len(branch) > splits[-1].above:
                branch.popitem()
        require(all(cite in branch for cite in step.cites), "it cites another branch")
        if step.reason == "case":
            if not is_closed:
                cases = _parts(formulas, reading.cited(step, 1)[0], conjunctive=False)
                splits.append(_Split(step.cites[0], Counter(cases), len(branch), depth))
            split = splits[-1]
            require(split.waiting[step.claim], "it is not a case that is still open")
            split.waiting[step.claim] -= 1
            is_last = not any(split.waiting.values())
            depth = splits.pop().depth if is_last else split.depth + 1
        elif step.reason == "part":
            parts = _parts(formulas, reading.cited(step, 1)[0], conjunctive=True)
            require(step.claim in parts, "it is not a part of that formula")
        elif step.reason == "sum":
            check_sum_rule(reading, step)
        elif step.reason == "closed":
            cited = reading.cited(step)
            clashes = cited == [formulas.false] or (len(cited) == 2 and cited[0] == -cited[1])
            require(clashes and step.claim == formulas.false, "these lines do not clash")
        else:
            require(step.claim == reading.premise(step), "that is not what the premise says")
        require(step.depth == depth, "it is not indented as its branch is")
        is_closed = step.reason == "closed"
        branch[reading.at] = None
    require(is_closed and not splits, "a branch is still open")


def _parts(formulas: Formulas, formula: int, conjunctive: bool) -> list[int]:
    kind = formulas.kind(formula)
    require(kind not in (None, Kind.SUM), "that formula has no parts")
    parts = list(formulas.node(formula).operands)
    if kind is Kind.IMPLIES:
        parts[0] = -parts[0]
    if kind is Kind.IFF:
        parts = [formulas.make(Kind.IMPLIES, parts), formulas.make(Kind.IMPLIES, parts[::-1])]
    is_conjunctive = (kind in (Kind.AND, Kind.IFF)) == (formula > 0)
    require(is_conjunctive == conjunctive, "that formula needs the other rule")
    return [part if formula > 0 else -part for part in parts]
