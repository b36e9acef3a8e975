"""Resolution proofs, taken from the clauses that a SAT solver learns.

The native `Refuter` records the chain of clauses that each lemma was resolved from. A short proof
shows every resolution as a step, and a long one shows a whole chain as one step.
"""

from collections.abc import Iterator, Mapping

from kbc._native import Refuter
from kbc.budget import Budget
from kbc.logic.connectives import Inequality
from kbc.logic.formulas import Formulas
from kbc.logic.premise import Premise
from kbc.proofs.derivation import Line, input_lines, steps_to
from kbc.proofs.limits import check_length
from kbc.proofs.steps import Step

# A longer proof is not for reading, so it resolves a whole chain of clauses in one step.
_MOST_SINGLE_STEPS = 2000


def prove(formulas: Formulas, premises: Mapping[Premise, int], budget: Budget) -> list[Step]:
    """Refute the premises by resolution. They must be inconsistent."""
    lines, chains = refutation(formulas, input_lines(formulas, premises, budget), budget)
    is_short = sum(map(len, chains.values())) <= _MOST_SINGLE_STEPS
    inputs = len(lines)
    derived: dict[int, int] = {}  # the place of each lemma's line
    for lemma, chain in chains.items():
        budget.check()
        first, *rest = (derived[c] if c >= inputs else c for c in chain)
        cites = [first]
        for cite, clause in resolvents(lines, first, rest):
            cites.append(cite)
            if is_short:
                lines.append(Line(Inequality.clause(clause), "resolve", tuple(cites)))
                cites = [len(lines) - 1]
        if len(cites) > 1:
            lines.append(Line(Inequality.clause(clause), "resolve", tuple(cites)))
        derived[lemma] = len(lines) - 1 if len(cites) > 1 else cites[0]
    return steps_to(formulas, lines, derived[lemma], as_clauses=True)


def resolvents(
    lines: list[Line], first: int, rest: list[int]
) -> Iterator[tuple[int, dict[int, None]]]:
    """Resolve along a chain, and yield each line that is resolved with and the clause so far.

    The next item overwrites that clause.
    """
    clause = dict.fromkeys(lines[first].inequality.literals)
    for cite in rest:
        other = lines[cite].inequality.literals
        pivot = next(literal for literal in other if -literal in clause)
        clause |= dict.fromkeys(other)
        del clause[pivot], clause[-pivot]
        yield cite, clause


def refutation(
    formulas: Formulas, inputs: list[Line], budget: Budget
) -> tuple[list[Line], dict[int, list[int]]]:
    """Refute the inputs, and return the clauses and the resolution chain behind each lemma.

    Lemmas are numbered after the clauses. An inequality stands for too many clauses to list, so it
    gives one only when a model violates it.
    """
    refuter = Refuter(len(formulas))
    clauses = [line for line in inputs if line.inequality.is_clause]
    sums = [line for line in inputs if not line.inequality.is_clause]
    fresh = clauses.copy()
    while True:
        for line in fresh:
            refuter.add(line.inequality.literals)
        model = refuter.solve(budget.stage("refuting"))
        if model is None:
            break
        true = set(model)
        violated = ((line, _violated_clause(line.inequality, true)) for line in sums)
        fresh = [line._replace(inequality=clause) for line, clause in violated if clause]
        assert fresh, "the premises are consistent"
        clauses += fresh
        check_length(len(clauses))
        budget.check()
    chains = refuter.chains(budget.stage("tracing the proof"))
    return clauses, {lemma: chain for lemma, *chain in chains}


def _violated_clause(inequality: Inequality, true: set[int]) -> Inequality | None:
    """Return a clause that the inequality implies and the model falsifies, if there is one."""
    slack = sum(inequality.weights) - inequality.bound
    chosen = []
    for literal, weight in sorted(inequality.terms().items(), key=lambda term: -term[1]):
        if slack >= 0 and literal not in true:
            slack -= weight
            chosen.append(literal)
    return Inequality.clause(chosen) if slack < 0 else None
