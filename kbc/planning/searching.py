"""Cheapest models by MaxSAT and local search, where no circuit can take the question."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from kbc._native import ALWAYS, Cnf, Groups
from kbc.budget import UNLIMITED, Budget
from kbc.circuits.linear import Linear
from kbc.context.context import Context, RuleContext
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Timeout
from kbc.planning.results import Found
from kbc.sat.bracket import Bracket


class Search:
    """Clauses that each end in 0, and the weights of their `owners`, beyond the `offset`."""

    def __init__(
        self,
        clauses: list[int],
        owners: list[int],
        weights: Mapping[int, int],
        atoms: int,
        variables: int,
        offset: int = 0,
    ) -> None:
        self._clauses, self._owners, self._weights = clauses, owners, weights
        self._atoms, self._variables, self._offset = atoms, variables, offset
        # This is from the searches without `more` since the last `exclude`.
        self.so_far: Found | None = None

    def exclude(self, model: bytes) -> None:
        self.so_far = None
        self._clauses += [*(-atom if true else atom for atom, true in enumerate(model, 1)), 0]
        self._owners.append(ALWAYS)

    def ranked(self, budget: Budget) -> Iterator[Found]:
        """List the models by rising units. At a time limit, yield the best so far and raise."""
        while (found := self._best(budget, UNLIMITED)) is not None:
            yield found
            if found.bound < found.units:
                raise Timeout
            self.exclude(found.model)

    def proved(self, budget: Budget, effort: int, more: Sequence[int] = ()) -> Found | None:
        """Find a cheapest model with the literals `more`, or raise EffortSpent or Timeout."""
        found = self._best(budget, effort, more)
        if found and found.bound < found.units:
            raise Timeout
        return found

    def _best(self, budget: Budget, effort: int, more: Sequence[int] = ()) -> Found | None:
        """If the time runs out, return the best so far, with a lower bound; or raise Timeout."""
        found = None if more else self.so_far
        if found and found.bound == found.units:
            return found
        units = [x for literal in more for x in (literal, 0)]
        cnf = Cnf(self._variables, self._variables, [], self._clauses + units)
        groups = Groups(cnf, self._owners + [ALWAYS] * len(more))
        bracket = Bracket(groups, self._weights, bound=found.bound - self._offset if found else 0)
        try:
            bracket.close(budget.stage("optimizing"), effort)
        except Timeout:
            if not (found or bracket.best):
                raise
        finally:
            best = bracket.best
            if best and not (found and found.units <= self._offset + best.cost):
                model = bytes(literal > 0 for literal in best.model[: self._atoms])
                found = Found(model, self._offset + best.cost, 0, best.broken)
            found = found and found._replace(bound=self._offset + bracket.bound)
            if not more:
                self.so_far = found
        return found


def search_for(context: Context, xag: Xag, wire: int, linear: Linear, budget: Budget) -> Search:
    """Pose the search for the fewest units of a sum, among the models of a wire."""
    beliefs, vocabulary = context.beliefs(budget), context.vocabulary
    encoder = Encoder(xag, beliefs.variables, budget)
    encoder.require(wire)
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
    whole = encoder.after(beliefs)
    clauses, owners = whole.definitions() + whole.constraints(), [ALWAYS] * len(whole)
    weights: dict[int, int] = {}
    for variable in dict.fromkeys(map(abs, costs)):
        true, false = costs.get(variable, 0), costs.get(-variable, 0)
        offset += min(true, false)
        if true != false:  # The cheaper literal becomes a soft rule, numbered as its variable.
            clauses += [-variable if true > false else variable, 0]
            owners.append(variable)
            weights[variable] = abs(true - false)
    return Search(clauses, owners, weights, len(vocabulary.atoms), whole.variables, offset)


def search_for_soft_rules(context: RuleContext, xag: Xag, facts: int, budget: Budget) -> Search:
    """Pose the search for the model that breaks the least weight of soft rules."""
    theory = context.theory
    cnf = theory.cnf
    encoder = Encoder(xag, cnf.variables, budget)
    encoder.require(xag.all_of([facts, *context.marker_literals(budget)]))
    whole = encoder.after(cnf)
    owners = [ALWAYS] * whole.definition_count
    owners += [ALWAYS if rule in theory.hard else rule for rule in theory.owners]
    owners += [ALWAYS] * (len(whole) - len(owners))
    clauses, atoms = whole.definitions() + whole.constraints(), len(context.vocabulary.atoms)
    return Search(clauses, owners, theory.weights, atoms, whole.variables)
