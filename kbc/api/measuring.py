"""The calls for troubleshooting a device: the likeliest faults, and what to measure next."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from kbc.api.inferring import Inferring
from kbc.arguments import one_or_more, optional_number
from kbc.budget import Budget, Timeouts
from kbc.context.facts import Given
from kbc.context.reading import formula_source

if TYPE_CHECKING:
    from kbc.inference.results import Troubleshooting


class Measuring(Inferring):
    """Diagnoses by their probabilities, and the measurements that tell them apart."""

    def likeliest(
        self,
        given: Given = None,
        *,
        limit: int | None = 100,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Troubleshooting:
        r"""List the sets that `exceptions` gives, likeliest first, with their probabilities.

        Faults are taken to be independent. One without a declared `probability` has 0.01.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            limit: How many diagnoses to list, or None for all.
            prefer: The semantics, as for `exceptions`. By default, all minimal diagnoses compete.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`. When it runs out, the likeliest so far are listed.

        Raises:
            Timeout: The time ran out before the search began.

        Example:
            >>> lamp = kbc.parse(
            ...     "abnormal ab_bulb probability 0.1\nswitch -> light unless ab_bulb | ab_fuse"
            ... )
            >>> found = lamp.likeliest(given="switch & !light")
            >>> found.exceptions.items[0], round(found.probabilities[0], 2)
            (frozenset({'ab_bulb'}), 0.92)
        """
        from kbc.inference.troubleshooting import Troubleshooter

        most, budget = optional_number("limit", limit, 0), Budget.of(timeout)
        seen, preference = (
            self._observations(observed, budget),
            self._preference(prefer, specificity),
        )
        asked = Troubleshooter(self._context, seen, self._facts(given), preference, None, budget)
        return asked.likeliest(most, budget)

    def measure(
        self,
        given: Given = None,
        *,
        probes: Iterable[str] | None = None,
        limit: int | None = 100,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Troubleshooting:
        r"""List the likeliest diagnoses, and say which measurement would best tell them apart.

        The measurement is to be made under the conditions of the last observation.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            probes: What can be measured: atoms, variables or formulas. By default, every atom and
                variable but the abnormality atoms.
            limit: How many diagnoses to tell apart, or None for all.
            prefer: The semantics, as for `exceptions`. By default, all minimal diagnoses compete.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`. When it runs out, the advice is about fewer diagnoses,
                or `measurements` is None.

        Raises:
            Timeout: The time ran out before the search began.

        Example:
            >>> hose = kbc.parse("tap -> flow unless ab_tap\nflow -> water unless ab_hose")
            >>> hose.measure(given="tap & !water").next.atom
            'flow'
        """
        from kbc.inference.measuring import probes_of
        from kbc.inference.troubleshooting import Troubleshooter

        most, budget = optional_number("limit", limit, 0), Budget.of(timeout)
        seen, preference = (
            self._observations(observed, budget),
            self._preference(prefer, specificity),
        )
        texts = (formula_source("probes", each).text for each in one_or_more(probes))
        own = None if probes is None else probes_of(texts, self._context.vocabulary)
        asked = Troubleshooter(self._context, seen, self._facts(given), preference, own, budget)
        return asked.measure(most, budget)
