"""Which rules a revision gives up, rank by rank."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NoReturn

from kbc.arguments import flag, seed_of
from kbc.budget import Budget, Timeouts
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.diagnoser import named, problem_of
from kbc.diagnosis.problem import Problem
from kbc.encoding.theory import Theory
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import InputError, Refused, check_choice
from kbc.revision import anytime
from kbc.revision.incision import Incision, cheapest_fix, whole_kernel
from kbc.revision.policies import KERNELS, POLICIES, Policy
from kbc.revision.results import Price


@dataclass(frozen=True)
class Strategy:
    """How to choose: the policy, how the kernel is found, and the seed."""

    policy: Policy
    kernel: str
    seed: int
    spared: frozenset[int] = frozenset()  # A repair or a contraction takes these rules for hard.
    deadline: Budget | None = None  # With one, the best fix by then is taken.
    looks_for_a_tie: bool = True

    def choose(
        self, problem: Problem, budget: Budget, share: float, start: Sequence[int] = ()
    ) -> Incision | None:
        """Return None if the hard clauses have no model. `share` is of the time to the deadline."""
        if self.deadline:
            return anytime.choose_in_time(problem, self.deadline.share(share), start)
        if problem.is_hopeless(budget):
            return None
        if self.policy.takes_a_fix:
            return cheapest_fix(problem, budget, self.looks_for_a_tie)
        return whole_kernel(problem, self.kernel, budget)


def planned(
    policy: str, kernel: str, seed: int, is_anytime: bool, timeout: Timeouts
) -> tuple[Strategy, Budget]:
    """Check a caller's options, and return the strategy with the budget of the whole change."""
    deadline, budget = None, Budget.of(timeout)
    check_choice("policy", str(policy), POLICIES)
    check_choice("kernel", str(kernel), KERNELS)
    if flag("anytime", is_anytime):
        if not POLICIES[policy].takes_a_fix:
            raise InputError("'anytime' looks for a cheapest fix", hint="choose the policy minimal")
        deadline, budget = anytime.budgets(budget)
    return Strategy(POLICIES[policy], kernel, seed_of(seed), deadline=deadline), budget


def give_up(theory: Theory, ranks: Sequence[range], strategy: Strategy, budget: Budget) -> Incision:
    """Let each rank yield to what is left of those before it. A rule in no rank never yields.

    The ranks follow each other from the first rule on.
    """
    given_up: set[int] = set()
    exact, price = True, Price()
    model: Sequence[int] = ()
    ranked = range(ranks[-1].stop)
    for done, rank in enumerate(ranks):
        hard = theory.hard.union(range(rank.start), range(ranked.stop, len(theory.rules)))
        absent = given_up | (set(range(rank.stop, ranked.stop)) - theory.hard)
        problem = problem_of(
            theory, Xag(), TRUE, budget, hard=hard, absent=absent, seed=strategy.seed
        )
        choice = strategy.choose(problem, budget, 1 / (len(ranks) - done), model)
        if choice is None:
            _refuse(theory, set(ranked) - theory.hard, budget)
        given_up |= choice.rules
        exact, price, model = exact and choice.exact, price + choice.price, choice.model
    return Incision(frozenset(given_up), exact, price, model)


def _refuse(theory: Theory, soft: Collection[int], budget: Budget) -> NoReturn:
    """Say which of the rules that cannot yield contradict each other."""
    clash = one_conflict(problem_of(theory, Xag(), TRUE, budget, hard=(), absent=soft), budget)
    assert clash is not None
    hard = clash & theory.hard
    if hard == clash:
        message = "the hard rules contradict each other"
    else:
        message = "the formula contradicts " + ("the hard rules" if hard else "itself")
    raise Refused(message, named(theory, hard))
