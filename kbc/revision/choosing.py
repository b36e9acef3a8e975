"""Which rules a revision gives up, rank by rank."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NoReturn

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
    spared: frozenset[int] = frozenset()  # A repair or a contraction takes these rules for hard.

    def __post_init__(self) -> None:
        check_choice("policy", str(self.policy), POLICIES)
        check_choice("kernel", str(self.kernel), KERNELS)

    @property
    def drops(self) -> bool:
        """Whether rules are removed, rather than weakened with a marker."""
        return self.policy == "widtio"


def give_up(theory: Theory, ranks: Sequence[range], strategy: Strategy, budget: Budget) -> Choice:
    """Let each rank yield to what is left of those before it. A rule in no rank never yields.

    The ranks follow each other from the first rule on.
    """
    given_up: set[int] = set()
    exact = True
    ranked = range(ranks[-1].stop)
    for rank in ranks:
        hard = theory.hard.union(range(rank.start), range(ranked.stop, len(theory.rules)))
        absent = given_up | (set(range(rank.stop, ranked.stop)) - theory.hard)
        problem = problem_of(
            theory, Xag(), TRUE, budget, hard=hard, absent=absent, seed=strategy.seed
        )
        if problem.is_hopeless(budget):
            _refuse(theory, set(ranked) - theory.hard, budget)
        choice = choose(problem, strategy.policy, strategy.kernel, budget)
        given_up |= choice.rules
        exact &= choice.exact
    return Choice(frozenset(given_up), exact)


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
