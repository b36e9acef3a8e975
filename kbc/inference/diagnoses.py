"""Lists the preferred diagnoses of a device that was observed several times.

There are two methods. The first keeps one copy of the rules, and tests proposed sets of faults
against each observation (`hitting_sets.py`). The second copies the rules for each observation
(`observing.py`) and runs the general search for preferred models. This module tries the first, and
falls back on the second where the first does not apply or takes too much effort.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from kbc import efforts
from kbc.budget import UNLIMITED, Budget
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Facts
from kbc.encoding.theory import Preference
from kbc.errors import EffortSpent
from kbc.inference import dispatch
from kbc.inference.cheapest import lexicographic_costs
from kbc.inference.device import Device, FaultSet
from kbc.inference.hitting_sets import Proposer
from kbc.inference.observing import fitted_observations, observing
from kbc.inference.preferred import levels_of, weights_of
from kbc.inference.suitability import check_suitable


@dataclass
class DiagnosisCache:
    """A formula that lists the diagnoses of the last question, or None if they were not listed."""

    last: dict[tuple[tuple[Facts, ...], Facts, Preference], str | None] = field(
        default_factory=dict
    )


class Ordering:
    """A preference, turned into the costs and the levels of priority that a `Proposer` needs.

    If the semantics adds exceptions up, only the cheapest diagnoses are preferred. Otherwise a
    dearer diagnosis is preferred too, unless an earlier one beats it.
    """

    def __init__(self, context: RuleContext, preference: Preference, budget: Budget) -> None:
        check_suitable(context, preference, budget)
        self.levels, self.never_broken = levels_of(context, preference, budget)
        self.adds_up = preference.semantics.adds_up
        priorities = {atom: -level for level, atoms in enumerate(self.levels) for atom in atoms}
        self.costs = lexicographic_costs(priorities, weights_of(context, preference, budget))

    def diagnoses(
        self,
        device: Device,
        budget: Budget,
        effort: int = UNLIMITED,
        weights: Mapping[int, int] | None = None,
    ) -> Iterator[FaultSet]:
        """Yield the preferred diagnoses, cheapest first, spending at most about `effort` on each.

        With `weights`, which must be positive, the lightest come first instead. They cannot be used
        with `subset` and several priorities, since a diagnosis must then be found after those that
        beat it.
        """
        costs, unit = self.costs, 1
        if weights and self.adds_up:
            unit = sum(weights.values()) + 1
            costs = {atom: unit * cost + weights[atom] for atom, cost in costs.items()}
        elif weights:
            assert len(self.levels) == 1
            costs = dict(weights)
        proposer, below = Proposer(device, costs), None
        while (faults := proposer.next(budget, below, effort)) is not None:
            if self.adds_up:
                below = unit * (sum(self.costs[atom] for atom in faults) + 1)
            else:
                proposer.exclude_dominated_by(faults, self.levels)
            yield faults


def exceptions(
    context: Context,
    observations: Sequence[Facts],
    given: Facts,
    preference: Preference,
    budget: Budget,
) -> Iterator[frozenset[str]]:
    """List the diagnoses on one copy of the rules, or else on a copy for each observation."""
    listed = _on_one_copy(context, observations, given, preference, budget)

    def on_copies() -> Iterator[frozenset[str]]:
        copies, facts = observing(context, observations, given, budget)
        return dispatch.exceptions(copies, facts, preference, budget)

    def with_the_rest(first: Iterator[frozenset[str]]) -> Iterator[frozenset[str]]:
        found = set()
        try:
            for names in first:
                found.add(names)
                yield names
        except EffortSpent:
            yield from (names for names in on_copies() if names not in found)

    return on_copies() if listed is None else with_the_rest(listed)


def observing_briefly(
    context: Context,
    observations: Sequence[Facts],
    given: Facts,
    preference: Preference,
    budget: Budget,
) -> tuple[Context, Facts]:
    """Return a context and facts as `observing` does, but without copies if the diagnoses are few.

    A formula that lists the diagnoses then replaces the earlier observations: the preferred models
    are those of the last observation that have one of these diagnoses. The result is valid only
    under this preference, and for a question that adds no further facts.
    """
    kept, key = context.kept(DiagnosisCache), (tuple(observations), given, preference)
    formula = kept.last.get(key, "")
    if formula == "":  # not in the cache
        formula, spell = None, context.vocabulary.spell
        listed = _on_one_copy(context, observations, given, preference, budget)
        with suppress(EffortSpent):
            found = None if listed is None else list(islice(listed, efforts.LISTED_DIAGNOSES + 1))
            if found is not None and len(found) <= efforts.LISTED_DIAGNOSES:
                cubes = (" & ".join(map(spell, sorted(names))) or "true" for names in found)
                formula = " | ".join(cubes) or "false"
        kept.last = {key: formula}
    if formula is None:
        return observing(context, observations, given, budget)
    return context, (*given, *observations[-1], formula)


def _on_one_copy(
    context: Context,
    observations: Sequence[Facts],
    given: Facts,
    preference: Preference,
    budget: Budget,
) -> Iterator[frozenset[str]] | None:
    """Start listing the diagnoses on one copy of the rules, or return None if that does not apply.

    It needs several observations that can be tested one at a time. They cannot be if the base has
    revision markers, whose values they settle together, or if they leave a fixed atom open.
    """
    if len(observations) < 2:
        return None
    if context.preference or context.vocabulary.markers or preference.semantics.drops_defaults:
        return None
    rules, observations, given = fitted_observations(context, observations, given, budget)
    ordering = Ordering(rules, preference, budget)
    device = Device(rules, observations, given, budget, ordering.never_broken)
    if device.has_open_fixed_atoms(budget):
        return None
    copied = len(rules.theory.cnf) * len(observations)
    effort = efforts.NEXT_DIAGNOSIS + efforts.NEXT_DIAGNOSIS_PER_CLAUSE * copied
    return map(device.names, ordering.diagnoses(device, budget, effort))
