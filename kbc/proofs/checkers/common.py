"""What the checkers share: the walk through the steps, and the checks on premises and sums.

A checker iterates over a `Reading`, which makes sure that each step cites only earlier ones, and
remembers the current step for the report of a `Flaw`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from kbc.budget import Budget
from kbc.logic.formulas import Formulas, Kind, Node
from kbc.logic.premise import Premise
from kbc.proofs.steps import DENIAL, Step


class Flaw(Exception):
    """The step that is being checked is wrong."""


def require(condition: object, complaint: str) -> None:
    """Raise Flaw with the complaint unless the condition holds."""
    if not condition:
        raise Flaw(complaint)


@dataclass
class Reading:
    """A proof and what it is meant to show. `at` is the number of the step being checked."""

    formulas: Formulas
    find: Callable[[Premise], int | None]
    goal: int
    steps: Sequence[Step]
    budget: Budget
    at: int = 0

    def __iter__(self) -> Iterator[Step]:
        require(self.steps, "there are no steps")
        for step in self.steps:
            self.at += 1
            self.budget.check(self.at)
            require(all(0 < cite < self.at for cite in step.cites), "it cites no earlier step")
            yield step

    def cited(self, step: Step, count: int | None = None) -> list[int]:
        """Return the claims that a step cites. There must be `count` of them, if that is given."""
        require(count in (None, len(step.cites)), f"{step.reason} must cite {count}")
        return [self.steps[cite - 1].claim for cite in step.cites]

    def premise(self, step: Step) -> int:
        """Return the formula of the premise that a step names, or raise Flaw."""
        key = Premise(step.reason, step.name)
        formula = -self.goal if key == DENIAL else self.find(key)
        if formula is None or step.cites:
            raise Flaw(f"there is no {step.reason} {step.name}")
        return formula

    def node(self, formula: int, *kinds: Kind) -> Node:
        """Return the node of a formula, which must be of one of these kinds and not negated."""
        wanted = " or ".join(kind.value for kind in kinds)
        require(
            formula > 0 and self.formulas.kind(formula) in kinds, f"it needs a {wanted} formula"
        )
        return self.formulas.node(formula)


def sum_of(formulas: Formulas, formula: int) -> tuple[dict[int, int], int]:
    """Return the weight of each operand of a sum, and its bound. The sum may be negated."""
    require(formulas.kind(formula) is Kind.SUM, "it needs a sum")
    _, operands, weights, bound = formulas.node(formula)
    require(len(set(map(abs, operands))) == len(operands), "a sum repeats an operand")
    if formula < 0:
        operands = tuple(-operand for operand in operands)
        bound = sum(weights) - bound + 1
    return dict(zip(operands, weights, strict=True)), bound


def check_sum_rule(reading: Reading, step: Step) -> None:
    """Check a claim that one of some operands is true, since the others cannot reach the bound."""
    weights, bound = sum_of(reading.formulas, reading.cited(step, 1)[0])
    readings = [{step.claim}]
    if step.claim > 0 and reading.formulas.kind(step.claim) is Kind.OR:
        readings.append(set(reading.formulas.node(step.claim).operands))
    rests = (sum(weights[f] for f in weights.keys() - r) for r in readings if r <= weights.keys())
    require(any(rest < bound for rest in rests), "the other operands could reach the bound")
