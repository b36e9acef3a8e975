"""Finds the likeliest diagnoses of a device, and what to measure to tell them apart.

Parts are taken to fail independently. The weight of a diagnosis is then the sum of the weights of
its faults (`weights.py`), and the lightest diagnosis is the likeliest. The preferred diagnoses are
listed in that order, and their probabilities are scaled to add up to 1 over those listed.
`measuring.py` ranks the probes from them.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import exp, fsum

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.encoding.theory import Preference
from kbc.errors import Timeout
from kbc.inference import diagnoses
from kbc.inference.device import Device, FaultSet
from kbc.inference.measuring import Measurer, Probes
from kbc.inference.observing import fitted_observations, observing
from kbc.inference.results import Troubleshooting
from kbc.inference.suitability import check_suitable, refusal
from kbc.inference.weights import exception_weights, weight_unit
from kbc.listing import Listing, draw

# The listing leaves the rest of the time for the predictions, without which there is no advice.
_SHARE_FOR_THE_LISTING = 0.7


class Troubleshooter:
    """One question about a device, with its observations and any probes that may be measured."""

    def __init__(
        self,
        context: Context,
        observations: Sequence[Facts],
        given: Facts,
        preference: Preference,
        probes: Probes | None,
        budget: Budget,
    ) -> None:
        if preference.semantics.drops_defaults:
            raise refusal(preference, "has no sets of exceptions, and so no diagnoses")
        context.check_facts((*given, *(fact for each in observations for fact in each)), budget)
        formulas = probes.formulas if probes else ()
        rules, seen, given = fitted_observations(context, observations, given, budget, formulas)
        check_suitable(rules, preference, budget, weighs=True)
        self._question = rules, seen, given, preference
        self._count, self._probes = len(seen), probes
        if rules.vocabulary.markers and len(seen) > 1:
            copies, given = observing(rules, seen, given, budget)
            rules, seen = copies.rules(budget), []
        self._ordering = diagnoses.Ordering(rules, preference, budget)
        self._device = Device(rules, seen, given, budget, self._ordering.never_broken, formulas)
        self._weights = exception_weights(rules)

    def likeliest(self, most: int | None, budget: Budget) -> Troubleshooting:
        return self._described(*self._listed(most, budget))

    def measure(self, most: int | None, budget: Budget) -> Troubleshooting:
        listing, likely = self._listed(most, budget.share(_SHARE_FOR_THE_LISTING))
        found, measurer = self._described(listing, likely), Measurer(self._device, self._probes)
        if listing.timed_out and len(likely) < 2:
            return found
        with suppress(Timeout):
            best = measurer.measurements(likely, self._count or None, budget)
            found = replace(found, measurements=best)
            earlier = range(len(self._device) - 1, 0, -1) if len(likely) > 1 and not best else ()
            for observation in earlier:
                if others := measurer.measurements(likely, observation, budget):
                    return replace(found, earlier=others[0])
        return found

    def _listed(
        self, most: int | None, budget: Budget
    ) -> tuple[Listing[FaultSet], dict[FaultSet, float]]:
        """List the likeliest diagnoses, and give each its share of their probability."""
        listing = draw(self._lightest_first, most, budget)
        weights = {faults: self._weight(faults) for faults in listing}
        least, unit = min(weights.values(), default=0), weight_unit(self._device.context)
        odds = {faults: exp((least - weight) * unit) for faults, weight in weights.items()}
        total = fsum(odds.values())
        order = sorted(odds, key=lambda f: (weights[f], len(f), sorted(self._device.names(f))))
        return listing, {faults: odds[faults] / total for faults in order}

    def _described(
        self, listing: Listing[FaultSet], likely: Mapping[FaultSet, float]
    ) -> Troubleshooting:
        named = {self._device.names(faults): share for faults, share in likely.items()}
        shares = defaultdict(list)
        for names, share in named.items():
            for name in names:
                shares[name].append(share)
        sums = {name: min(1.0, fsum(own)) for name, own in shares.items()}
        suspects = dict(sorted(sums.items(), key=lambda pair: (-pair[1], pair[0])))
        sets = Listing(tuple(named), listing.complete, listing.timed_out, listing.has_more)
        return Troubleshooting(sets, tuple(named.values()), suspects)

    def _weight(self, faults: Iterable[int]) -> int:
        return sum(self._weights[atom] for atom in faults)

    def _lightest_first(self, budget: Budget) -> Iterator[FaultSet]:
        device, ordering = self._device, self._ordering
        has_priorities = len(ordering.levels) > 1 and not ordering.adds_up
        if has_priorities or device.has_open_fixed_atoms(budget):
            # A light set may then be beaten by a heavy one, so all must be known before the first.
            rules, seen, given, preference = self._question
            found = diagnoses.exceptions(rules, seen, given, preference, budget)
            every = (frozenset(rules.vocabulary.numbers_of(names)) for names in found)
            yield from sorted(every, key=self._weight)
            return
        # A fault with a probability of 0.5 or more has a weight of zero or less, but the search
        # needs positive weights. Those are raised to 1, which overstates a diagnosis by at most
        # `slack`. Each diagnosis is held back until no later one can be lighter.
        positive = {atom: max(weight, 1) for atom, weight in self._weights.items()}
        slack = sum(positive.values()) - sum(self._weights.values())
        waiting: list[tuple[int, list[int]]] = []
        for faults in ordering.diagnoses(device, budget, weights=positive):
            heapq.heappush(waiting, (self._weight(faults), sorted(faults)))
            least_to_come = sum(positive[atom] for atom in faults) - slack
            while waiting and waiting[0][0] <= least_to_come:
                yield frozenset(heapq.heappop(waiting)[1])
        yield from (frozenset(atoms) for _, atoms in sorted(waiting))
