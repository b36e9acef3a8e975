"""Local search for hard questions, and its turns with CaDiCaL.

It finds the models of large random-like bases, which no complete solver does, and its trace finds a
small contradiction in one. Each independent component is settled apart, and once.
"""

from collections.abc import Callable, Sequence

from kbc import efforts
from kbc._native import Groups, Race
from kbc.budget import UNLIMITED, Budget

# Takes an effort, and says whether there is a model, or returns None if the effort ran out.
Turn = Callable[[int], bool | None]


def in_turns(
    local: Turn,
    is_gaining: Callable[[], bool],
    cadical: Turn,
    clauses: int,
    effort: int = UNLIMITED,
    cadical_turns: int = efforts.CADICAL_TURNS,
) -> bool | None:
    """Let local search and CaDiCaL take growing turns, until CaDiCaL has had the `effort`.

    CaDiCaL gets `cadical_turns` times as much, but none for as long as local search `is_gaining`.
    """
    turn = efforts.LOCAL_TURN + efforts.LOCAL_TURN_PER_CLAUSE * clauses
    answer = None
    while answer is None and effort > 0:
        answer, share = local(turn), turn
        if answer is None and not is_gaining():
            share = cadical_turns * turn
            answer = cadical(min(share, effort))
        effort, turn = effort - share, 2 * turn
    return answer


class Racing:
    """One question: whether some groups have a model.

    Attributes:
        model: Once `run` has said yes, the true literals. A variable in no clause is absent.
        core: Once it has said no, rules that cannot all hold.
        has_search_won: Whether a solver alone would not have had that answer as soon.
    """

    def __init__(self, groups: Groups, seed: int, start: Sequence[int], budget: Budget) -> None:
        """Settle the easy components, and have the search of the others begin at `start`."""
        self.model, inconsistent, slow = groups.triage(budget)
        cores = [core for _, core in inconsistent] + [core for _, core in slow if core]
        self.core = cores[0] if cores else None
        self.has_search_won = bool(inconsistent and slow)
        self._races = [] if cores else [Race(part, seed) for part, _ in slow]
        for race in self._races if start else ():
            race.start_from(start, budget)

    @property
    def is_gaining(self) -> bool:
        return any(race.is_gaining for race in self._races)

    def run(self, effort: int, budget: Budget) -> bool | None:
        """Share the effort among the components that are left. Return the answer, if any."""
        for race in tuple(self._races):
            answer = race.solve([], effort // len(self._races), budget)[0]
            self.has_search_won |= race.has_search_won
            if answer is False:
                self.core = race.core()
                break
            if answer:
                self.model += race.model()
                self._races.remove(race)
        return False if self.core is not None else None if self._races else True
