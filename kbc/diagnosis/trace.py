"""The trace of a local search, summed per rule."""

from dataclasses import dataclass

from kbc._native import Groups, record_trace
from kbc.budget import Budget

# Tries are few and long, because the clause weights take time to tell hard from impossible.
_TRIES = 2
# A try grows with the base, so that it can reach every part. The minimum gives a small base steady
# scores, and the maximum keeps the trace cheap on a large one.
_FLIPS_PER_VARIABLE, _MIN_FLIPS, _MAX_FLIPS = 100, 10_000, 400_000
# A suspect is false this many times more often than the mean rule; or, where the contradiction is
# most of the base and so sets the mean, at least a quarter as often as the worst. Higher thresholds
# would accuse fewer innocent rules, but miss more guilty ones.
_TIMES_THE_MEAN, _SHARE_OF_THE_WORST = 3, 0.25


@dataclass(frozen=True)
class RuleTrace:
    """The scores of rules and literals in a local search. A rule scores by being false."""

    scores: dict[int, int]  # highest first
    literals: dict[int, int]
    flips: int
    found_model: bool

    def suspects(self) -> list[int]:
        """List the rules that were false unusually often, worst first."""
        if self.found_model or not self.scores:
            return []
        values = self.scores.values()
        above_the_mean = _TIMES_THE_MEAN * sum(values) / len(values)
        threshold = min(above_the_mean, _SHARE_OF_THE_WORST * max(values))
        return [rule for rule, score in self.scores.items() if score > threshold]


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
    if flips is None:
        flips = _TRIES * min(max(_FLIPS_PER_VARIABLE * groups.variables, _MIN_FLIPS), _MAX_FLIPS)
    tries = max(1, min(_TRIES, flips // _MIN_FLIPS))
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
