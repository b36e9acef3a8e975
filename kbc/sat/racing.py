"""Local search for hard SAT questions, and the turns that it takes with CaDiCaL.

Local search finds models of large random-like bases, where complete solvers fail. It can also help
to refute: the clauses that it keeps breaking, its *trace*, point to a small contradiction. A
question is first split into independent components. The easy ones are settled at once, and each of
the others gets a native `Race` between local search and kbc's own solver.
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

    CaDiCaL gets `cadical_turns` times the effort of local search. It skips its turn while local
    search `is_gaining`, which means still getting closer to a model.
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
    """The search for a model of some groups of clauses, which can be run in turns.

    Attributes:
        model: Once `run` has returned True, the true literals. A variable in no clause is absent.
        core: Once `run` has returned False, rules that cannot all hold.
        has_search_won: Whether the answer came sooner than a solver alone would have given it.
    """

    def __init__(self, groups: Groups, seed: int, start: Sequence[int], budget: Budget) -> None:
        """Settle the easy components. Local search on the others begins at the model `start`."""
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
