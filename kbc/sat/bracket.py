"""Solves weighted MaxSAT by closing in on the optimum from above and from below.

The aim is a model of the hard clauses that breaks the least weight of soft rules. Local search
finds ever cheaper models, and the search for cores proves ever higher lower bounds. The *bracket*
is the interval between the two, and it is *closed* when they meet.

Each helps the other. Local search restarts from any better model that the core search finds, and
the core search makes a rule hard once it weighs more than the bracket is wide. They take turns by
counted work, so a search with no time limit is repeatable.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kbc import efforts
from kbc._native import Groups, Improver, MaxSat
from kbc.budget import UNLIMITED, Budget
from kbc.caching import cached_property
from kbc.errors import EffortSpent, Timeout

# After each turn of the core search, local search gets a spell, which is a share of that turn. The
# share halves whenever it finds nothing, since then probably only the proof is missing. Finding a
# cheaper model doubles its effort in this round, up to the length of the turn, or up to
# _TURNS_IF_LEADING turns if it is narrowing the bracket faster than the core search did.
_FULL_SHARE, _LEAST_SHARE, _TURNS_IF_LEADING = 1 / 4, 1 / 16, 6
_SHARE_IN_A_HURRY = 2
_TURNS_IN_ALL = 8  # A turn is at least all the effort so far, divided by this.
_NATIVE_BITS = 61  # Local search gets weights scaled down so that their sum fits these bits.


class Best(NamedTuple):
    """A model of the hard clauses as the literal of each variable, and the rules that it breaks."""

    model: list[int]
    broken: list[int]
    cost: int


class Bracket:
    """The `best` model so far, and a lower `bound` on every model's cost. Both survive a Timeout.

    In the last `hurry` seconds before a time limit, a cheap model matters more than the proof, and
    local search gets most of the effort.
    """

    def __init__(
        self,
        groups: Groups,
        weights: Mapping[int, int],
        seed: int = 0,
        bound: int = 0,
        hurry: float = 0,
    ) -> None:
        self.best: Best | None = None
        self.bound = bound
        self.weights = {rule: weights.get(rule, 1) for rule in groups.rules}
        self._groups = groups
        costs = self.weights.values()
        self._shift = max(0, (max(costs, default=0) * len(costs)).bit_length() - _NATIVE_BITS)
        scaled = [max(1, cost >> self._shift) for cost in costs] if self._shift else list(costs)
        self._improver = Improver(groups, scaled, seed)
        self._taken = self._improver.cost
        self._has_no_model = False
        self._hurry = hurry
        self._share = _FULL_SHARE
        self._spent = 0

    @cached_property
    def solver(self) -> MaxSat:
        return MaxSat(self._groups, list(self.weights.values()))

    @cached_property
    def selectors(self) -> dict[int, int]:
        """For each rule, a literal of the solver that can be true only if the rule holds."""
        return dict(zip(self.weights, self.solver.selectors(), strict=True))

    @property
    def is_closed(self) -> bool:
        return self._has_no_model or (self.best is not None and self.best.cost <= self.bound)

    def offer(self, model: list[int]) -> None:
        """Keep a model of the hard clauses if it is the best so far."""
        # Evaluate the rules themselves, since a solver may count one as broken although it holds.
        broken = self._improver.offer(model)
        self._taken = self._improver.cost
        cost = sum(map(self.weights.__getitem__, broken))
        if self.best is None or cost < self.best.cost:
            count = self._groups.variables
            unmentioned = range(-len(model) - 1, -count - 1, -1)
            self.best = Best([*model[:count], *unmentioned], broken, cost)

    def settle(self, cheapest: list[int] | None) -> None:
        """Close the bracket with a model proved cheapest elsewhere, or None if there is none."""
        if cheapest is None:
            self._has_no_model = True
            return
        self.offer(cheapest)
        assert self.best is not None
        self.bound = self.best.cost

    def search(self, effort: int, budget: Budget) -> bool:
        """Run local search for this effort, and say whether it found a cheaper model."""
        before = self.best
        try:
            self._improver.run(effort, 0 if self._shift else self.bound, budget)
        finally:
            self._take()
        return self.best is not before

    def close(self, budget: Budget, effort: int = UNLIMITED) -> None:
        """Search until the bounds meet. If there is no model, `best` stays None.

        Raise EffortSpent once the `effort` is used up. A later call resumes the search.
        """
        end = self._spent + effort
        first_turn = efforts.MAXSAT_TURN + efforts.MAXSAT_TURN_PER_LITERAL * self._groups.size
        while not self.is_closed:
            if self._spent > end:
                raise EffortSpent
            budget.check()
            # A turn cuts the solver's search short, so turns must grow for a hard one to end.
            self._take_turns(max(first_turn, self._spent // _TURNS_IN_ALL, 1), budget)

    def fixes(self, budget: Budget) -> Iterator[list[int]]:
        """Yield every minimal set of rules to give up, cheapest first. Call `close` first."""
        broken = self.best and self.best.broken
        while broken is not None:
            yield broken
            self.solver.add([self.selectors[rule] for rule in broken])
            budget.check()
            if not self.solver.run(UNLIMITED, budget):
                return
            model = self.solver.model()
            broken = [rule for rule, x in self.selectors.items() if model[abs(x) - 1] != x]

    def minimise(self, budget: Budget) -> bool:
        """Make broken rules of the best model hold, wherever that breaks no other rule.

        Return False if the time ran out first.
        """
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
        """Fetch the best model of local search, if it has changed."""
        if self._improver.cost != self._taken and (model := self._improver.best()) is not None:
            self.offer(model)

    def _take_turns(self, turn: int, budget: Budget) -> None:
        """Give the cores one turn, and then local search the spells that it earns."""
        before = self.bound
        self._find_cores(turn, budget)
        self._spent += turn
        share = _SHARE_IN_A_HURRY if budget.remaining <= self._hurry else self._share
        spell = max(1, int(turn * share))
        self._share = max(self._share / 2, _LEAST_SHARE)
        start, used, earned = self.best, 0, spell
        while used < earned and not self.is_closed:
            used += spell
            self._spent += spell
            if self.search(spell, budget):
                self._share = _FULL_SHARE
                gain = start.cost - self.best.cost if start and self.best else 0
                is_leading = gain * turn > (self.bound - before) * used
                earned = min(2 * used, _TURNS_IF_LEADING * turn if is_leading else turn)

    def _find_cores(self, effort: int, budget: Budget) -> None:
        solver = self.solver
        if self.best:
            solver.know_of(self.best.cost)
        try:
            self._has_no_model = solver.run(effort, budget) is False
        finally:
            self.bound = max(self.bound, solver.bound)
            if solver.cost is not None and not (self.best and self.best.cost <= solver.cost):
                self.offer(solver.model())
