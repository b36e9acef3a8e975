"""The models of a circuit that lie in some cubes, and within a limit on one sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from operator import or_
from typing import NamedTuple

from kbc._native import NO_MODEL, at_most
from kbc.budget import Budget
from kbc.context.conditions import Conditions
from kbc.context.context import Context
from kbc.counting.counter import Counter
from kbc.counting.linear import Limit, Linear, limit_of
from kbc.counting.shared import BRIEF_EFFORT, counter_within
from kbc.encoding.xag import Xag
from kbc.errors import TooManyAmounts


class Lowest(NamedTuple):
    """The least units of a sum; and, if they were wanted, a model and the least by literal."""

    units: int
    model: bytes
    each: Sequence[int]  # NO_MODEL stands for a literal that no model has.


class Slice:
    """Its cubes share no model. Results by literal have each atom's true one first."""

    def __init__(
        self, counter: Counter, cubes: list[list[int]], limit: Limit | None, budget: Budget
    ) -> None:
        self._counter = counter
        self._circuit = counter.smooth(budget)
        self._cubes = cubes
        self._limit = limit
        self._budget = budget

    def under(self, budget: Budget) -> Slice:
        return Slice(self._counter, self._cubes, self._limit, budget)

    def is_possible(self) -> bool:
        limit = self._limit
        assert limit is not None
        return self.lowest(limit.linear) is not None

    def possible_literals(self) -> bytes | None:
        """Return a byte for each literal that says if some model has it. None is no model."""
        limit, found = self._limit, None
        for cube in self._cubes:
            if limit is None:
                flags = self._circuit.possible(cube, self._budget)
            else:
                lowest = self._lowest_in(cube, limit.linear, False, True)
                flags = None if lowest is None else at_most(lowest[2], limit.on(self._circuit)[2])
            if flags is not None:
                found = flags if found is None else bytes(map(or_, found, flags))
        return found

    def lowest(
        self, linear: Linear, more: Sequence[int] = (), model: bool = False, each: bool = False
    ) -> Lowest | None:
        """Find the cheapest models that also have the literals `more`, if there are any."""
        results = (self._lowest_in([*cube, *more], linear, model, each) for cube in self._cubes)
        found = [Lowest(u, m, memoryview(e).cast("q")) for u, m, e in filter(None, results)]
        if not found:
            return None
        best = min(found, key=lambda result: result.units)
        if each and len(found) > 1:
            best = best._replace(each=list(map(min, *(result.each for result in found))))
        limit = self._limit
        if each and limit and limit.linear is linear and limit.low is None:
            best = best._replace(each=[u if u <= limit.high else NO_MODEL for u in best.each])
        return best

    def counts(self, each: bool) -> list[list[int]]:
        """For each cube, count the models; and then, with `each`, those with each atom."""
        found = (self._within(cube, each, 0, 0) for cube in self._cubes)
        return [[int.from_bytes(count, "little") for count in counts] for counts, _ in found]

    def draws(self, cube: int, count: int, seed: int) -> list[bytes]:
        """Draw models of the cube with this index, uniformly and independently."""
        return self._within(self._cubes[cube], False, count, seed)[1] if count else []

    def _within(
        self, cube: list[int], each: bool, draws: int, seed: int
    ) -> tuple[list[bytes], list[bytes]]:
        assert self._limit is not None
        circuit, budget = self._circuit, self._budget.stage("counting")
        is_small = self._counter.count([], budget) < 1 << 64
        with _room_for_amounts():
            limit = self._limit.on(circuit)
            found = circuit.count_within(cube, limit, is_small, each, draws, seed, budget)
        return found or ([b""] * (1 + each * self._counter.reduction.atoms), [])

    def _lowest_in(
        self, cube: list[int], linear: Linear, model: bool, each: bool
    ) -> tuple[int, bytes, bytes] | None:
        circuit, limit, costs = self._circuit, self._limit, linear.costs(self._circuit)
        if limit is None:
            return circuit.lowest(cube, costs, None, model, each, self._budget)
        if limit.linear is linear and limit.low is None:  # The cheapest are within it, or none is.
            found = circuit.lowest(cube, costs, None, model, each, self._budget)
            return found if found and found[0] <= limit.high else None
        with _room_for_amounts():
            return circuit.lowest(cube, costs, limit.on(circuit), model, each, self._budget)


@contextmanager
def _room_for_amounts() -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise TooManyAmounts("the sum has too many different totals") from None


def slice_of(
    context: Context, xag: Xag, conditions: Conditions, budget: Budget, effort: int
) -> Slice | None:
    """Put the conditions to the base's circuit, if they suit it and it takes at most `effort`."""
    limit = limit_of(context, conditions.bounds) if conditions.bounds else None
    cubes = xag.cubes(conditions.wire, True)
    if cubes is None or (conditions.bounds and limit is None):
        return None
    counter = counter_within(context, budget, effort)
    return None if counter is None else Slice(counter, cubes, limit, budget)


def is_possible(context: Context, xag: Xag, conditions: Conditions, budget: Budget) -> bool:
    """Say whether some model meets the conditions, on a circuit if they have a bound."""
    found = conditions.bounds and slice_of(context, xag, conditions, budget, BRIEF_EFFORT)
    if found:
        with suppress(TooManyAmounts):
            return found.is_possible()
    return context.is_possible(xag, conditions.encoded(context, xag, budget), budget)
