"""Which rules a revision gives up, rank by rank."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from kbc.budget import Budget
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.diagnoser import named, problem_of
from kbc.encoding.theory import Theory
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Refused, check_choice
from kbc.revision.policies import KERNELS, POLICIES, Choice, choose


@dataclass(frozen=True)
class Strategy:
    """How to choose: the policy, how the kernel is found, and the seed."""

    policy: str
    kernel: str
    seed: int

    def __post_init__(self) -> None:
        check_choice("policy", str(self.policy), POLICIES)
        check_choice("kernel", str(self.kernel), KERNELS)

    @property
    def drops(self) -> bool:
        """Whether rules are removed, rather than weakened with a marker."""
        return self.policy == "widtio"


def give_up(theory: Theory, ranks: Sequence[range], strategy: Strategy, budget: Budget) -> Choice:
    """Let each rank yield to what is left of those before it. A rule in no rank never yields."""
    waiting = {rule for rank in ranks for rule in rank} - theory.hard
    _refuse_if_hopeless(theory, waiting, budget)
    given_up: set[int] = set()
    exact = True
    for rank in ranks:
        soft = waiting.intersection(rank)
        waiting -= soft
        hard = set(range(len(theory.rules))) - soft
        absent = waiting | given_up
        problem = problem_of(
            theory, Xag(), TRUE, budget, hard=hard, absent=absent, seed=strategy.seed
        )
        choice = choose(problem, strategy.policy, strategy.kernel, budget)
        given_up |= choice.rules
        exact &= choice.exact
    return Choice(frozenset(given_up), exact)


def _refuse_if_hopeless(theory: Theory, soft: Collection[int], budget: Budget) -> None:
    clash = one_conflict(problem_of(theory, Xag(), TRUE, budget, hard=(), absent=soft), budget)
    if clash is None:
        return
    hard = clash & theory.hard
    if hard == clash:
        message = "the hard rules contradict each other"
    else:
        message = "the formula contradicts " + ("the hard rules" if hard else "itself")
    raise Refused(message, named(theory, hard))
