"""Natural deduction in Fitch's style, translated from a closed tableau.

To prove an implication, its antecedent is assumed. The conclusion is derived directly if the
tableau needs its negation only at the very end, and otherwise it is proved by contradiction.
"""

from collections.abc import Mapping

from kbc.budget import Budget
from kbc.logic.connectives import parts_of
from kbc.logic.formulas import Formulas, Kind
from kbc.logic.premise import Premise
from kbc.proofs.steps import DENIAL, Step
from kbc.proofs.tableau import Branch, Line, closed_tableau
from kbc.recursion import Steps, run

Box = tuple[int, int]  # its first and last steps


def prove(formulas: Formulas, premises: Mapping[Premise, int], budget: Budget) -> list[Step]:
    """Derive the goal, which must follow from the other premises, by natural deduction."""
    lines = [Line(f, p.kind, name=p.name) for p, f in premises.items() if p != DENIAL]
    goals = [-premises[DENIAL]]
    hypotheses = []
    while goals[-1] > 0 and formulas.kind(goals[-1]) is Kind.IMPLIES:
        hypothesis, conclusion = formulas.node(goals[-1]).operands
        hypotheses.append(Line(hypothesis, "assume"))
        goals.append(conclusion)
    denial = Line(-goals.pop(), "assume")
    root = closed_tableau(formulas, lines + hypotheses, denial, budget)

    writer = _Writer(formulas)
    for line in reversed(root.lines):
        if line.source is None and line.reason != "assume":
            writer.numbers[line] = writer.add(line.formula, line.reason, name=line.name)
    for line in hypotheses:
        writer.numbers[line] = writer.assume(line.formula)
    last = writer.conclude(root, denial)
    for line, goal in zip(reversed(hypotheses), reversed(goals), strict=True):
        last = writer.add(goal, "implies-intro", *writer.close(writer.numbers[line], last))
    writer.restate(last)
    return writer.steps


