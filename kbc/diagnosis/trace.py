"""Scores the rules by how often a local search fails to satisfy them.

On an inconsistent base, a tabu search (TSAT) keeps returning to the clauses of the conflicts, so
those rules score far above the rest. That proves nothing, but it is quick even where no solver can
refute the base. The search itself is native. This module sets its length and picks the suspects.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from math import log

from kbc._native import Groups, record_trace
from kbc.budget import Budget

# Tries are few and long, because the clause weights take time to tell hard from impossible.
_FLIPS_FOR_TWO_TRIES = 20_000
# A trace grows with the base, so that it can reach every part. The minimum gives a small base
# steady scores, and the maximum keeps the trace cheap on a large one.
_FLIPS_PER_VARIABLE, _MIN_FLIPS, _MAX_FLIPS = 200, 80_000, 800_000
# By default the tries get 1/8, 1/8, 1/4 and 1/2 of the flips, so each is as long as all before it.
# The search ends early if a try has nearly the same suspects as the earlier ones together.
_PARTS_OF_THE_FLIPS, _AGREEMENT = (8, 8, 4, 2), 0.95
# Scores far below this share of the mean are treated alike, as noise.
_NOISE = 0.1


@dataclass(frozen=True)
class RuleTrace:
    """The scores of rules and literals in a local search. A rule scores by being false."""

    scores: dict[int, int]  # highest first
    literals: dict[int, int]
    flips: int
    found_model: bool

    def suspects(self) -> list[int]:
        """List the rules whose scores stand out, highest first.

        The logarithms of the scores are cut into the two classes that differ most (Otsu's method).
        Rules that were never false are counted as zeros, but never as more than the scoring rules,
        which they would swamp. A few zeros are always counted, so that equal scores all stand out.
        """
        scores = [score for score in self.scores.values() if score]
        if self.found_model or not scores:
            return []
        noise = _NOISE * sum(scores) / len(scores)
        sums = [0.0, *accumulate(log(1 + score / noise) for score in scores)]
        zeros = max(len(self.scores) - len(scores), 1 + len(scores) // 8)
        count = len(scores) + min(zeros, len(scores))

        def contrast(cut: int) -> float:
            return (sums[cut] - cut * sums[-1] / count) ** 2 / (cut * (count - cut))

        return list(self.scores)[: max(range(1, len(sums)), key=contrast)]

    def __add__(self, later: "RuleTrace") -> "RuleTrace":
        scores, literals = Counter(self.scores), Counter(self.literals)
        scores.update(later.scores)
        literals.update(later.literals)
        flips = self.flips + later.flips
        return RuleTrace(dict(scores.most_common()), dict(literals), flips, later.found_model)


def trace_rules(
    groups: Groups,
    budget: Budget,
    seed: int = 0,
    *,
    flips: int | None = None,
    tabu: int | None = None,
    weights: bool = True,
) -> RuleTrace:
    """Run TSAT and score the rules by its trace. If the budget runs out, return what there is."""
    if flips is not None:
        tries = 1 if flips < _FLIPS_FOR_TWO_TRIES else 2
        return _recorded(groups, tabu, weights, seed, tries, flips, budget)
    most = min(max(_FLIPS_PER_VARIABLE * groups.variables, _MIN_FLIPS), _MAX_FLIPS)
    total = RuleTrace({}, {}, 0, found_model=False)
    for index, parts in enumerate(_PARTS_OF_THE_FLIPS):
        own_seed = (seed * len(_PARTS_OF_THE_FLIPS) + index) % 2**64
        trace = _recorded(groups, tabu, weights, own_seed, 1, most // parts, budget)
        if budget.expired and total.flips and not trace.flips:
            break
        before, now = set(total.suspects()), set(trace.suspects())
        total += trace
        is_stable = len(before & now) > _AGREEMENT * len(before | now)
        if is_stable or total.found_model or budget.expired:
            break
    return total


def _recorded(
    groups: Groups,
    tabu: int | None,
    weights: bool,
    seed: int,
    tries: int,
    flips: int,
    budget: Budget,
) -> RuleTrace:
    budget.stage("searching locally", flips)
    by_group, by_literal, done, found_model = record_trace(
        groups, tabu, weights, seed, tries, flips // tries, budget
    )
    scores = dict(sorted(zip(groups.rules, by_group, strict=True), key=lambda pair: -pair[1]))
    # The native code of a variable v is 2(v - 1), and that of its negation is one more.
    literals = {
        -(code // 2 + 1) if code % 2 else code // 2 + 1: score
        for code, score in enumerate(by_literal)
        if score
    }
    return RuleTrace(scores, literals, done, found_model)
