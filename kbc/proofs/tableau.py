"""Proofs by semantic tableaux: conjunctions are taken apart, and disjunctions split the branch.

The prover chooses a split that leaves few cases open, which it judges by evaluating subformulas
under the formulas on the branch. If a case closes without using its own assumption, the split was
unnecessary. The proof keeps only the lines that are needed to close the branches.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from kbc.budget import Budget
from kbc.logic.connectives import inequality_of, parts_of
from kbc.logic.formulas import Formulas, Kind
from kbc.logic.premise import Premise
from kbc.proofs.limits import check_length
from kbc.proofs.steps import DENIAL, Step
from kbc.recursion import Steps, run


@dataclass(eq=False, slots=True, repr=False)
class Line:
    """A formula on a branch. `source` is the line that it is derived from, if any."""

    formula: int
    reason: str
    source: Line | None = None
    name: str = ""


@dataclass(eq=False, slots=True, repr=False)
class Branch:
    """A closed branch of a tableau, with its `lines` last first.

    Its `ending` is two lines that clash, or one line that is split into a case per part.
    """

    ending: tuple[Line, ...]
    cases: list[tuple[Line, Branch]] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    size: int = 1


def prove(formulas: Formulas, premises: Mapping[Premise, int], budget: Budget) -> list[Step]:
    """Close a tableau for the premises, and write it depth first. They must be inconsistent."""
    lines = {p: Line(formula, p.kind, name=p.name) for p, formula in premises.items()}
    denial = lines.pop(DENIAL)
    root = closed_tableau(formulas, list(lines.values()), denial, budget)
    steps: list[Step] = []
    numbers: dict[Line | None, int] = {}

    def write(line: Line, depth: int) -> None:
        cites = (numbers[line.source],) if line.source else ()
        steps.append(Step(line.formula, line.reason, cites, line.name, depth))
        numbers[line] = len(steps)

    pending: list[tuple[list[Line], Branch, int]] = [([], root, 0)]
    while pending:
        head, branch, depth = pending.pop()
        for line in (*head, *reversed(branch.lines)):
            write(line, depth)
        if not branch.cases:
            cites = tuple(numbers[line] for line in branch.ending)
            steps.append(Step(formulas.false, "closed", cites, depth=depth))
        for place, (case, below) in enumerate(reversed(branch.cases)):
            # Every case but the last of a split is indented.
            pending.append(([case], below, depth + 1 if place > 0 else depth))
    return steps


def closed_tableau(formulas: Formulas, lines: list[Line], denial: Line, budget: Budget) -> Branch:
    """Build a closed tableau for the lines and the denial of the goal.

    The denial is used only once the other lines force nothing more, so that the reasoning runs
    forwards as far as it can.
    """
    search = _Search(formulas, [*lines, denial], budget.stage("closing the tableau"))
    branch, used = run(search.refute(lines))
    branch.lines += [line for line in reversed([*lines, denial]) if line in used]
    return branch


class _Search:
    def __init__(self, formulas: Formulas, roots: Sequence[Line], budget: Budget) -> None:
        self._formulas = formulas
        self._budget = budget
        self._denial = roots[-1]
        self._on_branch: dict[int, Line] = {}
        self._true: dict[int, None] = {}  # by being on the branch, or by evaluation
        self._splittable: list[Line] = []
        self._touched: list[int] = []  # may have come down to one case
        self._parents = defaultdict(list)
        pending = list(dict.fromkeys(abs(line.formula) for line in roots))
        seen = set(pending)
        for formula in pending:
            if formulas.is_literal(formula):
                continue
            for part in map(abs, self._sum(formula)[0]):
                self._parents[part].append(formula)
                if part not in seen:
                    seen.add(part)
                    pending.append(part)

    def refute(self, assumed: list[Line]) -> Steps[tuple[Branch, set[Line]]]:
        """Assume the lines, and return a closed branch with the lines above it that it uses."""
        self._budget.check()
        marks = len(self._on_branch), len(self._true), len(self._splittable)
        added: list[Line] = []
        clash = self._extend(assumed, added)
        forced = None if clash else self._forced()
        if clash:
            branch, used = Branch(clash), set(clash)
        elif forced is None and self._denial.formula not in self._on_branch:
            branch, used = yield self.refute([self._denial])
        else:
            line = forced or min(filter(self._is_unmet, self._splittable), key=self._open_cases)
            if self._formulas.kind(line.formula) is Kind.SUM:
                cases = self._cases(line.formula)
                some = self._formulas.make(Kind.OR, cases) if len(cases) > 1 else cases[0]
                line = Line(some, "sum", line)
                added.append(line)
                branch, used = yield self._split(line) if len(cases) > 1 else self.refute([line])
            else:
                branch, used = yield self._split(line)
        for line in reversed(added):
            if line in used and line.source:
                used.remove(line)
                used.add(line.source)
                branch.lines.append(line)
                branch.size += 1
        for table, size in ((self._on_branch, marks[0]), (self._true, marks[1])):
            while len(table) > size:
                table.popitem()
        del self._splittable[marks[2] :]
        return branch, used

    def _split(self, line: Line) -> Steps[tuple[Branch, set[Line]]]:
        """Close each case of a line. One that closes without its assumption replaces the split."""

        def lateness(part: int) -> tuple[bool, bool]:
            return -part not in self._true, -part == self._denial.formula

        branch, used = Branch((line,)), {line}
        for part in sorted(parts_of(self._formulas, line.formula)[1], key=lateness):
            case = Line(part, "case", line)
            below, needed = yield self.refute([case])
            if case not in needed:
                return below, needed
            needed.remove(case)
            used, smaller = (used, needed) if len(used) > len(needed) else (needed, used)
            used |= smaller
            branch.cases.append((case, below))
            branch.size += below.size + 1
            check_length(branch.size)
        return branch, used

    def _extend(self, assumed: list[Line], added: list[Line]) -> tuple[Line, ...]:
        """Put lines on the branch, with all their conjuncts. Return two that clash, if any do."""
        formulas = self._formulas
        pending = list(assumed)
        for line in pending:
            formula = line.formula
            if formula in self._on_branch:
                continue
            if -formula in self._on_branch or -formula == self._denial.formula:
                return line, self._on_branch.get(-formula, self._denial)
            self._on_branch[formula] = line
            self._evaluate(formula)
            if formulas.is_literal(formula):
                continue
            needs_all = False
            if formulas.kind(formula) is not Kind.SUM:
                needs_all, parts = parts_of(formulas, formula)
            if needs_all:
                conjuncts = [Line(part, "part", line) for part in parts]
                pending += conjuncts
                added += conjuncts
            else:
                self._splittable.append(line)
                self._touched.append(formula)
        return ()

    def _evaluate(self, formula: int) -> None:
        """Mark a formula as true, and then every compound whose value follows from that."""
        pending = [formula]
        for formula in pending:
            if formula in self._true or -formula in self._true:
                continue
            self._true[formula] = None
            for parent in self._parents[abs(formula)]:
                self._touched += (parent, -parent)
                if parent not in self._true and -parent not in self._true:
                    pending += [f for f in (parent, -parent) if self._is_met(f)]

    def _sum(self, formula: int) -> tuple[Sequence[int], Sequence[int], int]:
        """Express any compound as a sum: its parts, their weights and a bound."""
        if self._formulas.kind(formula) is Kind.SUM:
            return inequality_of(self._formulas, formula)
        needs_all, parts = parts_of(self._formulas, formula)
        return parts, [1] * len(parts), len(parts) if needs_all else 1

    def _is_met(self, formula: int) -> bool:
        parts, weights, bound = self._sum(formula)
        return sum(w for part, w in zip(parts, weights, strict=True) if part in self._true) >= bound

    def _is_unmet(self, line: Line) -> bool:
        return not self._is_met(line.formula)

    def _cases(self, formula: int) -> list[int]:
        """Choose parts of which one must hold, with as few open ones as can be."""
        parts, weights, bound = self._sum(formula)
        slack = sum(weights) - bound
        chosen = []
        terms = [(p, w) for p, w in zip(parts, weights, strict=True) if p not in self._true]
        for part, weight in sorted(terms, key=lambda term: (-term[0] not in self._true, -term[1])):
            if slack >= 0:
                slack -= weight
                chosen.append(part)
        return chosen

    def _open_cases(self, line: Line) -> int:
        return sum(-part not in self._true for part in self._cases(line.formula))

    def _forced(self) -> Line | None:
        """Find a line to split that leaves one case open at most."""
        formulas = self._formulas
        while self._touched:
            formula = self._touched.pop()
            line = self._on_branch.get(formula)
            if line and (formulas.kind(formula) is Kind.SUM or not parts_of(formulas, formula)[0]):
                self._budget.check()
                if self._is_unmet(line) and self._open_cases(line) <= 1:
                    return line
        return None
