"""The cheapest rules to give up, approached from both sides.

Local search finds ever cheaper models, and RC2 proves ever higher bounds from cores. The search
starts from RC2's models where they are better, and its cost lets RC2 harden what is dearer than
the gap. They take turns by counted work, so a search that ends by itself is repeatable.
"""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from kbc import efforts
from kbc._native import ALWAYS, Groups, Improver
from kbc.budget import UNLIMITED, Budget
from kbc.errors import EffortSpent, Timeout

_PROPAGATIONS_PER_TURN = efforts.MAXSAT_TURN // efforts.PER_PROPAGATION
# Local search gets about as long as RC2 while it improves. Once it has found nothing for most of
# the time so far, only the proof is likely to be missing, and it gets far less.
_WORK_PER_PROPAGATION, _WORK_WHEN_IDLE, _IDLE_RATIO, _PATIENCE = 30, 6, 4, 2_000_000
_NATIVE_BITS = 61  # The native costs are scaled down until they surely add up within these.


class _Met(Exception):
    """The bounds have met."""


class Best(NamedTuple):
    """A model of the hard clauses as the literal of each variable, and the rules that it breaks."""

    model: list[int]
    broken: list[int]
    cost: int


class Bracket:
    """The best model so far, and a `bound` that no model goes below. Both outlive a Timeout."""

    def __init__(
        self, groups: Groups, weights: Mapping[int, int], seed: int = 0, bound: int = 0
    ) -> None:
        self.best: Best | None = None
        self.bound = bound
        self._groups = groups
        self._weights = {rule: weights.get(rule, 1) for rule in groups.rules}
        costs = self._weights.values()
        self._shift = max(0, (max(costs, default=0) * len(costs)).bit_length() - _NATIVE_BITS)
        self._improver = Improver(groups, [max(1, cost >> self._shift) for cost in costs], seed)
        self._taken = self._improver.cost

    @property
    def is_closed(self) -> bool:
        return self.best is not None and self.best.cost <= self.bound

    def offer(self, model: list[int]) -> None:
        """Keep a model of the hard clauses if it is the best so far."""
        # The rules themselves are judged, since a solver may give one up that holds.
        broken = self._improver.offer(model)
        self._taken = self._improver.cost
        cost = sum(map(self._weights.__getitem__, broken))
        if self.best is None or cost < self.best.cost:
            count = self._groups.variables
            unmentioned = range(-len(model) - 1, -count - 1, -1)
            self.best = Best([*model[:count], *unmentioned], broken, cost)

    def search(self, effort: int, budget: Budget) -> bool:
        """Search locally for so much native work, and say whether that found a cheaper model."""
        before = self.best
        try:
            self._improver.run(effort, 0 if self._shift else self.bound, budget)
        finally:
            self._take()
        return self.best is not before

    def close(self, budget: Budget, effort: int = UNLIMITED) -> None:
        """Go on until the bounds meet, or there is known to be no model and so no `best`.

        Raise EffortSpent once RC2 has used the `effort` up.
        """
        from kbc.sat.maxsat import Minimizer

        if self.is_closed:
            return
        hard, costs = self._encoded(budget)
        if [] in hard:
            return
        solver = Minimizer(hard, costs, budget)
        last_turn = last_gain = 0

        def take_turn(propagations: int) -> None:
            nonlocal last_turn, last_gain
            self.bound = max(self.bound, solver.bound)
            if (since := propagations - last_turn) >= _PROPAGATIONS_PER_TURN:
                is_idle = propagations > _PATIENCE + _IDLE_RATIO * last_gain
                work = _WORK_WHEN_IDLE if is_idle else _WORK_PER_PROPAGATION
                last_turn = propagations
                last_gain = propagations if self.search(work * since, budget) else last_gain
                if self.best:
                    solver.know_of(self.best.cost)
            if self.is_closed:
                raise _Met
            if propagations * efforts.PER_PROPAGATION > effort:
                raise EffortSpent

        try:
            with suppress(_Met):
                solver.solve(self.offer, take_turn)
        finally:
            self.bound = max(self.bound, solver.bound)
        assert self.best is None or self.best.cost == self.bound

    def minimise(self, budget: Budget) -> bool:
        """Mend what can be mended without breaking more. Say whether that was done in time."""
        assert self.best is not None
        if self.is_closed:
            return True
        try:
            self._improver.minimise(self.best.model, budget)
        except Timeout:
            return False
        finally:
            self._taken = -1
            self._take()
        return True

    def _take(self) -> None:
        if self._improver.cost != self._taken and (model := self._improver.best()) is not None:
            self.offer(model)

    def _encoded(self, budget: Budget) -> tuple[list[list[int]], dict[int, int]]:
        """Return hard clauses, and what it costs for some literals to be false."""
        clauses: dict[int, list[list[int]]] = defaultdict(list)
        for rule, clause in budget.watching(self._groups.clauses()):
            clauses[rule].append(clause)
        hard = clauses.pop(ALWAYS, [])
        costs: dict[int, int] = defaultdict(int)
        for breaker, (rule, own) in enumerate(clauses.items(), self._groups.variables + 1):
            is_literal = len(own) == 1 and len(own[0]) == 1
            costs[own[0][0] if is_literal else -breaker] += self._weights[rule]
            hard += [] if is_literal else [[*clause, breaker] for clause in own]
        return hard, costs
