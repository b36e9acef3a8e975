"""The calls that find which rules contradict each other: conflicts, fixes and the kernel."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from kbc.api.base import Base
from kbc.arguments import flag, optional_number, seed_of, shown, whole_number
from kbc.budget import Budget, Timeouts
from kbc.context.facts import Given, texts_of
from kbc.encoding.theory import Rule
from kbc.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from kbc.diagnosis.diagnoser import Diagnoser
    from kbc.diagnosis.results import Diagnosis, Kernel, Trace

_LARGEST_COUNT = 2**32 - 1  # The local search counts flips in 32 bits.


class Diagnosing(Base):
    """Questions about contradictions. Hard rules and given facts are never blamed."""

    def diagnose(
        self,
        given: Given = None,
        *,
        conflicts: int | str | None = None,
        fixes: int | str | None = None,
        kernel: bool = False,
        smallest: bool = False,
        jobs: int = 1,
        executor: Executor | None = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Diagnosis:
        r"""Find which rules contradict each other, as `kbc diagnose` does.

        Without `conflicts`, `fixes` or `kernel`, the result is a quick summary with some of each.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            conflicts: How many conflicts to list, or `all`.
            fixes: How many fixes to list, or `all`.
            kernel: Whether to find every rule that is in some conflict.
            smallest: Whether to list the smallest conflicts and the cheapest fixes first.
            jobs: How many workers share the search for the kernel.
            executor: A `concurrent.futures.Executor` that runs their tasks, in place of threads.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`. The lists share it, and end where it does. If it runs
                out before the first conflict, the result has a `core`.

        Raises:
            Timeout: The time ran out before consistency was decided.

        Example:
            >>> found = kbc.parse("rain\n!rain\nsun\n!sun").diagnose(conflicts="all")
            >>> found.consistent, len(found.conflicts.items), found.conflicts.complete
            (False, 2, True)
        """
        from kbc.diagnosis.summary import Request, diagnose
        from kbc.runtime.pool import Workers

        asked = {"conflicts": conflicts, "fixes": fixes}
        limits = {name: _limit(name, most) for name, most in asked.items() if most is not None}
        workers = Workers(jobs, executor)
        request = Request(
            limits, flag("kernel", kernel), flag("smallest", smallest), workers, seed_of(seed)
        )
        budget = Budget.of(timeout)
        return diagnose(*self._rules_for(given, budget), request, budget)

    def conflicts(
        self,
        given: Given = None,
        *,
        smallest: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Iterator[frozenset[Rule]]:
        r"""List lazily the minimal sets of soft rules that cannot all hold (MUSes).

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            smallest: Whether to list them by their number of rules.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Example:
            >>> conflict = next(kbc.parse("a: rain\nb: !rain\nc: sun").conflicts())
            >>> sorted(rule.name for rule in conflict)
            ['a', 'b']
        """
        budget = Budget.of(timeout)
        return self._diagnoser(given, seed, budget).conflicts(budget, flag("smallest", smallest))

    def fixes(
        self,
        given: Given = None,
        *,
        smallest: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Iterator[frozenset[Rule]]:
        r"""List lazily the minimal sets of soft rules without which the rest can hold (MCSes).

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            smallest: Whether to list them by their total weight.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Example:
            >>> fix = next(kbc.parse("[weight 2] a: rain\nb: !rain").fixes(smallest=True))
            >>> [rule.name for rule in fix]
            ['b']
        """
        budget = Budget.of(timeout)
        return self._diagnoser(given, seed, budget).fixes(budget, flag("smallest", smallest))

    def kernel(
        self,
        given: Given = None,
        *,
        jobs: int = 1,
        executor: Executor | None = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Kernel:
        r"""Find the union of all the conflicts.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            jobs: How many workers share hard work.
            executor: A `concurrent.futures.Executor` that runs their tasks, in place of threads.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`. If it runs out, some rules stay undecided.

        Example:
            >>> kernel = kbc.parse("a: rain\nb: !rain\nc: sun").kernel()
            >>> sorted(rule.name for rule in kernel.rules), kernel.exact
            (['a', 'b'], True)
        """
        from kbc.runtime.pool import Workers

        budget = Budget.of(timeout)
        return self._diagnoser(given, seed, budget).kernel(budget, workers=Workers(jobs, executor))

    def trace(
        self,
        given: Given = None,
        *,
        flips: int | None = None,
        tabu: int | None = None,
        weights: bool = True,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Trace:
        """Run the local search TSAT, and see which rules it keeps falsifying.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            flips: How long to search. By default it grows with the base.
            tabu: The length of the tabu list. By default it grows with the base.
            weights: Whether clauses that stay false gain weight.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`. If it runs out, the result has the scores so far.

        Example:
            >>> kbc.parse("rain -> wet").trace().found_model
            True
        """
        from kbc.diagnosis.diagnoser import Diagnoser

        flips = optional_number("flips", flips, 0, _LARGEST_COUNT)
        tabu = optional_number("tabu", tabu, 0, _LARGEST_COUNT)
        weights, budget = flag("weights", weights), Budget.of(timeout)
        # It names atoms, so they must be those that users see.
        context, facts = self._rules_for(given, budget, is_by_value=True)
        return Diagnoser(context, facts, budget, seed_of(seed)).trace(budget, flips, tabu, weights)

    def to_html(
        self,
        given: Given = None,
        *,
        diagnosis: Diagnosis | None = None,
        trace: Trace | None = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> str:
        r"""Render the page of `kbc diagnose --html`, which needs no other file.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            diagnosis: What `diagnose` found with the same facts. The rest is looked for briefly.
            trace: What `trace` found with the same facts.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`.

        Raises:
            InputError: The diagnosis or the trace is not of this base.

        Example:
            >>> "is inconsistent" in kbc.parse("rain\n!rain").to_html()
            True
        """
        from kbc.diagnosis.results import Diagnosis, Trace
        from kbc.diagnosis.summary import for_a_page
        from kbc.report.html import page

        for value, kind in ((diagnosis, Diagnosis), (trace, Trace)):
            if not isinstance(value, kind | None):
                raise InputError(f"expected a {kind.__name__}, not {shown(value)}")
        budget = Budget.of(timeout)
        context, facts = self._rules_for(given, budget)
        found, trace = for_a_page(context, facts, diagnosis, trace, seed_of(seed), budget)
        return page(context.document.source, texts_of(facts, context.vocabulary), found, trace)

    def _diagnoser(self, given: Given, seed: int, budget: Budget) -> Diagnoser:
        from kbc.diagnosis.diagnoser import Diagnoser

        return Diagnoser(*self._rules_for(given, budget), budget, seed_of(seed))


def _limit(name: str, most: int | str) -> int | None:
    """Check how many are asked for. None stands for all."""
    if not isinstance(most, str):
        return whole_number(name, most)
    if most != "all":
        raise InputError(f"{name} must be a whole number or 'all', not {shown(most)}")
    return None
