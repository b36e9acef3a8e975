"""An incremental SAT solver, with Tseitin gates that are built as questions need them.

The searches here and in `applying` ask many small questions about one set of clauses. They build a
literal for each condition, and solve with it as an assumption, so the solver keeps what it has
learnt. Clauses are never removed: those that hold for only one search go under a `switch`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.encoding.axes import Axis, runs_in
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.sat.oracle import Oracle

Clause = Sequence[int]


def flat(clauses: Iterable[Clause]) -> list[int]:
    return [literal for clause in clauses for literal in (*clause, 0)]


class Workbench:
    """Starts from `cnf`. `number` gives an atom's variable by name, and `true` is a constant.

    Equal gates share one variable. The solver is not made until the first call of `solve`.
    """

    def __init__(self, cnf: Cnf, number: Callable[[str], int], budget: Budget) -> None:
        self._start, self.number, self.budget = cnf, number, budget
        self.variables = cnf.variables
        self.definitions: dict[int, list[Clause]] = {}  # of the gates that were made here
        self._constraints: list[Clause] = []
        self._unsent: list[int] = []
        self._oracle: Oracle | None = None
        self._gates: dict[object, int] = {}
        self._within: dict[tuple[str, int], list[int]] = {}
        self._order_encodings: dict[str, list[int]] = {}
        self.true = self.fresh()
        self._define(self.true, [[self.true]])

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, clause: Clause) -> None:
        self._constraints.append(clause)
        self._unsent += clause
        self._unsent.append(0)

    def all_of(self, literals: Iterable[int]) -> int:
        own = frozenset(literals) - {self.true}
        if -self.true in own or len(own) < 2:
            return -self.true if -self.true in own else min(own, default=self.true)
        if own not in self._gates:
            gate = self._gates[own] = self.fresh()
            self._define(gate, [*([-gate, x] for x in own), [gate, *(-x for x in own)]])
        return self._gates[own]

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def unequal(self, pairs: Iterable[tuple[int, int]]) -> int:
        """Return a literal that is true if the two literals of some pair differ."""
        return self.any_of(self.all_of([sign * a, -sign * b]) for a, b in pairs for sign in (1, -1))

    def two_of(self, literals: Iterable[int]) -> int:
        """Return a literal for at least two of them being true."""
        earlier, pairs = -self.true, []
        for literal in literals:
            pairs.append(self.all_of([earlier, literal]))
            earlier = self.any_of([earlier, literal])
        return self.any_of(pairs)

    def wire(self, xag: Xag, wire: int) -> int:
        """Encode a wire of an XAG over the atoms, and return its literal."""
        if wire in (TRUE, FALSE):
            return self.true if wire == TRUE else -self.true
        encoder = Encoder(xag, self.variables, self.budget)
        literal = encoder.literal(wire)
        for gate, clauses in _by_gate(encoder.cnf(self.variables)).items():
            self._define(gate, clauses)
        self.variables = encoder.variables
        return literal

    def within(self, axis: Axis, mask: int) -> list[int]:
        """Return literals whose conjunction says that an axis is at one of the places in `mask`."""
        if (axis.name, mask) not in self._within:
            self._within[axis.name, mask] = [
                x for x in self._encode_mask(axis, mask) if x != self.true
            ]
        return self._within[axis.name, mask]

    def inside(self, axes: Sequence[Axis], box: Sequence[int]) -> list[int]:
        """Return literals whose conjunction says that the point lies in a box."""
        return [x for axis, mask in zip(axes, box, strict=True) for x in self.within(axis, mask)]

    def copy(self, cnf: Cnf, shared: Mapping[int, int]) -> tuple[list[Clause], dict[int, int]]:
        """Copy another CNF in, with new variables for all except those that `shared` maps.

        The definitions of its helpers are added at once, reusing equal gates. Its constraints are
        not added, but returned, along with the new number of each variable.
        """
        numbers = _Renumbering(self.fresh)
        numbers.update(pair for a, b in shared.items() for pair in ((a, b), (-a, -b)))
        for gate, clauses in self.budget.watching(_by_gate(cnf).items()):
            numbers[gate], numbers[-gate] = TRUE, FALSE  # These stand for the gate in its key.
            key = tuple(tuple(map(numbers.__getitem__, clause)) for clause in clauses)
            is_new = key not in self._gates
            own = self._gates[key] = self.fresh() if is_new else self._gates[key]
            numbers[gate], numbers[-gate] = own, -own
            if is_new:
                self._define(own, [list(map(numbers.__getitem__, clause)) for clause in clauses])
        places = self.budget.watching(range(cnf.definition_count, len(cnf)))
        return [tuple(map(numbers.__getitem__, cnf[place])) for place in places], numbers

    def switch(self, clauses: Iterable[Clause]) -> int:
        """Add clauses under a new selector literal, and return it. Assuming it turns them on."""
        switch = self.fresh()
        for clause in clauses:
            self.add([-switch, *clause])
        return switch

    def cnf(self) -> Cnf:
        """Return the starting clauses together with all that have been added."""
        start = self._start
        own = flat(clause for clauses in self.definitions.values() for clause in clauses)
        constraints = start.constraints() + flat(self._constraints)
        return Cnf(start.atoms, self.variables, start.definitions() + own, constraints)

    def solve(self, assumptions: Sequence[int]) -> bool:
        self.budget.check()
        self._oracle = oracle = self._oracle or Oracle(self._start)
        if self._unsent or oracle.variables < self.variables:
            oracle.add(self._unsent, self.variables)
            self._unsent = []
        return oracle.solve(assumptions, self.budget)

    def plainest(self, assumptions: Sequence[int], bits: Sequence[int]) -> "Assignment | None":
        """Find a model to serve as an example, making each of `bits` in turn false if it can be."""
        # Most numbers do not matter, and fixing them spares the solver their comparisons.
        if bits and self.solve([*assumptions, *(-bit for bit in bits)]):
            return self.model()
        if not self.solve(assumptions):
            return None
        model, chosen = self.model(), list(assumptions)
        for bit in bits:
            if bit in model.literals and self.solve([*chosen, -bit]):
                model = self.model()
            chosen += model.agreeing([bit])
        return model

    def model(self) -> "Assignment":
        assert self._oracle is not None
        return Assignment(self._oracle.model(), self.number)

    def core(self) -> set[int]:
        assert self._oracle is not None
        return self._oracle.core()

    def _define(self, gate: int, clauses: list[Clause]) -> None:
        self.definitions[gate] = clauses
        self._unsent += flat(clauses)

    def _encode_mask(self, axis: Axis, mask: int) -> list[int]:
        runs = [self._run(axis, start, end) for start, end in runs_in(mask & axis.all_values)]
        literals = runs[0] if len(runs) == 1 else [self.any_of(map(self.all_of, runs))]
        if axis.null is None:
            return literals
        null = self.number(axis.null)
        if mask & axis.null_mask:
            return [self.any_of([null, self.all_of(literals)])]
        return [-null, *literals]

    def _run(self, axis: Axis, start: int, end: int) -> list[int]:
        if end - start == axis.size:
            return []
        if axis.is_an_atom:
            return [self.number(axis.name) * (1 if start else -1)]
        if end - start == 1 and not axis.coding:
            return [self.number(axis.atoms[start])]
        below = self._order_literals(axis)
        return [-below[start], below[end]]

    def _order_literals(self, axis: Axis) -> list[int]:
        """Return the order encoding of an axis: entry i is true if the value is before place i."""
        if axis.name not in self._order_encodings:
            below = [-self.true]
            for atom in axis.coding.order_atoms if axis.coding else axis.atoms[:-1]:
                own = self.number(atom)
                below.append(own if axis.coding else self.any_of([below[-1], own]))
            self._order_encodings[axis.name] = [*below, self.true]
        return self._order_encodings[axis.name]


class Assignment:
    """The true literals of a model. Called with the name of an atom, it says if that holds."""

    def __init__(self, literals: set[int], number: Callable[[str], int]) -> None:
        self.literals, self._number = literals, number

    def __call__(self, atom: str) -> bool:
        return self._number(atom) in self.literals

    def agreeing(self, variables: Iterable[int]) -> Iterator[int]:
        """Yield the literal of each variable that is true in this model."""
        return (variable if variable in self.literals else -variable for variable in variables)


class _Renumbering(dict[int, int]):
    """Maps literals to new ones, allocating a fresh variable for each that it has not seen."""

    def __init__(self, fresh: Callable[[], int]) -> None:
        self._fresh = fresh

    def __missing__(self, literal: int) -> int:
        self[abs(literal)] = variable = self._fresh()
        self[-abs(literal)] = -variable
        return self[literal]


def _by_gate(cnf: Cnf) -> dict[int, list[Clause]]:
    """Return the definition of each helper, from the lowest up."""
    definitions: dict[int, list[Clause]] = defaultdict(list)
    for place in range(cnf.definition_count):
        clause = cnf[place]
        definitions[max(map(abs, clause))].append(clause)
    return dict(sorted(definitions.items()))
