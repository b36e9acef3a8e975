"""Poses a base as a `Problem`, and translates the answers back into the user's rules.

The searches work on rule indices and clauses. `Diagnoser` is their front for the API. Other
packages that need a conflict or a fix call `problem_of` and `named` themselves.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from kbc._native import ALWAYS
from kbc.budget import UNLIMITED, Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.diagnosis.conflicts import all_conflicts, one_conflict, smallest_conflicts
from kbc.diagnosis.fixes import Estimate, all_fixes, best_fix
from kbc.diagnosis.kernel import find_kernel
from kbc.diagnosis.problem import Problem
from kbc.diagnosis.results import Diagnosis, Kernel, Trace
from kbc.diagnosis.trace import trace_rules
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Timeout
from kbc.language.printer import literal_text
from kbc.runtime.pool import SERIAL, Workers


def problem_of(
    theory: Theory,
    xag: Xag,
    facts: int,
    budget: Budget,
    *,
    hard: Iterable[int],
    absent: Iterable[int] = (),
    premises: Sequence[int] = (),
    seed: int = 0,
) -> Problem:
    """Make a problem of the theory's rules, with the wire `facts` always in force.

    Each literal of `premises` becomes a rule of its own. Those are numbered from `len(theory.rules)
    + 1`.
    """
    cnf = theory.cnf
    owners = theory.owners
    if facts != TRUE:
        cnf = conjoin(cnf, xag, [facts], budget)
        added = len(cnf) - cnf.definition_count - len(owners)
        owners = [*owners, *[ALWAYS] * added]
    if premises:
        cnf = conjoin(cnf, xag, premises, budget)
        owners = [*owners, *(len(theory.rules) + n for n in range(1, len(premises) + 1))]
    return Problem(cnf, owners, set(hard), theory.weights, set(absent), seed)


def named(theory: Theory, rules: Iterable[int]) -> frozenset[Rule]:
    """Return the rules at these positions."""
    return frozenset(theory.rules[rule] for rule in rules)


class Diagnoser:
    """Answers questions about one base under one set of facts, and shares work between them.

    Revision markers are left free, rather than given their preferred values.
    """

    def __init__(self, context: RuleContext, given: Facts, budget: Budget, seed: int = 0) -> None:
        theory = context.theory
        self._theory = theory
        self._xag = Xag()
        self._facts = context.read_facts(self._xag, given, budget, free_markers=True)
        self.problem = problem_of(
            theory, self._xag, self._facts, budget, hard=theory.hard, seed=seed
        )

    def first_findings(self, budget: Budget, share: float = 1) -> Diagnosis:
        """Decide consistency and find one conflict, among the hard rules if they alone clash.

        Shrinking gets at most `share` of the time left after deciding. If that runs out, the result
        has a core instead. Raise Timeout only if consistency could not be decided.
        """
        theory, problem = self._theory, self.problem
        try:
            conflict = one_conflict(problem, budget, share=share)
            if conflict is None:
                return Diagnosis(consistent=True)
            if conflict:
                return Diagnosis(False, named(theory, conflict))
            soft = set(range(len(theory.rules))) - theory.hard
            problem = problem_of(theory, self._xag, self._facts, budget, hard=(), absent=soft)
            return Diagnosis(False, frozenset(), named(theory, one_conflict(problem, budget) or ()))
        except Timeout:
            if self.problem.known_core is None:
                raise
        core = named(theory, problem.known_core) if problem.known_core else None
        return Diagnosis(consistent=False, timed_out=True, core=core)

    def conflicts(self, budget: Budget, smallest: bool = False) -> Iterator[frozenset[Rule]]:
        search = smallest_conflicts if smallest else all_conflicts
        return (named(self._theory, rules) for rules in search(self.problem, budget))

    def fixes(self, budget: Budget, cheapest: bool = False) -> Iterator[frozenset[Rule]]:
        found = all_fixes(self.problem, budget, cheapest=cheapest)
        return (named(self._theory, rules) for rules in found)

    def best_fix(self, budget: Budget) -> tuple[frozenset[Rule], Estimate] | None:
        """Find the cheapest fix that the time allows, unless the hard rules leave none."""
        estimate = best_fix(self.problem, budget)
        return None if estimate is None else (named(self._theory, estimate.rules), estimate)

    def kernel(self, budget: Budget, effort: int = UNLIMITED, workers: Workers = SERIAL) -> Kernel:
        """Find the rules that are in some conflict. A limit may leave some undecided."""
        bounds = find_kernel(self.problem, budget, effort, workers)
        return Kernel(named(self._theory, bounds.members), named(self._theory, bounds.undecided))

    def trace(self, budget: Budget, flips: int | None, tabu: int | None, weights: bool) -> Trace:
        """Score the rules and the literals by a local search."""
        theory = self._theory
        problem = self.problem
        trace = trace_rules(
            problem.groups, budget, problem.seed, flips=flips, tabu=tabu, weights=weights
        )
        # A rule that is always true has no clause, and so no score yet.
        soft = (rule for rule in range(len(theory.rules)) if rule not in theory.hard)
        scores = trace.scores | {rule: 0 for rule in soft if rule not in trace.scores}
        literals = {
            literal_text(*theory.vocabulary.value(literal)): score
            for literal, score in sorted(trace.literals.items(), key=lambda pair: -pair[1])
            if abs(literal) <= len(theory.vocabulary.atoms)
            and theory.vocabulary.value(literal)[0] not in theory.vocabulary.owners
        }
        return Trace(
            {theory.rules[rule]: score for rule, score in scores.items()},
            tuple(theory.rules[rule] for rule in trace.suspects()),
            literals,
            trace.flips,
            trace.found_model,
        )
