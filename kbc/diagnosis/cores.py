"""Finds an unsatisfiable core of rules, and shrinks it until it is a minimal conflict.

kbc's own solver tries first. If it is slow, local search and CaDiCaL take turns. A core is
*trimmed* by refuting it again with CaDiCaL and keeping only the rules that the proof uses. The
native `Shrinker` then leaves out one rule at a time, and any step that stalls it goes to CaDiCaL.
"""

from kbc import efforts
from kbc._native import Groups, Shrinker
from kbc.budget import UNLIMITED, Budget
from kbc.sat.prover import Prover
from kbc.sat.racing import Racing, in_turns

# Trimming stops once a refutation drops less than this share of the undecided rules.
_WORTH_ANOTHER_TRIM = 0.02
# A smaller core is often harder to refute. A trim may take this many times as long as the last.
_PATIENCE = 4


class CoreFinder:
    """Finds a core of some groups of clauses, one group to a rule, and shrinks it.

    `core` is the smallest core so far, or None before the first. It is inconsistent at every
    moment, so it can be used after a Timeout.
    """

    def __init__(self, groups: Groups, seed: int = 0) -> None:
        self.core: list[int] | None = None
        self._groups, self._seed = groups, seed
        self._prover = Prover()
        self._refuting = 0  # the effort of CaDiCaL's last refutation

    def find(self, budget: Budget, guided: bool | None = None) -> bool:
        """Set the first core, or return False if the groups have a model.

        `guided` says whether local search and CaDiCaL take part. By default they do so only if
        kbc's own solver is slow.
        """
        groups, answer = self._groups, None
        if not guided:
            usual = efforts.FIRST_CORE + efforts.FIRST_CORE_PER_CLAUSE * groups.clause_count
            answer, found = groups.solve(usual if guided is None else UNLIMITED, budget)
        if answer is None:
            self._find_in_turns(budget)
        elif not answer:
            self.core = found
        return self.core is not None

    def _find_in_turns(self, budget: Budget) -> None:
        self._prover.child.start()
        racing = Racing(self._groups, self._seed, [], budget)

        def local(effort: int) -> bool | None:
            answer, self.core = racing.run(effort, budget), racing.core
            return answer

        def cadical(effort: int) -> bool | None:
            return self._refute(self._groups, effort, budget)

        in_turns(local, lambda: racing.is_gaining, cadical, self._groups.clause_count)

    def _refute(self, groups: Groups, effort: int, budget: Budget) -> bool | None:
        """Give CaDiCaL a turn at the groups, and keep the core if it finds one."""
        answer, found, spent = self._prover.solve(groups, effort, budget)
        if answer is False:
            self.core, self._refuting = found, spent
        return answer

    def shrink(self, budget: Budget) -> list[int]:
        """Make the core minimal, and return its rules, ascending. There must be one."""
        assert self.core is not None
        is_trimmed = self._refuting > 0
        if is_trimmed and _has_paid(len(self._groups.rules), len(self.core), 0):
            self._trim(self.core, 0, budget)
        groups = self._groups.keeping(self.core)
        shrinker = Shrinker(groups)
        least = shrinking_effort(groups)
        effort = max(least, self._refuting)
        try:
            while True:
                undecided = shrinker.undecided
                if shrinker.run(effort, budget):
                    break
                if not is_trimmed and 2 * shrinker.undecided > undecided:
                    is_trimmed, core = True, shrinker.core()
                    self._trim(core, len(core) - shrinker.undecided, budget)
                    shrinker.accept_core(self.core)
                elif shrinker.undecided == undecided:
                    effort = max(least, self._hard_step(shrinker, effort, budget))
        finally:
            self.core = min(shrinker.core(), self.core, key=len)
        return self.core

    def _trim(self, core: list[int], needed: int, budget: Budget) -> None:
        """Have CaDiCaL refute the core repeatedly, for as long as each proof drops enough rules.

        `needed` is the number of its rules that are already known to be needed.
        """
        self.core = core
        while True:
            before, groups = len(self.core), self._groups.keeping(self.core)
            self._refute(groups, _PATIENCE * max(efforts.SHRINKING, self._refuting), budget)
            if not _has_paid(before, len(self.core), needed):
                return

    def _hard_step(self, shrinker: Shrinker, effort: int, budget: Budget) -> int:
        """Give CaDiCaL a turn at the step that stalled, and return the shrinker's next effort.

        That is the effort that CaDiCaL needed, or twice the last if it failed too. So neither
        solver wastes much more than the other needs.
        """
        tried, core = shrinker.tried, shrinker.core()
        rest = self._groups.keeping([rule for rule in core if rule != tried])
        answer, found, spent = self._prover.solve(rest, effort, budget)
        if answer is None:
            return 2 * effort + 1
        if answer:
            shrinker.accept_model(found, spent, budget)
        else:
            shrinker.accept_core(found)
        return spent


def _has_paid(before: int, after: int, needed: int) -> bool:
    """Tell whether a refutation has dropped enough rules to make another worth its time."""
    return before - after > _WORTH_ANOTHER_TRIM * (before - needed)


def shrinking_effort(groups: Groups) -> int:
    """Return the effort within which kbc's own solver needs no help with these groups."""
    return efforts.SHRINKING + efforts.SHRINKING_PER_CLAUSE * groups.clause_count


def core_of(groups: Groups, budget: Budget) -> list[int] | None:
    """Return some rules that are inconsistent together, or None if the groups have a model."""
    search = CoreFinder(groups)
    search.find(budget)
    return search.core


def conflict_of(groups: Groups, seed: int, budget: Budget) -> list[int] | None:
    """Return the rules of a conflict, ascending, or None if the groups have a model."""
    search = CoreFinder(groups, seed)
    return search.shrink(budget) if search.find(budget) else None
