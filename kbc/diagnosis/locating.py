"""Small conflicts in a large component that has models, but is hard for a complete solver.

Local search does both halves of that job (Bessant, Grégoire, Marquis and Saïs). Its trace points at
a few rules, which the solver then refutes alone: those become *suspects*. And once they are left
out, it finds a model of the rest. Kernels and fixes are then sought among the suspects only, and
each answer is tried on the whole component, which may turn up more suspects.
"""

from collections.abc import Collection, Iterable

from kbc._native import Groups, Race
from kbc.budget import UNLIMITED, Budget


class Located:
    """A component, and the rules of the inconsistent sets that have been found in it so far."""

    def __init__(self, groups: Groups, suspects: Iterable[int], seed: int) -> None:
        self.groups, self.suspects = groups, set(suspects)
        self.race = Race(groups, seed)
        self.spent = 0  # the effort of all the questions so far
        self.is_hopeless = False  # whether the hard clauses have no model

    def locate(self, budget: Budget, most: int | None = None) -> bool:
        """Add suspects until the rest has a model. Return False if they get more than `most`."""
        while not self.is_hopeless and (most is None or len(self.suspects) <= most):
            core = self.core_without(self.suspects, budget)
            if core is None:
                return True
            self.suspects.update(core)
            self.is_hopeless = not core
        return False

    def core_without(self, rules: Collection[int], budget: Budget) -> list[int] | None:
        """Return some of the other rules that clash, or None if those have a model."""
        return None if self.has_model_without(rules, UNLIMITED, budget) else self.race.core()

    def has_model_without(self, rules: Collection[int], effort: int, budget: Budget) -> bool | None:
        answer, spent = self.race.solve(list(rules), effort, budget.stage("locating conflicts"))
        self.spent += spent
        return answer

    def narrowed(self, budget: Budget) -> list[Groups]:
        """Return the independent inconsistent parts among the suspects."""
        return self.groups.keeping(list(self.suspects)).lean_parts(True, budget)
