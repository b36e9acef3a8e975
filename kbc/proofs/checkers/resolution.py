"""Checks a resolution refutation.

Every step is a clause. It must follow by evaluation from a premise or a definition, or be the
resolvent of a chain of earlier steps. The last clause must be empty.
"""

from kbc.logic.formulas import Kind
from kbc.proofs.checkers.common import Reading, require
from kbc.proofs.checkers.evaluation import follows


def check(reading: Reading) -> None:
    """Raise Flaw unless every step follows and the last is the empty clause."""
    formulas = reading.formulas
    for step in reading:
        clause = reading.node(step.claim, Kind.OR).operands
        require(len(set(map(abs, clause))) == len(clause) and not step.depth, "it is not a clause")
        if step.reason == "resolve":
            require(len(step.cites) > 1, "resolve must cite two steps or more")
            first, *others = (formulas.node(claim).operands for claim in reading.cited(step))
            resolvent = set(first)
            for other in others:
                pivots = [literal for literal in other if -literal in resolvent]
                require(len(pivots) == 1, "the clauses do not clash on exactly one literal")
                resolvent.update(other)
                resolvent -= {pivots[0], -pivots[0]}
            require(resolvent == set(clause), "it is not the resolvent")
        elif step.reason == "definition":
            require(
                not step.cites and follows(formulas, formulas.true, clause), "it does not follow"
            )
        else:
            require(follows(formulas, reading.premise(step), clause), "it does not follow")
    require(not clause, "the proof does not end in false")
