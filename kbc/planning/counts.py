"""Chooses the circuit on which to count, weigh, list or sample the models of some facts.

If the base's own circuit is at hand, the facts are split into disjoint cubes and counted on it.
Otherwise they are compiled in, since facts make a base easier to compile. A limit on one sum stays
out of the circuit, and is counted by series of totals (`circuits/slices.py`).

A single total needs less than a whole circuit. Atoms that others determine can be left out, and an
unweighted count of a hard component needs no circuit at all (`hard_counts.py`).
"""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, TypeVar

from kbc._native import Cnf
from kbc.budget import UNLIMITED, Budget
from kbc.caching import cached_property
from kbc.circuits.counter import Counter
from kbc.circuits.parts import Parts
from kbc.compilation.forms import DDNNF
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.encoding.cubes import Cube, cubes_of
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import TRUE
from kbc.errors import EffortSpent, TooManyAmounts
from kbc.planning.cache import OWN, CircuitCache, Over, Shape, circuit_of, has_circuit, is_a_circuit
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.planning.limit_rules import with_limit_rules
from kbc.runtime.log import log
from kbc.runtime.pool import SERIAL, Workers

if TYPE_CHECKING:
    from kbc.circuits.linear import Linear
    from kbc.circuits.slices import Slice

T = TypeVar("T")
# A circuit, and disjoint cubes whose models on that circuit are the ones to count.
Plan = tuple[Counter, list[Cube]]


@dataclass
class LastTotal:
    """The latest count that left no circuit behind, with its facts, counted atoms and seed."""

    known: tuple[tuple[Facts, Over, int], int] | None = None


