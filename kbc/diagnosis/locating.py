"""Locates small conflicts in a large component that is otherwise satisfiable, but hard to solve.

Local search does both halves of that job (Bessant, Grégoire, Marquis and Saïs). The clauses that it
keeps failing on point at a few rules, which the solver then refutes on their own: those become
*suspects*. With the suspects left out, local search finds a model of the rest. Kernels and fixes
are then sought among the suspects only. Each answer is checked on the whole component, which may
turn up more suspects.
"""

from collections.abc import Collection, Iterable
from functools import partial

from kbc._native import Groups, Race
from kbc.budget import UNLIMITED, Budget
from kbc.sat.prover import Prover
from kbc.sat.racing import in_turns


class Located:
    """A component with its suspects: the rules of the cores that have been found in it so far."""

    def __init__(self, groups: Groups, suspects: Iterable[int], seed: int) -> None:
        self.groups, self.suspects = groups, set(suspects)
        self.race = Race(groups, seed)
        self.core: list[int] = []  # of the last question, if its answer was no
        self._model: list[int] | None = None  # of the last question, if CaDiCaL found it
        self.spent = 0  # the effort of all the questions so far
        self.is_hopeless = False  # whether the hard clauses have no model

    @property
    def model(self) -> list[int]:
        """The true literals that the last question found, if its answer was yes."""
        return self.race.model() if self._model is None else self._model

    def locate(self, budget: Budget, most: int | None = None) -> bool:
        """Add suspects until the rest has a model.

        Return False if there are more than `most` of them, or if the hard clauses have no model.
        """
        while not self.is_hopeless and (most is None or len(self.suspects) <= most):
            core = self.core_without(self.suspects, budget)
            if core is None:
                return True
            self.suspects.update(core)
            self.is_hopeless = not core
        return False

    def core_without(self, rules: Collection[int], budget: Budget) -> list[int] | None:
        """Return a core among the rules other than these, or None if they have a model."""
        return None if self.has_model_without(rules, UNLIMITED, budget) else self.core

    def has_model_without(self, rules: Collection[int], effort: int, budget: Budget) -> bool | None:
        """Tell whether the other rules have a model, or return None if the effort runs out.

        With unlimited effort CaDiCaL takes turns too, until local search has proved better.
        """
        budget.stage("locating conflicts")
        race = self.race
        if effort != UNLIMITED or race.is_led_by_search:
            return self._by_race(rules, effort, budget)
        rest: Groups | None = None
        prover = Prover()

        def cadical(turn: int) -> bool | None:
            nonlocal rest
            rest = rest or self.groups.keeping(list(set(self.groups.rules).difference(rules)))
            answer, found, _ = prover.solve(rest, turn, budget)
            self._model, self.core = (found, []) if answer else (None, found)
            return answer

        local = partial(self._by_race, rules, budget=budget)
        return in_turns(local, lambda: race.is_gaining, cadical, self.groups.clause_count)

    def _by_race(self, rules: Collection[int], effort: int, budget: Budget) -> bool | None:
        answer, spent = self.race.solve(list(rules), effort, budget)
        self.spent += spent
        if answer is False:
            self.core = self.race.core()
        self._model = None
        return answer

    def narrowed(self, budget: Budget) -> list[Groups]:
        """Return the independent inconsistent parts among the suspects."""
        return self.groups.keeping(list(self.suspects)).lean_parts(True, budget)
