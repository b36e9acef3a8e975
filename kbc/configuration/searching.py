"""Cheapest models by MaxSAT, where there is no circuit or it cannot take the question."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from kbc._native import ALWAYS
from kbc.budget import Budget
from kbc.context.conditions import Conditions
from kbc.context.context import Context, RuleContext
from kbc.counting.linear import Linear
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Timeout

# A solver gets so many propagations, about a second's worth, before a circuit gets a longer try.
BRIEF_SEARCH = 3_000_000


class Found(NamedTuple):
    """A model with a byte for each atom, its units, and the units that no model goes below."""

    model: bytes
    units: int
    bound: int
    broken: Sequence[int] = ()  # the soft rules, if those are what it costs


class Search:
    """Clauses, and what it costs for some literals to be true, beyond the `offset`."""

    def __init__(
        self,
        clauses: list[list[int]],
        atoms: int,
        costs: Mapping[int, int],
        offset: int = 0,
        broken_in: Callable[[set[int]], dict[int, int]] | None = None,
    ) -> None:
        self._clauses = clauses
        self._atoms = atoms
        self._broken_in = broken_in
        self._costs: dict[int, int] = {}
        self._so_far: Found | None = (
            None  # from the searches without `more` since the last `exclude`
        )
        self._offset = offset
        for variable in dict.fromkeys(map(abs, costs)):
            true, false = costs.get(variable, 0), costs.get(-variable, 0)
            self._offset += min(true, false)
            if true != false:
                self._costs[variable if true > false else -variable] = abs(true - false)

    def exclude(self, model: bytes) -> None:
        self._so_far = None
        self._clauses.append([-atom if true else atom for atom, true in enumerate(model, 1)])

    def best(self, budget: Budget, effort: int, more: Sequence[int] = ()) -> Found | None:
        """Find a cheapest model with the literals `more`, or raise EffortSpent.

        If the time runs out, return the best so far, whose bound is then lower; or raise Timeout.
        """
        from kbc.sat.maxsat import Minimizer

        earlier = None if more else self._so_far
        if earlier and earlier.bound == earlier.units:
            return earlier
        best = [earlier] if earlier else []

        def keep(literals: list[int]) -> None:
            true = set(literals)
            true.update(-abs(x) for x in self._costs if abs(x) > len(literals))
            if self._broken_in:
                broken = self._broken_in(true)
                units = sum(broken.values())
            else:
                broken = {}
                units = self._offset + sum(cost for x, cost in self._costs.items() if x in true)
            if not best or units < best[0].units:
                model = bytes(atom in true for atom in range(1, self._atoms + 1))
                best[:] = [Found(model, units, units, list(broken))]

        if [] in self._clauses:
            return None
        clauses = [*self._clauses, *([literal] for literal in more)]
        solver, is_done = None, False
        try:
            solver = Minimizer(clauses, {-x: c for x, c in self._costs.items()}, budget)
            budget.stage("optimizing")
            solver.solve(effort, keep)
            is_done = True
        except Timeout:
            if not best:
                raise
        finally:
            proved = [
                self._offset + (solver.bound if solver else 0),
                earlier.bound if earlier else self._offset,
            ]
            found = (
                best[0]._replace(bound=best[0].units if is_done else max(proved)) if best else None
            )
            if not more:
                self._so_far = found
        return found


def search_for(
    context: Context, xag: Xag, conditions: Conditions, linear: Linear, budget: Budget
) -> Search:
    """Pose the search for the fewest units of a sum, among the models that meet the conditions."""
    beliefs, vocabulary = context.beliefs(budget), context.vocabulary
    encoder = Encoder(xag, beliefs.variables, budget)
    encoder.require(conditions.encoded(context, xag, budget))
    costs, offset = defaultdict(int, enumerate(linear.amounts, 1)), 0
    # One value of a variable is always paid for. A solver would take many cores to find that out.
    for atoms in map(vocabulary.atoms_of, vocabulary.variables):
        least = min(costs[atom] for atom in atoms)
        costs.update({atom: costs[atom] - least for atom in atoms})
        offset += least
    for amount, formula in linear.others:
        wire = context.add(xag, formula, budget)
        if abs(wire) == TRUE:
            offset += amount if wire == TRUE else 0
        else:
            (literal,) = encoder.assumptions(xag.sealed(wire))
            costs[literal] += amount
    return Search(list(encoder.after(beliefs)), len(vocabulary.atoms), costs, offset)


def search_for_soft_rules(context: RuleContext, xag: Xag, facts: int, budget: Budget) -> Search:
    """Pose the search for the model that breaks the least weight of soft rules."""
    theory = context.theory
    cnf = theory.cnf
    encoder = Encoder(xag, cnf.variables, budget)
    encoder.require(xag.all_of([facts, *context.marker_literals(budget)]))
    whole = encoder.after(cnf)
    clauses = list(budget.watching(whole))
    start = whole.definition_count
    soft: dict[int, list[list[int]]] = defaultdict(list)
    hard = clauses[:start] + clauses[start + len(theory.owners) :]
    for rule, clause in zip(theory.owners, clauses[start:], strict=False):
        (soft[rule] if rule != ALWAYS and rule not in theory.hard else hard).append(clause)
    costs: dict[int, int] = defaultdict(int)
    for breaker, (rule, own) in enumerate(budget.watching(soft.items()), whole.variables + 1):
        is_literal = len(own) == 1 and len(own[0]) == 1
        costs[-own[0][0] if is_literal else breaker] += theory.weights.get(rule, 1)
        hard += [] if is_literal else [[*clause, breaker] for clause in own]

    def broken_in(true: set[int]) -> dict[int, int]:
        """Look at the rules themselves, since a solver may give one up that holds."""
        broken = (rule for rule, own in soft.items() if any(map(true.isdisjoint, own)))
        return {rule: theory.weights.get(rule, 1) for rule in broken}

    return Search(hard, len(context.vocabulary.atoms), costs, broken_in=broken_in)
