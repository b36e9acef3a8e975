"""The planner's entry for verdicts, possible literals, cheapest totals and optima.

A capability makes a `Question` from some conditions (`conditions.py`) and calls one method. The
method lists the routes that could answer (`routes.py`), sets the effort for compiling a circuit,
and lets the routes take turns (`turns.py`). Counts have an entry of their own, in `counts.py`.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterator
from itertools import count

from kbc import efforts
from kbc._native import NO_MODEL
from kbc.circuits.linear import Linear
from kbc.circuits.slices import Ask, Lowest, Slice
from kbc.errors import Timeout
from kbc.planning.backbones import ByKeptModels, would_repay_compiling
from kbc.planning.conditions import CaseBuilder, Conditions, plain_wire
from kbc.planning.limit_rules import with_limit_rules
from kbc.planning.results import Found
from kbc.planning.routes import ByCadical, BySolver, Compiling, OnCircuit, Route, literal_at
from kbc.planning.shapes import Target
from kbc.planning.turns import take_turns


class Question:
    """The models of a base that meet some conditions.

    `facts` identifies the conditions, so that a circuit which has them compiled in can be reused.
    """

    def __init__(
        self, builder: CaseBuilder, conditions: Conditions, facts: Hashable = None
    ) -> None:
        self._builder, self._conditions = builder, conditions
        self._facts = object() if facts is None else facts

    def is_possible(self) -> bool:
        builder, wire = self._builder, plain_wire(self._conditions)
        if wire is not None:  # Without limits, the compiled form or the warm solver will do.
            return builder.context.is_possible(builder.xag, wire, builder.budget)
        routes = self._routes(self._compiling(None))
        return take_turns("a verdict", routes, lambda route, work: route.is_possible(work))[0]

    def possible_literals(self) -> bytes | None:
        """Return a byte for each literal that says if some model has it, or None if no model."""
        compiling = self._compiling(None)
        if not (compiling.target.sums or compiling.target.is_compiled):
            # Compiling begins by finding a backbone, so it pays only if many backbones are needed.
            compiling.least = compiling.most = efforts.BRIEF_COMPILING
            is_kept = not compiling.target.shape.is_temporary
            pays = is_kept and would_repay_compiling(self._builder.context)
            compiling.patience = 0 if pays else efforts.TURN_GROWTH * efforts.BRIEF_COMPILING
        routes = self._routes(compiling, with_cadical=True)
        return take_turns("the possible values", routes, lambda r, n: r.possible_literals(n))[0]

    def lowest_by_literal(self, linear: Linear) -> Lowest | None:
        """Find the least total of a sum with each literal. Return None if there is no model."""
        routes, ask = (
            self._routes(self._compiling(linear), series_first=True),
            Ask(linear, (), True),
        )
        return take_turns("the lowest totals", routes, lambda r, work: r.lowest(ask, work))[0]

    def ranked(self, linear: Linear) -> Iterator[Found]:
        """Yield the models, cheapest first. At a time limit, yield the best so far and raise."""
        routes, ask = self._routes(self._compiling(linear, is_ordered=True)), Ask(linear)
        try:
            first, route = take_turns("the optimum", routes, lambda r, work: r.lowest(ask, work))
        except Timeout:
            found = list(filter(None, (route.so_far() for route in routes)))
            if found:
                model, units, _ = min(found, key=lambda each: each[1])
                yield Found(model, units, max(bound for *_, bound in found))
            raise
        if first is None:
            return
        yield Found(first.model, first.units, first.units)
        if isinstance(route, BySolver):
            route.search(linear).exclude(first.model)
            yield from route.search(linear).ranked(self._builder.budget)
            return
        on_circuit = [each for each in routes if isinstance(each, OnCircuit)]

        def lowest(more: tuple[int, ...], each: bool) -> Lowest:
            self._builder.budget.check()
            own = Ask(linear, more, each)
            found = take_turns("the next best", on_circuit, lambda r, n: r.lowest(own, n))[0]
            assert found is not None
            return found

        yield from _next_best(first.model, lowest)

    def _compiling(self, objective: Linear | None, is_ordered: bool = False) -> Compiling:
        relaxed = with_limit_rules(self._builder, self._conditions)
        conditions = self._conditions if relaxed is None else relaxed
        target = Target(
            self._builder, conditions, self._facts, objective, is_relaxed=relaxed is not None
        )
        # For an optimum, compiling gets a head start. A circuit is by far the quicker route once it
        # exists, and the choice among equally good models must not depend on whether it was cached.
        least = efforts.BRIEF_COMPILING if is_ordered else 0
        return Compiling(target, self._builder.budget, is_ordered, least)

    def _routes(
        self, compiling: Compiling, series_first: bool = False, with_cadical: bool = False
    ) -> list[Route]:
        """List the routes in the order of their turns, the likeliest first."""
        on_circuit: list[Route] = [
            OnCircuit(compiling, Slice.by_branching, "branch and bound on the circuit"),
            OnCircuit(compiling, Slice.by_series, "series of totals on the circuit"),
        ]
        solver = ByKeptModels(self._builder, self._conditions)
        last = [ByCadical(solver, self._builder.budget)] if with_cadical else []
        return [*(reversed(on_circuit) if series_first else on_circuit), solver, *last]


def _next_best(first: bytes, lowest: Callable[[tuple[int, ...], bool], Lowest]) -> Iterator[Found]:
    """Yield the models after `first`, cheapest first (Hamacher and Queyranne, 1985).

    The models are partitioned by cubes, and the best model of each part has been listed already.
    The second best of a part is its cheapest model with some literal that the best one lacks. Once
    it is listed, that literal splits the part in two.
    """
    parts: list[tuple[int, int, tuple[int, ...], bytes, int]] = []
    order = count()

    def queue(cube: tuple[int, ...], best: bytes) -> None:
        each = lowest(cube, True).each
        lacked = (2 * index + true for index, true in enumerate(best))
        at = min(lacked, key=each.__getitem__, default=None)
        if at is not None and each[at] < NO_MODEL:
            heapq.heappush(parts, (each[at], next(order), cube, best, literal_at(at)))

    queue((), first)
    while parts:
        _, _, cube, best, literal = heapq.heappop(parts)
        second = lowest((*cube, literal), False)
        yield Found(second.model, second.units, second.units)
        queue((*cube, -literal), best)
        queue((*cube, literal), second.model)
