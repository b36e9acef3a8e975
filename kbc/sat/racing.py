"""Local search for the oracle's hard questions.

It finds the models of large random-like bases, which no complete solver does, and its trace finds a
small contradiction in one. Each independent component is settled apart, and once.
"""

from collections.abc import Sequence

from kbc._native import ALWAYS, Cnf, Groups, Race
from kbc.budget import Budget


class Racing:
    """One question: whether some clauses have a model in which the assumptions hold."""

    def __init__(
        self,
        cnf: Cnf,
        added: list[int],
        variables: int,
        assumptions: Sequence[int],
        start: list[int],
        budget: Budget,
    ) -> None:
        """Pose `cnf` with the clauses `added`, and search from the literals `start`."""
        self._assumptions = assumptions
        units = [x for literal in assumptions for x in (literal, 0)]
        whole = Cnf(variables, variables, [], cnf.definitions() + cnf.constraints() + added + units)
        owners = [*[ALWAYS] * (len(whole) - len(assumptions)), *range(len(assumptions))]
        self._model, inconsistent, slow = Groups(whole, owners).triage(budget)
        cores = [core for _, core in inconsistent] + [core for _, core in slow if core]
        self._core = cores[0] if cores else None
        self._races = [] if cores else [Race(groups, 0) for groups, _ in slow]
        for race in self._races if start else ():
            race.start_from(start, budget)
        self._variables = variables

    @property
    def is_gaining(self) -> bool:
        return any(race.is_gaining for race in self._races)

    def run(self, effort: int, budget: Budget) -> bool | None:
        """Share the effort among the components that are left. Return the answer, if any."""
        for race in tuple(self._races):
            answer = race.solve([], effort // len(self._races), budget)[0]
            if answer is False:
                self._core = race.core()
                break
            if answer:
                self._model += race.model()
                self._races.remove(race)
        return False if self._core is not None else None if self._races else True

    def found(self) -> list[int]:
        """Return the true literals of the model, or else assumptions that cannot all hold."""
        if self._core is not None:
            return [self._assumptions[place] for place in self._core]
        true = set(self._model)
        return [v if v in true else -v for v in range(1, self._variables + 1)]
