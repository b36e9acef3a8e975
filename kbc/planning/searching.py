"""Finds cheapest models by weighted MaxSAT, where no circuit can take the question.

`search_for` poses the minimum of a sum as MaxSAT, with a soft unit clause for each literal that has
a cost. `search_for_soft_rules` poses the base's own soft rules. Either gives a `Search`, which
solves the problem with a `Bracket` (`sat/bracket.py`), and lists further models by excluding each
one that it has found.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from kbc._native import ALWAYS, Cnf, Groups
from kbc.budget import UNLIMITED, Budget
from kbc.circuits.linear import Linear
from kbc.context.context import Context, RuleContext
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Timeout
from kbc.planning.cheapest import close
from kbc.planning.results import Found
from kbc.sat.bracket import Bracket

# Shortly before a time limit, the search turns from the proof to improving its best model. It does
# so for the last second, or for the last two thirds of the time if that is shorter.
_LAST_SECONDS, _LAST_SHARE = 1, 2 / 3


class Search:
    """A weighted MaxSAT problem whose models can be listed, cheapest first.

    Constraint i of `cnf` belongs to the soft rule `owners[i]`, or is hard if that is ALWAYS. A
    model costs `offset` plus the weights of the rules that it breaks.

    With `may_compile`, a circuit of the hard clauses takes turns with the solver. That is for a
    question which has not been put to a circuit already.
    """

    def __init__(
        self,
        cnf: Cnf,
        owners: list[int],
        weights: Mapping[int, int],
        atoms: int,
        offset: int = 0,
        may_compile: bool = False,
    ) -> None:
        self._cnf, self._owners, self._weights = cnf, owners, weights
        self._atoms, self._offset, self._may_compile = atoms, offset, may_compile
        self._excluded: list[list[int]] = []
        self._bound = 0  # Excluding a model or assuming more makes no model cheaper.
        self._own: Bracket | None = None  # of the search without `more`, since the last `exclude`
        self._last: tuple[Sequence[int], Bracket] | None = None  # of the last one with `more`

    @property
    def so_far(self) -> Found | None:
        """The best model of the search without `more`."""
        return self._found(self._own) if self._own else None

    def exclude(self, model: bytes) -> None:
        """Rule out a model for all later searches."""
        self._bound = self._own.bound if self._own else self._bound
        self._own = self._last = None
        self._excluded.append([-atom if true else atom for atom, true in enumerate(model, 1)])

    def ranked(self, budget: Budget) -> Iterator[Found]:
        """Yield the models, cheapest first. At a time limit, yield the best so far and raise."""
        while True:
            try:
                found = self.proved(budget, UNLIMITED)
            except Timeout:
                yield from filter(None, [self.so_far])
                raise
            if found is None:
                return
            yield found
            self.exclude(found.model)

    def proved(self, budget: Budget, effort: int, more: Sequence[int] = ()) -> Found | None:
        """Find a cheapest model with the literals `more`, or raise EffortSpent or Timeout."""
        bracket = self._bracket(more, budget)
        budget.stage("optimizing")
        if self._may_compile and effort == UNLIMITED:
            close(bracket, budget)
        else:
            bracket.close(budget, effort)
        return self._found(bracket)

    def _bracket(self, more: Sequence[int], budget: Budget) -> Bracket:
        """Return the bracket of a question, which goes on from its last turn if it had one."""
        if not more:
            hurry = min(_LAST_SECONDS, _LAST_SHARE * budget.remaining)
            self._own = self._own or self._new_bracket([], hurry)
            return self._own
        if self._last is None or self._last[0] != more:
            self._last = more, self._new_bracket([[literal] for literal in more], 0)
        return self._last[1]

    def _new_bracket(self, units: list[list[int]], hurry: float) -> Bracket:
        cnf, extra = self._cnf, self._excluded + units
        if extra:
            cnf = _with_clauses(cnf, extra)
        groups = Groups(cnf, self._owners + [ALWAYS] * len(extra))
        bound = self._own.bound if self._own else self._bound
        return Bracket(groups, self._weights, bound=bound, hurry=hurry)

    def _found(self, bracket: Bracket) -> Found | None:
        if (best := bracket.best) is None:
            return None
        model = bytes(literal > 0 for literal in best.model[: self._atoms])
        return Found(model, self._offset + best.cost, self._offset + bracket.bound, best.broken)


def _with_clauses(cnf: Cnf, clauses: Iterable[Sequence[int]]) -> Cnf:
    flat = [x for clause in clauses for x in (*clause, 0)]
    return Cnf(cnf.atoms, cnf.variables, cnf.definitions(), cnf.constraints() + flat)


def search_for(context: Context, xag: Xag, wire: int, linear: Linear, budget: Budget) -> Search:
    """Pose the search for the fewest units of a sum, among the models of a wire."""
    beliefs, vocabulary = context.beliefs(budget), context.vocabulary
    encoder = Encoder(xag, beliefs.variables, budget)
    encoder.require(wire)
    costs, offset = defaultdict(int, enumerate(linear.amounts, 1)), 0
    # Every model pays for one value of each variable, so the least such cost goes into the offset.
    # A solver would need many cores to find that out.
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
    soft, owners = [], [ALWAYS] * (len(whole) - whole.definition_count)
    weights: dict[int, int] = {}
    for variable in dict.fromkeys(map(abs, costs)):
        true, false = costs.get(variable, 0), costs.get(-variable, 0)
        offset += min(true, false)
        if true != false:  # The cheaper literal becomes a soft rule, numbered as its variable.
            soft.append([-variable if true > false else variable])
            owners.append(variable)
            weights[variable] = abs(true - false)
    return Search(_with_clauses(whole, soft), owners, weights, len(vocabulary.atoms), offset)


def search_for_soft_rules(context: RuleContext, xag: Xag, facts: int, budget: Budget) -> Search:
    """Pose the search for the model that breaks the least weight of soft rules."""
    theory = context.theory
    cnf = theory.cnf
    encoder = Encoder(xag, cnf.variables, budget)
    encoder.require(xag.all_of([facts, *context.marker_literals(budget)]))
    whole = encoder.after(cnf)
    owners = list(map(dict.fromkeys(theory.hard, ALWAYS).get, theory.owners, theory.owners))
    owners += [ALWAYS] * (len(whole) - whole.definition_count - len(owners))
    return Search(whole, owners, theory.weights, len(context.vocabulary.atoms), may_compile=True)
