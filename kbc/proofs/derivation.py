"""The lines of a resolution or cardinality proof, while a prover is still deriving them.

A line is an inequality, of which a clause is a special case. A prover starts from `input_lines` and
appends what it derives. `steps_to` then keeps only the lines that the contradiction rests on.
"""

from collections.abc import Mapping
from typing import NamedTuple

from kbc.budget import Budget
from kbc.logic.clausal import Clausifier
from kbc.logic.connectives import Inequality
from kbc.logic.formulas import Formulas, Kind
from kbc.logic.premise import Premise
from kbc.proofs.limits import check_length
from kbc.proofs.steps import Step


class Line(NamedTuple):
    """An inequality with its justification. It cites other lines by their places in the list."""

    inequality: Inequality
    reason: str
    cites: tuple[int, ...] = ()
    name: str = ""


def input_lines(formulas: Formulas, premises: Mapping[Premise, int], budget: Budget) -> list[Line]:
    """Encode the premises as inequalities, with the definitions of their subformulas."""
    clausifier = Clausifier(formulas)
    lines: list[Line] = []
    budget.stage("building clauses")
    for (kind, name), formula in premises.items():
        budget.check()
        for inequality, is_definition in clausifier.require(formula):
            if is_definition:
                lines.append(Line(inequality, "definition"))
            else:
                lines.append(Line(inequality, kind, (), name))
    return lines


def steps_to(formulas: Formulas, lines: list[Line], last: int, as_clauses: bool) -> list[Step]:
    """Turn the line at `last` into a proof, keeping only the lines that it rests on."""
    needed = {last}
    for place in range(last, -1, -1):
        if place in needed:
            needed.update(lines[place].cites)
    check_length(len(needed))
    numbers = {place: number for number, place in enumerate(sorted(needed), 1)}
    steps = []
    for place in numbers:
        inequality, reason, cites, name = lines[place]
        claim = (
            formulas.make(Kind.OR, inequality.literals)
            if as_clauses
            else formulas.make(Kind.SUM, *inequality)
        )
        steps.append(Step(claim, reason, tuple(numbers[cite] for cite in cites), name))
    return steps
