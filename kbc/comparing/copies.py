"""Holds several models of a base in one solver, with gates that say which of two is preferred.

`preferences` has to reason about a model together with its rivals. Each is a *copy*: a map from the
variables of a `Part` to literals of the solver. A copy that differs from another in a few atoms
needs new gates only for what those atoms affect.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.comparing.parts import Clause, Part
from kbc.sat.oracle import Oracle

YES = 1  # a literal that is true in every model
# Maps variables of a part to literals of the solver.
Copy: TypeAlias = Mapping[int, int]


class Copies:
    """An incremental solver with AND gates. Equal gates are shared, also between copies."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._oracle = Oracle(Cnf(1, 1, [], [YES, 0]))
        self._variables = 1
        self._waiting: list[int] = []
        self._gates: dict[frozenset[int], int] = {}
        self._required: set[frozenset[int]] = set()
        self._model: set[int] = set()

    def fresh(self) -> int:
        self._variables += 1
        return self._variables

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = frozenset(literals) - {YES}
        if -YES in inputs or any(-literal in inputs for literal in inputs):
            return -YES
        if len(inputs) < 2:
            return next(iter(inputs), YES)
        if inputs not in self._gates:
            gate = self._gates[inputs] = self.fresh()
            self._waiting += [x for literal in inputs for x in (-gate, literal, 0)]
            self._waiting += [gate, *(-literal for literal in inputs), 0]
        return self._gates[inputs]

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def same(self, a: Copy, b: Copy, atoms: Iterable[int]) -> int:
        """Return a literal for two copies agreeing on some atoms."""
        pairs = [(a[atom], b[atom]) for atom in atoms if a[atom] != b[atom]]
        return self.all_of(self.any_of([s * x, -s * y]) for x, y in pairs for s in (1, -1))

    def require(self, clause: Iterable[int]) -> None:
        literals = frozenset(clause)
        self._required.add(literals)
        self._waiting += [*literals, 0]

    def model_of(self, part: Part, shared: Copy, guard: int = YES) -> Copy:
        """Add a copy of a part, whose constraints hold if `guard` does.

        It uses the literals in `shared` for those atoms, and new variables for the others.
        """
        copy = {atom: shared.get(atom) or self.fresh() for atom in part.atoms}
        self._define(part, copy, part.definitions)
        for clause in self._budget.watching(part.constraints):
            self.require([*_literals(copy, clause), *([] if guard == YES else [-guard])])
        return copy

    def varied(self, part: Part, model: Copy, changes: Copy) -> tuple[Copy, int]:
        """Return a copy with `changes` applied, and a literal for it still being a model."""
        touched = {atom for atom, literal in changes.items() if literal != model[atom]}
        pending = list(touched)
        while pending:
            readers = set(part.readers.get(pending.pop(), ())) - touched
            touched |= readers
            pending += readers
        copy = {**model, **changes}
        self._define(part, copy, sorted(each for each in touched if each in part.definitions))
        uses = {id(clause): clause for each in touched for clause in part.uses.get(each, ())}
        clauses = (frozenset(_literals(copy, c)) for c in self._budget.watching(uses.values()))
        return copy, self.all_of(self.any_of(c) for c in clauses if c not in self._required)

    def is_better(self, part: Part, a: Copy, b: Copy) -> int:
        """Return a literal for `a` being preferred to `b`.

        Markers count first, from the newest down. If those tie and the fixed atoms agree,
        exceptions are compared by set inclusion, from the highest priority down.
        """

        def by_levels(lowest_first: Iterable[Sequence[int]], if_tied: int) -> int:
            for level in lowest_first:
                own = [atom for atom in level if a[atom] != b[atom]]
                fewer = [self.all_of([-a[atom], b[atom]]) for atom in own]
                no_more = [self.any_of([-a[atom], b[atom]]) for atom in own]
                if_tied = self.all_of([*no_more, self.any_of([*fewer, if_tied])])
            return if_tied

        by_exceptions = [by_levels(reversed(part.levels), -YES), self.same(a, b, part.fixed)]
        return by_levels(([marker] for marker in part.markers), self.all_of(by_exceptions))

    def solve(self, assumptions: Sequence[int] = (), liked: Sequence[int] = ()) -> bool:
        """Look for a model, which has the literals that are `liked` where that is easy."""
        self._budget.check()
        self._oracle.add(self._waiting, self._variables)
        self._waiting = []
        self._oracle.prefer(liked)
        if not self._oracle.solve(assumptions, self._budget):
            return False
        self._model = self._oracle.model()
        return True

    def holds(self, literal: int) -> bool:
        """Tell whether a literal is true in the last model that was found."""
        return (abs(literal) in self._model) == (literal > 0)

    def true_atoms(self, part: Part, copy: Copy) -> set[int]:
        return {atom for atom in part.atoms if self.holds(copy[atom])}

    def _define(self, part: Part, copy: dict[int, int], helpers: Iterable[int]) -> None:
        """Give each helper a gate that is true just when its definition forces it."""
        for helper in self._budget.watching(helpers):
            clauses = (clause for clause in part.definitions[helper] if helper in clause)
            others = ([-x for x in clause if x != helper] for clause in clauses)
            copy[helper] = self.any_of(self.all_of(_literals(copy, each)) for each in others)


def _literals(copy: Copy, clause: Clause) -> list[int]:
    return [copy[x] if x > 0 else -copy[-x] for x in clause]