class _Writer:
    """A Fitch proof as it is written. Its methods take and return the numbers of steps."""

    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._false = formulas.false
        self._depth = 0
        self.steps: list[Step] = []
        self.numbers: dict[Line, int] = {}

    def add(self, claim: int, reason: str, *cites: int, name: str = "") -> int:
        self.steps.append(Step(claim, reason, cites, name, self._depth))
        return len(self.steps)

    def assume(self, formula: int) -> int:
        self._depth += 1
        return self.add(formula, "assume")

    def restate(self, number: int) -> int:
        """Make a step's claim the latest step, copying it if need be."""
        is_latest = number == len(self.steps) and self.steps[-1].depth == self._depth
        return number if is_latest else self.add(self.steps[number - 1].claim, "copy", number)

    def close(self, first: int, conclusion: int) -> Box:
        """End the box that step `first` opened, with `conclusion` as its last step."""
        last = self.restate(conclusion)
        self._depth -= 1
        return first, last

    def conclude(self, root: Branch, denial: Line) -> int:
        """Derive the negation of the denial from the tableau, directly if that is possible."""
        first = self.numbers[denial] = self.assume(denial.formula)
        last = self.restate(run(self._contradict(root)))
        uses = [step for step in self.steps[first:] if first in step.cites]
        is_direct = len(uses) == 1 and uses[0] is self.steps[-1] and uses[0].reason == "not-elim"
        if last == first or (uses and not is_direct):
            return self._discharge(first, last)
        # The assumption was not needed after all: take it out, with its box.
        self._depth -= 1
        kept = self.steps[first:-1] if uses else self.steps[first:]
        del self.steps[first - 1 :]
        for step in kept:
            cites = tuple(cite - 1 if cite > first else cite for cite in step.cites)
            self.steps.append(step._replace(cites=cites, depth=step.depth - 1))
        if uses:
            goal = next(cite for cite in uses[0].cites if cite != first)
            return goal - 1 if goal > first else goal
        if denial.formula == self._formulas.true:
            return last - 1
        return self.add(-denial.formula, "false-elim", last - 1)

    def _discharge(self, first: int, absurdity: int) -> int:
        """Close a box that has reached false, and conclude the opposite of its assumption."""
        assumed = self.steps[first - 1].claim
        box = self.close(first, absurdity)
        return self.add(-assumed, "not-intro" if assumed > 0 else "raa", *box)

    def _absurd(self, one: int, other: int) -> int:
        return self.add(self._false, "not-elim", one, other)

    def _contradict(self, branch: Branch) -> Steps[int]:
        """Translate a closed branch, and return the number of a step that claims false."""
        for line in reversed(branch.lines):
            if line.source is not None:
                self.numbers[line] = self._derive(line, line.source)
        split, *clashing = (self.numbers[line] for line in branch.ending)
        if not branch.cases:
            return self._absurd(split, *clashing) if clashing else split
        formula = branch.ending[0].formula
        final, rest = branch.cases[-1]
        kind = self._formulas.kind(formula)
        if kind is Kind.OR and sum(not _opponent(*case) for case in branch.cases) > 1:
            boxes: list[int] = []
            for case, below in branch.cases:
                self.numbers[case] = first = self.assume(case.formula)
                absurdity = yield self._contradict(below)
                boxes += self.close(first, absurdity)
            return self.add(self._false, "or-elim", split, *boxes)

        denied: dict[int, int] = {}  # by the formula of the case
        cites = []
        for case, below in branch.cases[:-1]:
            opponent = _opponent(case, below)
            if opponent:
                denied[case.formula] = self.numbers[opponent]
            else:
                self.numbers[case] = first = self.assume(case.formula)
                absurdity = yield self._contradict(below)
                denied[case.formula] = self._discharge(first, absurdity)
            cites.append(denied[case.formula])
        if kind is Kind.OR:
            self.numbers[final] = self.add(final.formula, "syllogism", split, *cites)
        elif kind is Kind.IMPLIES:
            is_forward = final.formula == self._formulas.node(formula).operands[1]
            rule = "modus-ponens" if is_forward else "modus-tollens"
            self.numbers[final] = self.add(final.formula, rule, split, *cites)
        else:
            opponent = _opponent(final, rest)
            denied[final.formula] = (
                self.numbers[opponent] if opponent else self.assume(-final.formula)
            )
            parts = [denied[part] for part in parts_of(self._formulas, formula)[1]]
            whole = self.add(-formula, "and-intro" if kind is Kind.AND else "iff-intro", *parts)
            if opponent:
                return self._absurd(whole, split)
            self.numbers[final] = self._discharge(denied[final.formula], self._absurd(whole, split))
        return int((yield self._contradict(rest)))

    def _derive(self, line: Line, source: Line) -> int:
        """Derive a line that the tableau took from `source` without a split."""
        whole = source.formula
        kind = self._formulas.kind(whole)
        cite = self.numbers[source]
        if kind is Kind.SUM:
            return self.add(line.formula, "sum", cite)
        if kind in (Kind.AND, Kind.IFF):
            return self.add(line.formula, "and-elim" if kind is Kind.AND else "iff-elim", cite)
        first = self.assume(-line.formula)
        if kind is Kind.OR:
            denied = self.add(-whole, "or-intro", first)
        else:
            premise, conclusion = self._formulas.node(whole).operands
            inner = self.assume(premise)
            reached = first
            if line.formula != -conclusion:
                reached = self.add(conclusion, "false-elim", self._absurd(inner, first))
            denied = self.add(-whole, "implies-intro", *self.close(inner, reached))
        return self._discharge(first, self._absurd(denied, cite))


def _opponent(case: Line, below: Branch) -> Line | None:
    """Return the earlier line that the case clashes with, if that alone closes its branch."""
    is_immediate = not below.lines and len(below.ending) == 2 and below.ending[0] is case
    return below.ending[1] if is_immediate else None
