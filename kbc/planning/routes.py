"""The routes: the methods by which a `Question` can be answered, on a circuit or by a solver.

All routes follow the protocol of `turns.py`. A call gets an effort, and raises EffortSpent once
that is used up; the route keeps what it can for its next turn. A route raises Unsuited for a
question that it cannot answer with any effort.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from kbc import efforts
from kbc._native import Cnf, Presolver, Reduction
from kbc.budget import UNLIMITED, Budget
from kbc.caching import cached_property
from kbc.circuits.slices import Ask, Lowest, Method, Slice
from kbc.encoding.tseitin import conjoin
from kbc.errors import EffortSpent, Timeout, TooManyAmounts
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.planning.shapes import Target
from kbc.planning.turns import Unsuited, Waiting

if TYPE_CHECKING:
    from kbc.circuits.linear import Linear
    from kbc.planning.searching import Search
    from kbc.sat.oracle import Oracle

T = TypeVar("T")
# Compiling may take this share of the time left. The solver needs the rest to find the best model
# that it can.
_SHARE_FOR_COMPILING = 0.5


class Route:
    """One method of answering. A subclass overrides the questions that it can take.

    A result with an entry for each literal is in the order 1, -1, 2, -2, and so on. A result of
    None means that there is no model.
    """

    name: str

    def is_possible(self, effort: int) -> bool:
        raise Unsuited("it is for other questions")

    def possible_literals(self, effort: int) -> bytes | None:
        raise Unsuited("it is for other questions")

    def lowest(self, ask: Ask, effort: int) -> Lowest | None:
        raise Unsuited("it is for other questions")

    def so_far(self) -> tuple[bytes, int, int] | None:
        """Return the best model of an unfinished `lowest`, its units, and a bound on all units."""
        return None


class Compiling:
    """Compiles the circuit that several routes share, in the turn of whichever needs it.

    An attempt gets the effort of the turn, but at least `least` and at most `most`. No attempt is
    made until the turns have grown to `patience`.
    """

    def __init__(self, target: Target, budget: Budget, is_ordered: bool, least: int) -> None:
        self.target, self._budget, self._is_ordered = target, budget, is_ordered
        self.least, self.most, self.patience = least, efforts.LONG_COMPILING, 0
        self.slice: Slice | None = None
        self._failure = None if target.has_parts else "the facts have too many cubes"
        if not all(linear.fits_a_circuit for linear in target.sums):
            self._failure = "the amounts are too large"

    def __call__(self, turn: int) -> Slice:
        if self.slice is None and self._failure is None:
            if turn < self.patience:
                raise Waiting("there is no circuit, and a solver goes first")
            self._compile(min(max(turn, self.least), self.most))
        if self.slice is None:
            raise Unsuited(self._failure)
        return self.slice

    def _compile(self, effort: int) -> None:
        budget = self._budget
        own = budget if self.target.is_compiled else budget.share(_SHARE_FOR_COMPILING)
        try:
            self.slice = self.target.slice(effort, own, self._is_ordered)
        except EffortSpent:
            if effort < self.most:
                raise Waiting(f"compiling needs more than an effort of {effort}") from None
        except Timeout:
            budget.check()
        self._failure = "the base does not compile soon enough"


class OnCircuit(Route):
    """Answers by sweeps over a circuit, and by `method` where sweeps cannot take the limits."""

    def __init__(self, compiling: Compiling, method: Method, own_name: str) -> None:
        self._compiling, self._method, self._own_name = compiling, method, own_name

    @property
    def name(self) -> str:  # type: ignore[override]
        found = self._compiling.slice
        is_swept = found is not None and not found.needs_a_search
        return "sweeps over the circuit" if is_swept else self._own_name

    def is_possible(self, effort: int) -> bool:
        return self._run(Slice.is_possible, effort)

    def possible_literals(self, effort: int) -> bytes | None:
        return self._run(Slice.possible_literals, effort)

    def lowest(self, ask: Ask, effort: int) -> Lowest | None:
        return self._run(lambda own, method, work: own.lowest(ask, method, work), effort)

    def so_far(self) -> tuple[bytes, int, int] | None:
        return self._compiling.slice.so_far() if self._compiling.slice else None

    def _run(self, question: Callable[[Slice, Method, int], T], effort: int) -> T:
        found = self._compiling(effort)
        try:
            return question(found, self._method, min(effort * efforts.ON_A_CIRCUIT, UNLIMITED))
        except TooManyAmounts as error:
            raise Unsuited(str(error)) from None


class BySolver(Route):
    """Clause learning, or MaxSAT for a cheapest model, with every limit encoded into clauses."""

    name = "a solver"

    def __init__(self, builder: CaseBuilder, conditions: Conditions) -> None:
        self._builder, self._conditions = builder, conditions
        self._context, self._budget = builder.context, builder.budget
        self._search: Search | None = None
        self._cheapest: dict[int, int] = {}  # the least units found so far, by a literal's place
        self.is_decided = False  # whether `possible_literals` has settled if there is a model

    @cached_property
    def wire(self) -> int:
        return self._builder.encoded(self._conditions)

    @cached_property
    def clauses(self) -> Cnf:
        beliefs = self._context.beliefs(self._budget)
        return conjoin(beliefs, self._builder.xag, [self.wire], self._budget)

    @cached_property
    def _presolver(self) -> Presolver:
        return Presolver(self.clauses, 0)

    def is_possible(self, effort: int) -> bool:
        return self._context.is_possible(self._builder.xag, self.wire, self._budget, effort)

    def possible_literals(self, effort: int) -> bytes | None:
        presolver, budget = self._presolver, self._budget
        self.is_decided = presolver.decide(budget.stage("solving"), effort)
        budget.stage("finding the backbone")
        if not (self.is_decided and presolver.find_backbone(budget, effort)):
            budget.check()
            raise EffortSpent
        reduction = Reduction(self.clauses, presolver, None)
        return _flags(self.clauses.atoms, reduction.backbone()) if reduction.consistent else None

    def lowest(self, ask: Ask, effort: int) -> Lowest | None:
        assert ask.linear is not None
        search = self.search(ask.linear)
        best = search.proved(self._budget, effort)
        if best is None or not ask.each:
            return best and Lowest(best.units, best.model, ())
        possible = self.possible_literals(effort)
        assert possible is not None
        known = self._cheapest
        known |= {2 * atom + (not true): best.units for atom, true in enumerate(best.model)}
        variables = self._context.vocabulary.choices
        for place, name in enumerate(n for n in self._context.vocabulary.atoms for _ in "tf"):
            is_wanted = possible[place] and not (place % 2 and name in variables)
            if is_wanted and place not in known:
                found = search.proved(self._budget, effort, [literal_at(place)])
                assert found is not None
                known[place] = found.units
        each = [known.get(place, best.units) for place in range(len(possible))]
        return Lowest(best.units, best.model, each, possible)

    def so_far(self) -> tuple[bytes, int, int] | None:
        found = self._search.so_far if self._search else None
        return found[:3] if found else None

    def search(self, linear: Linear) -> Search:
        """Return the MaxSAT search for the sum, which is kept from one turn to the next."""
        from kbc.planning.searching import search_for

        if self._search is None:
            xag = self._builder.xag
            self._search = search_for(self._context, xag, self.wire, linear, self._budget)
        return self._search


class ByCadical(Route):
    """Finds a backbone by a SAT call for each literal, if kbc's own solver cannot find a model."""

    name = "CaDiCaL"

    def __init__(self, own: BySolver, budget: Budget) -> None:
        self._own, self._budget = own, budget
        self._undecided: list[int] | None = None  # the literals that every model so far has
        self._forced: list[int] = []

    @cached_property
    def _oracle(self) -> Oracle:
        from kbc.sat.oracle import Oracle

        return Oracle(self._own.clauses)

    def possible_literals(self, effort: int) -> bytes | None:
        if self._own.is_decided and self._undecided is None:
            raise Unsuited("kbc's own solver finds models")
        if effort < efforts.OWN_EFFORT:
            raise Waiting("kbc's own solver goes first")
        oracle, budget, atoms = self._oracle, self._budget, self._own.clauses.atoms
        if self._undecided is None:
            if not oracle.solve([], budget.stage("solving"), effort):
                return None
            self._undecided = sorted(x for x in oracle.model() if abs(x) <= atoms)
        while self._undecided:
            if oracle.solve([-self._undecided[-1]], budget.stage("finding the backbone"), effort):
                self._undecided = sorted(oracle.model().intersection(self._undecided))
            else:
                self._forced.append(self._undecided.pop())
                oracle.add([self._forced[-1], 0], oracle.variables)
        return _flags(atoms, self._forced)


def literal_at(place: int) -> int:
    """Return the literal at an index of the order 1, -1, 2, -2, and so on."""
    return -(place // 2 + 1) if place % 2 else place // 2 + 1


def _flags(atoms: int, forced: list[int]) -> bytes:
    """Turn a backbone into a byte for each literal that says if some model has it."""
    possible = bytearray(b"\1\1" * atoms)
    for literal in forced:
        possible[2 * abs(literal) - (1 if literal > 0 else 2)] = False
    return bytes(possible)