class CountPlanner:
    """Plans counts of the models of `given`, told apart by the atoms `over`.

    Pass `is_ordered` for a sample or a listing. Those differ from one circuit to another, so their
    circuit must not depend on what earlier questions have left in the cache.
    """

    def __init__(self, context: Context, given: Facts, over: Over, budget: Budget) -> None:
        self._context, self._given, self._over, self._budget = context, given, over, budget
        self.builder = CaseBuilder(context, budget)
        self.conditions = self.builder.facts(given)
        self.counted = range(1, len(context.vocabulary.atoms) + 1) if over is None else over

    def within_limits(self, ask: Callable[[Slice], T], is_ordered: bool = False) -> T | None:
        """Call `ask` on a circuit from which the limits are left out, and return its answer.

        Return None if there are no limits, or if they do not suit a circuit. The caller must then
        use `plan`, which encodes them.
        """
        relaxed = with_limit_rules(self.builder, self.conditions)
        for conditions in (relaxed, self.conditions):
            if conditions and any(case.limits for case in conditions):
                with suppress(TooManyAmounts):
                    start = time.perf_counter()
                    answer = ask(self._slice(conditions, conditions is relaxed, is_ordered))
                    seconds = time.perf_counter() - start
                    log("a count: by series of totals on the circuit, in %.3f s", seconds)
                    return answer
        return None

    def limited_sum(self) -> Linear | None:
        """Return a sum that the facts or the rules limit, if there is one."""
        cases = with_limit_rules(self.builder, self.conditions) or self.conditions
        return next((limit.linear for case in cases for limit in case.limits), None)

    def clauses(self) -> Cnf:
        """Return the clauses of the base and the facts, with any limits encoded."""
        beliefs, xag = self._context.beliefs(self._budget), self.builder.xag
        return beliefs if self._wire == TRUE else conjoin(beliefs, xag, [self._wire], self._budget)

    def plan(self, is_ordered: bool = False, effort: int = UNLIMITED) -> Plan:
        """Plan on a circuit of all the counted atoms. Raise EffortSpent beyond the `effort`."""
        context, start = self._context, time.perf_counter()
        is_there = is_a_circuit(context) if is_ordered else has_circuit(context)
        may_share = self._over is None and (self._wire == TRUE or is_there)
        cubes = cubes_of(self.builder.xag, self._wire, disjoint=True) if may_share else None
        shape = Shape(facts=self._given, over=self._over) if cubes is None else OWN
        clauses = self.clauses if cubes is None else lambda: context.beliefs(self._budget)
        counter = circuit_of(context, shape, clauses, effort, self._budget, is_ordered)
        which = "the base's circuit" if shape == OWN else "a circuit for this question"
        log("a count: on %s, ready in %.3f s", which, time.perf_counter() - start)
        return counter, [Cube()] if cubes is None else cubes

    def plan_for_total(self, needed: Collection[int] = ()) -> Plan:
        """Plan for a sum over all the models, in which only the `needed` atoms have weights.

        Where a circuit is hard to get, atoms that the others determine are left out of it.
        """
        context, over, start = self._context, self._over, time.perf_counter()
        needed = set(needed) if over is None else set(needed).intersection(over)
        if plan := self._plan_at_hand(needed):
            return plan
        counter, work = Counter.for_total(
            self.clauses(), over, needed, self._budget, context.vocabulary.bit_order
        )
        self._keep(counter, work, start)
        return counter, [Cube()]

    def total(self, workers: Workers = SERIAL, path: str | None = None, seed: int = 0) -> int:
        """Count the models. A hard component gets no circuit, and may use the checkpoint `path`."""
        context, over, budget, start = self._context, self._over, self._budget, time.perf_counter()
        checkpoint = None
        if path is not None:
            from kbc.planning.checkpoint import Checkpoint

            checkpoint = Checkpoint(path, self.clauses(), self.counted, seed)
        last, question = context.kept(LastTotal), (self._given, over, seed)
        if (known := last.known) and known[0] == question:
            return known[1]
        if plan := self._plan_at_hand(set()):
            return sum(plan[0].count(cube, budget) for cube in plan[1])
        parts = Parts(self.clauses(), over, budget, UNLIMITED, context.vocabulary.bit_order)
        tables, hard = parts.easy_and_hard()
        counter = Counter(parts.reduction, DDNNF, tables, over, budget)
        total = counter.count((), budget)
        if not hard:
            self._keep(counter, 0, start)
            return total
        from kbc.planning.hard_counts import HardCount, Resources

        for number, (cnf, counted) in enumerate(hard, 1):
            count = HardCount(cnf, counted, Resources(workers, checkpoint, seed), budget)
            total *= count.run(is_last=number == len(hard))
            context.kept(CircuitCache).shortcut_work += max(count.work, 1) if over is None else 0
        last.known = question, total
        log("a count: without a circuit, in %.3f s", time.perf_counter() - start)
        return total

    def _plan_at_hand(self, needed: set[int]) -> Plan | None:
        """Return a plan for a total on a cached circuit, or on the base's own if that is due."""
        cache, whole = self._context.kept(CircuitCache), Shape(facts=self._given, over=self._over)
        for shape in (whole, whole._replace(is_for_totals=True)):
            known = cache.shapes.get(shape)
            if known and known.counter and needed.issubset(known.counter.over):
                return known.counter, [Cube()]
        has_cubes = self._over is None and self.builder.xag.cubes(self._wire, True) is not None
        if has_cubes and self._has_earned_a_circuit():
            return self.plan()
        cache.attempts(whole)  # Evict the last temporary circuit, so that two are never held.
        return None

    def _keep(self, counter: Counter, work: int, start: float) -> None:
        """Cache the circuit of a total. The `work` is what went into leaving atoms out of it."""
        cache, over = self._context.kept(CircuitCache), self._over
        cache.shortcut_work += work if over is None else 0
        is_own = over is None and self._wire == TRUE and not work
        shape = OWN if is_own else Shape(facts=self._given, over=over, is_for_totals=bool(work))
        cache.attempts(shape).counter = counter
        which = "without the atoms that others determine" if work else "of all the counted atoms"
        log("a count: on a circuit %s, ready in %.3f s", which, time.perf_counter() - start)

    @cached_property
    def _wire(self) -> int:
        return self.builder.encoded(self.conditions)

    def _slice(self, conditions: Conditions, is_relaxed: bool, is_ordered: bool) -> Slice:
        """Put conditions with limits to a circuit. Raise TooManyAmounts if they do not suit one."""
        from kbc.planning.shapes import Target

        def target(compiles_facts: bool) -> Target:
            how = {"is_relaxed": is_relaxed, "compiles_facts": compiles_facts}
            return Target(self.builder, conditions, self._given, None, over=self._over, **how)

        own = target(compiles_facts=self._over is not None)
        is_there = (
            own.shape == OWN and is_a_circuit(self._context) if is_ordered else own.is_compiled
        )
        own = own if is_there else target(compiles_facts=True)
        is_suited = own.has_parts and all(linear.fits_a_circuit for linear in own.sums)
        if self._over is not None:  # The limits and the cubes may mention only counted atoms.
            used = {a for x in own.sums for a in compress(range(1, len(x.amounts) + 1), x.amounts)}
            is_suited &= len(conditions) == 1 and not own.shape.hidden and used <= set(self._over)
        if not is_suited:
            raise TooManyAmounts("the limits do not suit a circuit")
        found = own.slice(UNLIMITED, self._budget)
        found.drop_idle_limits()
        return found

    def _has_earned_a_circuit(self) -> bool:
        """Try to compile the base's own circuit, with the effort that counts without it have cost.

        A long series of counts thus ends up on that circuit. The effort is rounded down to a power
        of two, so a failed attempt is repeated only once that cost has doubled.
        """
        context, budget = self._context, self._budget
        if work := context.kept(CircuitCache).shortcut_work:
            effort = 1 << work.bit_length() - 1
            with suppress(EffortSpent):
                circuit_of(context, OWN, lambda: context.beliefs(budget), effort, budget)
        return has_circuit(context)
