"""Finds assignments to some atoms that satisfy one set of clauses, but contradict another.

Each is a counterexample to a forall-exists claim, such as "every expected input has a model". The
atoms that are assigned are called *chosen*. Most other variables are first eliminated by
resolution. The rest fall into parts that share only chosen atoms, and each part is searched by
counterexample-guided refinement (Janota and Marques-Silva, 2011): one solver proposes an
assignment, and if the part has a model for it, every assignment that this model would also serve is
ruled out.

Gates over the chosen atoms, such as that of `x in {a, b}`, count as chosen too. Otherwise a model
would fix their values, and so serve hardly any assignment but its own.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from itertools import chain, count

from kbc._native import Cnf, Groups, projected
from kbc.budget import Budget
from kbc.sat.oracle import Oracle

Literal = int
Clause = list[Literal]
Counterexample = list[Literal]


class CompactSolver:
    """A solver that renumbers variables densely, so that its cost depends only on those in use."""

    def __init__(self, clauses: Iterable[Sequence[int]] = ()) -> None:
        self._solver = Oracle(Cnf(0, 0, [], []))
        self._numbers: dict[int, int] = {}
        self._variables = [0]
        self.add(clauses)

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        flat = [literal for clause in clauses for literal in (*self._inner(clause), 0)]
        self._solver.add(flat, len(self._numbers))

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.prefer(self._known(literals))

    def solve(self, assumptions: Sequence[int], budget: Budget) -> bool:
        return self._solver.solve(self._known(assumptions), budget)

    def model(self) -> set[int]:
        return self._outer(self._solver.model())

    def core(self) -> set[int]:
        return self._outer(self._solver.core())

    def _inner(self, literals: Sequence[int]) -> list[int]:
        numbers = self._numbers
        for literal in literals:
            if abs(literal) not in numbers:
                numbers[abs(literal)] = len(self._variables)
                self._variables.append(abs(literal))
        return [numbers[x] if x > 0 else -numbers[-x] for x in literals]

    def _known(self, literals: Sequence[int]) -> list[int]:
        inner = self._inner(literals)
        self._solver.add([], len(self._numbers))
        return inner

    def _outer(self, literals: Iterable[int]) -> set[int]:
        variables = self._variables
        return {variables[x] if x > 0 else -variables[-x] for x in literals}


class CounterexampleSearch:
    """The search for minimal assignments that have a model of `wide`, and none of `narrow`.

    Each of the `choices` is an atom's two literals, true first, or the value atoms of a variable.
    `defining` has the definitions of the helpers in `narrow`.

    Each of the `numbers` is the bits of a chosen variable, lowest first. A counterexample includes
    bits only where the choices do not suffice. With `numbers`, `wide` must have the same helpers as
    `narrow`. The atoms `implied` follow from the chosen ones, if need be by the clauses `assumed`.
    They may appear in a counterexample that the caller has widened.
    """

    def __init__(
        self,
        wide: Groups,
        narrow: Groups,
        defining: Cnf,
        choices: Sequence[Sequence[int]],
        budget: Budget,
        numbers: Sequence[Sequence[int]] = (),
        implied: Iterable[int] = (),
        assumed: Sequence[Clause] = (),
    ) -> None:
        self._budget = budget
        self._numbers = numbers
        self._literals = [literal for choice in choices for literal in choice]
        atoms = {abs(literal) for literal in self._literals}
        atoms.update(implied, *numbers)
        gates = _gates_over(defining, atoms, budget)
        self._fresh = count(max(wide.variables, narrow.variables) + 1)
        # `wide` may use the numbers of the gates for something else.
        moved = {gate: next(self._fresh) for gate in gates}
        moved |= {-gate: -number for gate, number in moved.items()}

        def renumbered(clauses: Iterable[Clause]) -> list[Clause]:
            return [list(map(moved.get, clause, clause)) for clause in clauses]

        # With bits, both sides share their gates. Otherwise a solver would have to prove two copies
        # of a comparison equal.
        shared = gates if numbers else {}
        self._wide = projected(wide, sorted([*atoms, *shared]), budget)
        self._wide = renumbered(self._wide) if shared else self._wide
        self._wide += assumed
        self._narrow = projected(narrow, sorted([*atoms, *gates]), budget)
        self._narrow = renumbered(self._narrow) if gates else self._narrow
        self._atoms = atoms.union(map(abs, moved.values()))
        definitions = renumbered(chain.from_iterable(gates.values()))
        self._definitions = set(map(frozenset, definitions))
        self._candidates, self._refuter = (
            CompactSolver(self._wide + definitions),
            CompactSolver(self._narrow),
        )
        self._candidates.prefer([-atom for atom in atoms])
        self.is_complete = True

    def search(
        self, most_per_part: int, widen: Callable[[Counterexample], Counterexample] = list
    ) -> Iterator[Counterexample]:
        """Yield minimal counterexamples, until every counterexample extends one of them.

        A part is abandoned after `most_per_part` of them, and `is_complete` is then false. Each is
        first passed to `widen`, which may return one that covers more assignments.
        """
        direct = [c for c in self._narrow if self._atoms.issuperset(map(abs, c))]
        direct = [clause for clause in direct if frozenset(clause) not in self._definitions]
        searches = [self._breaking(clause) for clause in sorted(direct, key=len)]
        searches += [self._refuting(part) for part in sorted(self._parts(), key=len)]
        for done, search in enumerate(searches):
            self._budget.check(done)
            for found, assignment in enumerate(search):
                if found == most_per_part:
                    self.is_complete = False
                    break
                example = widen(self._generalised(assignment))
                self._candidates.add([[-literal for literal in example]])
                yield example

    def needed(self, examples: Sequence[Counterexample]) -> list[bool]:
        """Flag the counterexamples to keep. In turn, each is dropped if those left cover it."""
        # Each switch excludes one counterexample. `onwards[i]` turns on the switches from i on.
        switches, onwards = (
            [next(self._fresh) for _ in range(len(examples) + 1)] for _ in range(2)
        )
        solver = CompactSolver(self._wide)
        for place, example in enumerate(examples):
            on, here, later = switches[place], onwards[place], onwards[place + 1]
            solver.add([[-on, *(-x for x in example)], [-here, on], [-here, later]])
        kept = []
        for place, example in enumerate(examples):
            self._budget.check()
            kept.append(solver.solve([*example, onwards[place + 1]], self._budget))
            solver.add([[switches[place] if kept[-1] else -switches[place]], [-onwards[place]]])
        return kept

    def _breaking(self, clause: Clause) -> Iterator[list[int]]:
        """Yield assignments that falsify a clause which has only chosen atoms."""
        while self._candidates.solve([-literal for literal in clause], self._budget):
            yield self._assignment(self._candidates.model())

    def _refuting(self, part: list[Clause]) -> Iterator[list[int]]:
        """Yield assignments for which a part has no model. The caller must exclude each one."""
        atoms, budget, candidates = self._atoms, self._budget, self._candidates
        # Each clause that has chosen atoms is split into their literals and the others.
        mixed = [
            (
                tuple(x for x in clause if abs(x) in atoms),
                [x for x in clause if abs(x) not in atoms],
            )
            for clause in part
            if not atoms.isdisjoint(map(abs, clause))
        ]
        uses = Counter(literal for clause in part for literal in clause if abs(literal) in atoms)
        helps = Counter(literal for _, others in mixed for literal in others)
        # Prefer assignments that falsify many of the part's literals, since a model for such an
        # assignment serves the most others.
        straining = [-literal for literal in uses if uses[literal] >= uses[-literal]]
        helpful = [literal for literal in helps if helps[literal] >= helps[-literal]]
        own = set(map(abs, uses))
        solver, active = CompactSolver(part), next(self._fresh)
        breaks: dict[tuple[int, ...], int] = {}
        try:
            while True:
                budget.check()
                candidates.prefer(straining)
                if not candidates.solve([active], budget):
                    return
                values = candidates.model()
                solver.prefer(helpful)
                if not solver.solve([x for x in values if abs(x) in own], budget):
                    yield self._assignment(values)
                    continue
                model = solver.model()
                unmet = dict.fromkeys(chosen for chosen, rest in mixed if model.isdisjoint(rest))
                for chosen in unmet:
                    if chosen not in breaks:
                        breaks[chosen] = next(self._fresh)
                        candidates.add([-breaks[chosen], -literal] for literal in chosen)
                candidates.add([[-active, *map(breaks.__getitem__, unmet)]])
        finally:
            candidates.add([-variable] for variable in (active, *breaks.values()))

    def _parts(self) -> Iterator[list[Clause]]:
        """Split the clauses that have unchosen variables into parts that share none of those."""
        places = defaultdict(list)
        for place, clause in enumerate(self._narrow):
            for variable in set(map(abs, clause)) - self._atoms:
                places[variable].append(place)
        while places:
            pending = places.popitem()[1]
            found = set(pending)
            while pending:
                for literal in self._narrow[pending.pop()]:
                    new = set(places.pop(abs(literal), ())) - found
                    found |= new
                    pending += new
            yield [self._narrow[place] for place in sorted(found)]

    def _assignment(self, model: Set[int]) -> list[int]:
        bits = (bit if bit in model else -bit for number in self._numbers for bit in number)
        return [*(literal for literal in self._literals if literal in model), *bits]

    def _generalised(self, assignment: list[int]) -> Counterexample:
        """Shrink an assignment. Bits are dropped from the lowest up, so that ranges remain."""
        bits = [[x for x in assignment if abs(x) in number] for number in self._numbers]
        chosen = assignment[: len(assignment) - sum(map(len, bits))]

        def is_possible(own: Iterable[int]) -> bool:
            return self._refuter.solve([*chosen, *own], self._budget)

        if not (bits and is_possible([])):
            return self._shrunk(chosen, [])
        for own in bits:
            others = [literal for each in bits if each is not own for literal in each]
            while own and not is_possible([*others, *own[1:]]):
                del own[0]
        return self._shrunk(chosen, list(chain.from_iterable(bits)))

    def _shrunk(self, assignment: list[int], needed: list[int]) -> Counterexample:
        """Add to `needed` a minimal subset of the assignment that leaves `narrow` no model.

        Only positive literals are used if they are enough.
        """
        refuter, budget = self._refuter, self._budget
        if refuter.solve([*needed, *(literal for literal in assignment if literal > 0)], budget):
            is_possible = refuter.solve([*needed, *assignment], budget)
            assert not is_possible
        # Negative literals sort first, and so are dropped first.
        undecided = sorted(refuter.core().difference(needed))
        while undecided:
            tried, *undecided = undecided
            if refuter.solve([*needed, *undecided], budget):
                needed.append(tried)
            else:
                core = refuter.core()
                undecided = [literal for literal in undecided if literal in core]
        return sorted(needed, key=abs)


def _gates_over(cnf: Cnf, atoms: Set[int], budget: Budget) -> dict[int, list[Clause]]:
    """Return the helpers whose values follow from these atoms alone, with their definitions."""
    definitions = defaultdict(list)
    for place in budget.watching(range(cnf.definition_count)):
        clause = cnf[place]
        definitions[max(map(abs, clause))].append(clause)
    known, gates = set(atoms), {}
    for helper, clauses in sorted(definitions.items()):
        known.add(helper)
        if known.issuperset(map(abs, chain.from_iterable(clauses))):
            gates[helper] = clauses
        else:
            known.remove(helper)
    return gates
