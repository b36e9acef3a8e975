"""The incremental SAT solver that most of kbc uses. It obeys a budget, and releases the GIL.

kbc's own native solver tries each question first. If it does not answer within its allowance
(`allowance.py`), local search and CaDiCaL take turns at the question (`racing.py`), since each is
far the stronger on some hard ones. Their model or core is passed back to kbc's solver, so that the
next question starts from it. No step depends on the clock, so the same questions always get the
same models.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from kbc import efforts
from kbc._native import ALWAYS, Cnf, Groups, Solver
from kbc.budget import UNLIMITED, Budget
from kbc.errors import EffortSpent, Timeout
from kbc.runtime.log import log
from kbc.sat.allowance import Allowance

if TYPE_CHECKING:
    from kbc.sat.cadical import Cadical

# Each time that local search loses a question, CaDiCaL's effort for each turn of local search
# doubles, up to this many turns.
_MOST_CADICAL_TURNS = 64


class Oracle:
    """An incremental SAT solver that passes its hard questions on to local search and CaDiCaL."""

    def __init__(self, cnf: Cnf) -> None:
        self.variables = self.first_variables = cnf.variables
        self._cnf = cnf
        self._added: list[int] = []
        self._solver = Solver(cnf)
        self._allowance = Allowance(len(cnf))
        self._cadical_turns = efforts.CADICAL_TURNS  # for each turn of local search
        self._searched: list[int] = []  # the last model that local search found
        self._has_search_won = True  # whether local search won the last hard question, if any
        self._cadical: Cadical | None = None
        self._spent = 0  # CaDiCaL's effort on the question at hand
        self._found: list[int] | None = None  # the last model or core, if it came from elsewhere
        self._is_model_current = False  # whether kbc's solver's last model fits all the clauses
        self._elsewhere = Counter[str]()  # CaDiCaL's statistics

    def add(self, flat: Sequence[int], variables: int) -> None:
        """Add clauses that each end in 0, and that raise the variable count to `variables`."""
        self._solver.add(flat, variables)
        self._is_model_current = False
        self._added += flat
        self.variables = variables

    def prefer(self, literals: Sequence[int]) -> None:
        """Have the next model hold these literals where that is easy."""
        self._solver.prefer(literals)

    def solve(self, assumptions: Sequence[int], budget: Budget, effort: int = UNLIMITED) -> bool:
        """Tell whether the clauses have a model in which the assumptions hold.

        Raise Timeout or EffortSpent. What has been learned by then is kept.
        """
        self._found = None
        allowance = self._allowance
        # A question with so little effort is never worth a child process.
        turn = effort if effort <= allowance.first else min(effort, allowance.turn)
        answer = self._solver.solve(assumptions, turn, budget)
        if answer is not None:
            self._is_model_current |= answer
            allowance.charge(self._solver.spent)
        elif effort > turn:
            answer = self._in_turns(assumptions, effort, budget)
        if answer is None:
            raise EffortSpent
        return answer

    def solve_any(
        self, cubes: Sequence[Sequence[int]], budget: Budget, effort: int = UNLIMITED
    ) -> bool:
        """Tell whether some cube has a model. The last model is tried first, and often fits."""
        if self._is_model_current and self._solver.satisfies_any(cubes):
            return True
        return any(self.solve(cube, budget, effort) for cube in cubes)

    def model(self) -> set[int]:
        """Return the true literals once `solve` says yes. A variable in no clause may be absent."""
        return set(self._solver.model() if self._found is None else self._found)

    def core(self) -> set[int]:
        """Return assumptions that cannot all hold, once `solve` says no."""
        return set(self._solver.core() if self._found is None else self._found)

    def statistics(self) -> dict[str, int]:
        return {key: n + self._elsewhere[key] for key, n in self._solver.statistics().items()}

    def _in_turns(self, assumptions: Sequence[int], effort: int, budget: Budget) -> bool | None:
        """Let local search and CaDiCaL take growing turns, until CaDiCaL has had the `effort`."""
        from kbc.sat.cadical import Cadical
        from kbc.sat.racing import Racing, in_turns

        racing: Racing | None = None
        # Posing a question to local search takes some time, so it goes first only while it wins.
        skips_a_turn = not self._has_search_won
        if self._cadical is None:
            self._cadical = Cadical(self._cnf)
            self._cadical.child.start()
        cadical_solver, self._spent = self._cadical, 0

        def local(turn: int) -> bool | None:
            nonlocal racing, skips_a_turn
            if skips_a_turn:
                skips_a_turn = False
                return None
            racing = racing or Racing(self._with_units(assumptions), 0, self._searched, budget)
            answer = racing.run(turn, budget.stage("searching locally"))
            if answer is None:
                return None
            log("a hard question is settled by local search")
            self._has_search_won = racing.has_search_won
            if racing.has_search_won:
                self._cadical_turns = efforts.CADICAL_TURNS
                cadical_solver.child.end_if_unused()
            # Record a nominal effort: posing the next question to local search would cost a good
            # part of such a turn.
            self._allowance.hand_over(turn * efforts.CADICAL_TURNS if racing.has_search_won else 0)
            if racing.core is not None:
                return self._adopt(False, [assumptions[place] for place in racing.core])
            true = set(racing.model)
            self._searched = [v if v in true else -v for v in range(1, self.variables + 1)]
            return self._adopt(True, self._searched)

        def cadical(turn: int) -> bool | None:
            answer = self._by_cadical(cadical_solver, assumptions, turn, budget.stage("solving"))
            if answer is not None and racing is not None:
                self._has_search_won = False
                self._cadical_turns = min(2 * self._cadical_turns, _MOST_CADICAL_TURNS)
            return answer

        def is_gaining() -> bool:
            return racing is not None and racing.is_gaining

        return in_turns(local, is_gaining, cadical, len(self._cnf), effort, self._cadical_turns)

    def _with_units(self, assumptions: Sequence[int]) -> Groups:
        """Pose a question as groups: the clauses are hard, and assumption i is rule i."""
        cnf, units = self._cnf, [x for literal in assumptions for x in (literal, 0)]
        flat = cnf.definitions() + cnf.constraints() + self._added + units
        whole = Cnf(self.variables, self.variables, [], flat)
        return Groups(
            whole, [*[ALWAYS] * (len(whole) - len(assumptions)), *range(len(assumptions))]
        )

    def _by_cadical(
        self, cadical: Cadical, assumptions: Sequence[int], effort: int, budget: Budget
    ) -> bool | None:
        """Give CaDiCaL one turn. If it answers, kbc's solver may get a trial at the question."""
        log("a hard question goes to CaDiCaL")
        outcome = cadical.solve(self._added, assumptions, effort, budget)
        if outcome is None:
            return self._solver.solve(assumptions, effort, budget)
        answer, found, spent, statistics = outcome
        self._elsewhere.update(statistics)
        self._spent += spent
        if answer is None:
            return None
        if answer:
            # CaDiCaL gives no value to a variable above those in its clauses and assumptions.
            found += range(-len(found) - 1, -self.variables - 1, -1)
        self._allowance.hand_over(self._spent)
        if trial := self._allowance.trial(self._spent):
            with suppress(Timeout):  # The answer is in hand, so it is given all the same.
                is_won = self._solver.solve(assumptions, trial, budget) is not None
                self._allowance.judge(self._spent, is_won)
        return self._adopt(answer, found)

    def _adopt(self, answer: bool, found: list[int]) -> bool:
        """Pass a model or a core from elsewhere on to kbc's solver, and return the answer."""
        if answer:
            self._solver.prefer(found)
        else:
            self.add([*(-literal for literal in found), 0], self.variables)
        self._found = found
        return answer


def all_models(cnf: Cnf, atoms: Iterable[int], budget: Budget) -> Iterator[set[int]]:
    """Yield one model, as its true literals, for each assignment to `atoms` that has any."""
    oracle = Oracle(cnf)
    while oracle.solve([], budget.stage("solving")):
        model = oracle.model()
        yield model
        budget.check()
        oracle.add([*(-atom if atom in model else atom for atom in atoms), 0], oracle.variables)
