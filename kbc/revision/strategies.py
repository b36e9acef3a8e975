"""Chooses the rules that a change gives up, as the caller's options direct.

A `Strategy` holds those options, and picks one of the searches in `incision.py` and `anytime.py`.
`give_up` applies it to a base whose rules are in *ranks*, which are runs of rules in falling order
of precedence. A ranked merge has a rank for each base, and a revision or a repair has only one.
"""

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
    spared: frozenset[int] = frozenset()  # rules that a repair or contraction treats as hard
    deadline: Budget | None = None  # under `anytime`, when to settle for the best fix so far
    looks_for_a_tie: bool = True

    def choose(
        self, problem: Problem, budget: Budget, share: float, start: Sequence[int] = ()
    ) -> Incision | None:
        """Choose the rules to give up, or return None if the hard clauses have no model.

        With a deadline, the search gets the fraction `share` of the time left, and starts from the
        model `start`.
        """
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
    """Choose the rules to give up, so that each rank yields to what is left of those before it.

    The ranks must be consecutive and start at the first rule. A rule after the last rank, such as
    the new rule of a revision, never yields.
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
        incision = strategy.choose(problem, budget, 1 / (len(ranks) - done), model)
        if incision is None:
            _refuse(theory, set(ranked) - theory.hard, budget)
        given_up |= incision.rules
        exact, price, model = exact and incision.exact, price + incision.price, incision.model
    return Incision(frozenset(given_up), exact, price, model)


def _refuse(theory: Theory, soft: Collection[int], budget: Budget) -> NoReturn:
    """Raise Refused, with a conflict among the rules that cannot yield."""
    clash = one_conflict(problem_of(theory, Xag(), TRUE, budget, hard=(), absent=soft), budget)
    assert clash is not None
    hard = clash & theory.hard
    if hard == clash:
        message = "the hard rules contradict each other"
    else:
        message = "the formula contradicts " + ("the hard rules" if hard else "itself")
    raise Refused(message, named(theory, hard))
