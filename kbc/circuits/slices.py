"""Answers questions about the models of a circuit that meet some cubes and limits on sums.

The limits are not compiled in. There are three ways to find a cheapest model within them:

- *Sweeps*, a pass up the circuit and one down, are linear. They suffice if there is no limit, or
  only an upper limit on the very sum that is minimised.
- *Series of totals* record at each node which totals its models have. They take any range of one
  sum, in time that grows with the number of distinct totals. Only they can count under a limit.
- *Branch and bound* takes any limits on any sums. It is mostly quicker than series, but is
  exponential at worst.

Sweeps and series are those of Andersen, Hadzic and Pisinger (2010). A `Slice` uses sweeps where it
can, and otherwise the method that the planner passes in.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import compress
from operator import or_
from typing import NamedTuple

from kbc._native import NO_MODEL, Costs, Weights, at_most
from kbc.budget import UNLIMITED, Budget
from kbc.circuits.counter import Counter
from kbc.circuits.linear import Limit, Limits, Linear
from kbc.errors import EffortSpent, TooManyAmounts


class Part(NamedTuple):
    """The models that satisfy a cube and are within some limits."""

    cube: list[int]
    limits: Limits


class Lowest(NamedTuple):
    """The least units of a sum, with either a model that has them or the least for each literal."""

    units: int
    model: bytes
    each: Sequence[int]  # On a circuit, NO_MODEL stands for a literal that no model has.
    # Which literals are possible, if `each` cannot say because real totals may reach NO_MODEL.
    flags: bytes | None = None

    def possible_literals(self) -> bytes:
        return self.flags or bytes(map(NO_MODEL.__gt__, self.each))


class Ask(NamedTuple):
    """A request to minimise `linear` over the models that have the literals `more`.

    Without a sum, any model will do. With `each`, the minimum is wanted for every literal.
    """

    linear: Linear | None = None
    more: tuple[int, ...] = ()
    each: bool = False


class _Result(NamedTuple):
    """The native result for one part. In `each`, a total above the `ceiling` means no model."""

    units: int
    model: bytes
    each: bytes
    ceiling: int = NO_MODEL - 1


# `Slice.by_series` or `Slice.by_branching`, whose last argument is the effort.
Method = Callable[["Slice", Part, Ask, int], _Result | None]


class Slice:
    """The models of a circuit that lie in some parts, no two of which share a model.

    A search raises EffortSpent when its effort runs out, and the next call with the same question
    skips the parts that were finished. Results for each literal are in the order 1, -1, 2, -2, and
    so on. The counter's last atoms stand for the `hidden` formulas, and no result shows them.
    """

    def __init__(
        self, counter: Counter, hidden: Sequence[str], parts: list[Part], budget: Budget
    ) -> None:
        self.counter, self._hidden, self._budget = counter, hidden, budget
        self._circuit = counter.smooth(budget)
        self._atoms = counter.reduction.atoms - len(hidden)
        self.parts = parts
        self.needs_a_search = False  # whether sweeps were not enough for the last question
        # The last question, and what its turns so far have found.
        self._asked: Ask | None = None
        self._done: list[_Result | None] = []
        self._best: _Result | None = None
        self._bound = -NO_MODEL

    def is_possible(self, method: Method, effort: int) -> bool:
        return any(self._results(Ask(), method, effort))

    def possible_literals(self, method: Method, effort: int) -> bytes | None:
        """Return a byte for each literal that says if some model has it, or None if no model."""
        if any(part.limits for part in self.parts):
            results = self._results(Ask(each=True), method, effort)
            found = [raw and at_most(raw.each, raw.ceiling) for raw in results]
        else:
            found = [self._circuit.possible(part.cube, self._budget) for part in self.parts]
        flags = [each for each in found if each is not None]
        if not flags:
            return None
        return reduce(lambda a, b: bytes(map(or_, a, b)), flags)[: 2 * self._atoms]

    def lowest(self, ask: Ask, method: Method, effort: int) -> Lowest | None:
        found = list(filter(None, self._results(ask, method, effort)))
        if not found or self._best is None:
            return None
        totals = [self._totals(raw) for raw in found] if ask.each else [()]
        each = totals[0] if len(totals) == 1 else list(map(min, *totals))
        return Lowest(self._best.units, self._best.model[: self._atoms], each)

    def so_far(self) -> tuple[bytes, int, int] | None:
        """Return the best model of an unfinished `lowest`, its units, and a bound on all units."""
        if self._best is None or self._asked is None or self._asked.linear is None:
            return None
        linear, later = self._asked.linear, self.parts[len(self._done) + 1 :]
        bound = min(self._best.units, linear.span[0] if later else max(self._bound, linear.span[0]))
        return self._best.model[: self._atoms], self._best.units, bound

    def by_series(self, part: Part, ask: Ask, effort: int) -> _Result | None:
        limit, costs = self._only_range(part), self._costs(ask.linear or part.limits[0].linear)
        with _room_for_amounts():
            found = self._circuit.lowest(
                part.cube, costs, limit, not ask.each, ask.each, effort, self._budget
            )
        if found is False:
            raise EffortSpent
        return _Result(*found) if isinstance(found, tuple) else None

    def by_branching(self, part: Part, ask: Ask, effort: int) -> _Result | None:
        sides = [(self._costs(x), high) for limit in part.limits for x, high in limit.sides()]
        best = self._best if ask.linear and not ask.each else None
        is_finished, units, bound, model, each = self._circuit.lowest_within(
            part.cube,
            self._costs(ask.linear) if ask.linear else None,
            best.units if best else NO_MODEL,
            sides,
            ask.each,
            effort,
            self._budget,
        )
        found = _Result(units, model, each) if units < NO_MODEL else None
        if is_finished:
            return found or best
        if found and not ask.each:
            self._best = found
        self._bound = max(self._bound, bound)
        self._budget.check()
        raise EffortSpent

    def drop_idle_limits(self) -> None:
        """In each part with several limits, drop those that no model of the cube breaks."""

        def binds(cube: list[int], limit: Limit) -> bool:
            dearest = ((self._swept(cube, x.negated, False), high) for x, high in limit.sides())
            return any(found is not None and -found.units > high for found, high in dearest)

        self.parts = [
            Part(cube, tuple(x for x in limits if len(limits) == 1 or binds(cube, x)))
            for cube, limits in self.parts
        ]

    def counts(self, each: bool) -> list[list[int]]:
        """For each part, count the models; and then, with `each`, those with each atom."""
        found = (self._counted(part, each, 0, 0)[0] for part in self.parts)
        return [[int.from_bytes(n, "little") for n in own[: 1 + self._atoms]] for own in found]

    def draws(self, part: int, count: int, seed: int, checked: Limits = ()) -> list[bytes]:
        """Draw models of the part with this index, uniformly and independently.

        Those that break one of the limits `checked` are left out.
        """
        models = self._counted(self.parts[part], False, count, seed)[1] if count else []
        for linear, low, high in checked:
            amounts = linear.amounts_with(self._hidden)
            allowed = range(-NO_MODEL if low is None else low, high + 1)
            models = [model for model in models if sum(compress(amounts, model)) in allowed]
        return [model[: self._atoms] for model in models]

    def loosened(self) -> tuple[Slice, list[Limits]]:
        """Return a slice with at most one limit in each part, and the limits that each part lost.

        The limit with the fewest totals stays. A sample is drawn under that one, and checked
        against the others.
        """
        ranked = [sorted(part.limits, key=lambda limit: limit.width) for part in self.parts]
        parts = [Part(p.cube, tuple(own[:1])) for p, own in zip(self.parts, ranked, strict=True)]
        others = [tuple(own[1:]) for own in ranked]
        return Slice(self.counter, self._hidden, parts, self._budget), others

    def weigh(self, weights: Weights, each: bool) -> list[list[tuple[float, float, int]]]:
        """For each part, weigh the models; and then, with `each`, those with each atom."""
        with _room_for_amounts():
            return [
                weights.weigh(p.cube, self._only_range(p), each, self._budget) for p in self.parts
            ]

    def _results(self, ask: Ask, method: Method, effort: int) -> Iterator[_Result | None]:
        """Yield the result of each part. Those that an earlier turn finished are not redone."""
        if ask != self._asked:
            self._asked, self._done, self._best, self._bound = ask, [], None, -NO_MODEL
            self.needs_a_search = False
        yield from tuple(self._done)
        for cube, limits in self.parts[len(self._done) :]:
            found = self._result(Part([*cube, *ask.more], limits), ask, method, effort)
            if found and not (self._best and self._best.units <= found.units):
                self._best = found
            self._done.append(found)
            self._bound = -NO_MODEL
            yield found

    def _result(self, part: Part, ask: Ask, method: Method, effort: int) -> _Result | None:
        """Answer for one part: by sweeps if they suffice, and otherwise by `method`."""
        if not part.limits:
            return self._swept(part.cube, ask.linear or self._zero_sum(), ask.each)
        linear, low, high = part.limits[0]
        if len(part.limits) == 1 and low is None and (ask.linear or linear).has_units_of(linear):
            # The cheapest models are within the limit, or none is.
            found = self._swept(part.cube, linear, ask.each)
            return found._replace(ceiling=high) if found and found.units <= high else None
        self.needs_a_search = True
        return method(self, part, ask, effort)

    def _swept(self, cube: list[int], linear: Linear, each: bool) -> _Result | None:
        costs = self._costs(linear)
        found = self._circuit.lowest(cube, costs, None, not each, each, UNLIMITED, self._budget)
        return _Result(*found) if isinstance(found, tuple) else None

    def _counted(
        self, part: Part, each: bool, draws: int, seed: int
    ) -> tuple[list[bytes], list[bytes]]:
        limit = self._only_range(part) or self._range(Limit(self._zero_sum(), None, 0))
        budget = self._budget.stage("counting")
        is_small = self.counter.count([], budget) < 1 << 64
        with _room_for_amounts():
            found = self._circuit.count_within(
                part.cube, limit, is_small, each, draws, seed, budget
            )
        return found or ([b""] * (1 + each * self._atoms), [])

    def _totals(self, raw: _Result) -> Sequence[int]:
        totals = memoryview(raw.each).cast("q")[: 2 * self._atoms]
        if raw.ceiling == NO_MODEL - 1:
            return totals
        return [units if units <= raw.ceiling else NO_MODEL for units in totals]

    def _costs(self, linear: Linear) -> Costs:
        return linear.costs(self._circuit, self._hidden)

    def _only_range(self, part: Part) -> tuple[Costs, int, int] | None:
        """Return a part's one limit in native form, if any. Raise TooManyAmounts for several."""
        if len(part.limits) > 1:
            raise TooManyAmounts("there are limits on several sums")
        return self._range(part.limits[0]) if part.limits else None

    def _range(self, limit: Limit) -> tuple[Costs, int, int]:
        return self._costs(limit.linear), -NO_MODEL if limit.low is None else limit.low, limit.high

    def _zero_sum(self) -> Linear:
        return Linear([0] * self._atoms)


@contextmanager
def _room_for_amounts() -> Iterator[None]:
    """Turn the native error for a series that grows too long into TooManyAmounts."""
    try:
        yield
    except OverflowError:
        raise TooManyAmounts("the sum has too many different totals") from None
