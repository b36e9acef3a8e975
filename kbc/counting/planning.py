"""Which circuit to count on: the base's own, or one with the facts compiled in."""

from collections.abc import Collection
from dataclasses import dataclass, field

from kbc._native import Cnf
from kbc.budget import UNLIMITED, Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.counting.counter import Counter
from kbc.counting.shared import counter_within, has_circuit, share, shared_counter
from kbc.encoding.cubes import Cube, cubes_of
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import TRUE, Xag

Over = tuple[int, ...] | None
# This is a counter, and disjoint cubes that make up the facts.
Plan = tuple[Counter, list[Cube]]


@dataclass
class _Kept:
    last: dict[tuple[Facts, bool, Over], Counter] = field(default_factory=dict)
    last_is_whole: bool = True  # or else it serves only for totals
    shortcut_work: int = 0  # what all the totals have taken that the base's own circuit would give


@dataclass
class Planner:
    """A planner for the models of `wire`: what `given` says, or all of that but its bounds."""

    context: Context
    xag: Xag
    wire: int
    given: Facts
    lacks_bounds: bool
    budget: Budget

    def clauses(self) -> Cnf:
        beliefs = self.context.beliefs(self.budget)
        return (
            beliefs if self.wire == TRUE else conjoin(beliefs, self.xag, [self.wire], self.budget)
        )

    def on_own_circuit(self, effort: int = UNLIMITED) -> Plan | None:
        """Plan on the base's own circuit, unless the facts are many cubes."""
        cubes = cubes_of(self.xag, self.wire, disjoint=True)
        return None if cubes is None else (shared_counter(self.context, self.budget, effort), cubes)

    def plan(self, over: Over, effort: int = UNLIMITED) -> Plan:
        """Facts make compiling easier, so they are compiled in unless there is a circuit."""
        may_share = over is None and (self.wire == TRUE or has_circuit(self.context))
        shared = self.on_own_circuit(effort) if may_share else None
        return shared or (self._with_facts_compiled_in(over, effort), [Cube()])

    def plan_for_total(self, over: Over, needed: Collection[int] = ()) -> Plan:
        """Plan for a sum over all the models, in which only the `needed` atoms have weights.

        Where a circuit is hard to get, atoms that the others determine are left out of it.
        """
        kept, key = self.context.kept(_Kept), (self.given, self.lacks_bounds, over)
        needed = set(needed) if over is None else set(needed).intersection(over)
        if (last := kept.last.get(key)) and needed.issubset(last.over):
            return last, [Cube()]
        if over is None and self._has_earned_a_circuit() and (shared := self.on_own_circuit()):
            return shared
        kept.last = {}
        counter, work = Counter.for_total(self.clauses(), over, needed, self.budget)
        if over is None:
            kept.shortcut_work += work
        if over is None and self.wire == TRUE and not work:
            share(self.context, counter)
        else:
            kept.last, kept.last_is_whole = {key: counter}, not work
        return counter, [Cube()]

    def _has_earned_a_circuit(self) -> bool:
        """Give the base's own circuit as much effort as has gone into doing without it.

        A long series of counts then ends up on it. Trying only at each doubling bounds the waste.
        """
        if work := self.context.kept(_Kept).shortcut_work:
            counter_within(self.context, self.budget, 1 << work.bit_length() - 1)
        return has_circuit(self.context)

    def _with_facts_compiled_in(self, over: Over, effort: int) -> Counter:
        """Compile a circuit and keep it, since a count is often followed by another question."""
        if effort != UNLIMITED:  # The order of a listing must not depend on earlier questions.
            return Counter.compile(self.clauses(), over, self.budget, effort)
        kept, key = self.context.kept(_Kept), (self.given, self.lacks_bounds, over)
        counter = kept.last.get(key) if kept.last_is_whole else None
        if counter is None:
            kept.last = {}  # so that two circuits are not held at once
            counter = Counter.compile(self.clauses(), over, self.budget, effort)
            kept.last, kept.last_is_whole = {key: counter}, True
        return counter
