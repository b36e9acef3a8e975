"""Evaluates an output at one point of the inputs: it has one value, several, or no model.

A `Side` places a base in a `Space`, and a `Copy` is one instance of its clauses there. Copies share
only the inputs, so an output is undecided where two copies can give it different values. Each
outcome comes with the violations that `regions` needs to grow the point into a box.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

from kbc._native import ALWAYS, Cnf
from kbc.caching import cached_property
from kbc.deciding.network import Network
from kbc.deciding.regions import Projection, Space, Violations
from kbc.deciding.workbench import Assignment, Clause
from kbc.diagnosis.situations import determined
from kbc.diagnosis.subjects import sole_subjects
from kbc.encoding.axes import Axis
from kbc.language.syntax import Value


class Copy:
    """One instance of a base's clauses on a space's workbench. They hold if `switch` is true."""

    def __init__(self, side: "Side", cnf: Cnf) -> None:
        self._vocabulary, self._bench = side.network.vocabulary, side.space.bench
        clauses, self._numbers = self._bench.copy(cnf, side.shared)
        known = side.space.axioms
        self.clauses: list[Clause] = [*(c for c in clauses if c not in known), *side.lacking]

    @cached_property
    def switch(self) -> int:
        return self._bench.switch(self.clauses)

    def literal(self, atom: str) -> int:
        """Return this copy's literal for an atom, which is false if the base lacks it."""
        number = self._vocabulary.find(atom)
        return self._numbers[number] if number else -self._bench.true

    def holds(self, model: Assignment, atom: str) -> bool:
        return self.literal(atom) in model.literals


class Side:
    """One base in a space.

    `shared` maps the base's input atoms to the space's variables. `lacking` has unit clauses that
    deny the values which only the other base declares.
    """

    def __init__(self, network: Network, space: Space) -> None:
        self.network, self.space = network, space
        vocabulary, bench = network.vocabulary, space.bench
        pairs = zip(vocabulary.numbers_of(space.numbers), space.numbers.values(), strict=True)
        self.shared = {own: number for own, number in pairs if own}
        listed = (axis for axis in space.axes if axis.name in vocabulary.variables)
        atoms = (atom for axis in listed for atom in axis.atoms if atom not in vocabulary)
        self.lacking = [(-space.numbers[atom],) for atom in atoms]
        if vocabulary.numbers.related:
            # A variable that an equation computes from the inputs is shared like an input.
            clauses, atoms_given = determined(network.context, network.inputs, network.budget)
            for atom in atoms_given:
                space.chosen.add(self.shared.setdefault(atom, bench.fresh()))
            for own in clauses:
                bench.add([self.shared[abs(x)] * (1 if x > 0 else -1) for x in own])
            # The atoms of those variables need their meanings even where no rule is in force.
            for clause in Copy(self, self._only(())).clauses if atoms_given else ():
                if max(map(abs, clause)) > len(space.numbers):
                    bench.add(clause)

    def clauses(self, output: str | None) -> Cnf:
        """Return clauses for an output's preferred models, without the tables it does not need.

        With no output, they have all the models, and serve to tell whether there is one.
        """
        network = self.network
        cnf, owners = network.exactly(network.feeders(output) if output else ())
        cnf = cnf.keeping(self._without_relations(cnf, owners))
        return network.preferred(cnf) if output else cnf

    @cached_property
    def expected(self) -> int:
        """A literal for the inputs being *expected*: allowed by the rules about inputs alone."""
        cnf, owners = self.network.rules(())
        vocabulary = self.network.vocabulary
        results = {name for table in self.network.given for name in table.results}
        names = [name for name in self.network.inputs if name not in results]
        atoms = [atom for name in names for atom in vocabulary.atoms_of(name)]
        atoms += vocabulary.numbers_of(vocabulary.numbers.relations_among(names))
        inputs = dict.fromkeys(atoms, "input")
        rules = sole_subjects(cnf, owners, inputs, self.network.budget)
        given = (rule for table in self.network.given for rule in table.rules)
        return Copy(self, self._only([*rules, *given])).switch

    @cached_property
    def possible(self) -> Copy:
        """A copy that is satisfiable for exactly the inputs that have a model."""
        return Copy(self, self.clauses(None))

    @cached_property
    def models(self) -> Projection:
        return Projection(self.space, self.possible.clauses)

    def without_a_model(self, assumptions: Sequence[int], untried: int) -> Iterator[Assignment]:
        """Yield points that have no model, until the caller has excluded them all.

        Inputs that turn out to have a model are excluded here, under the switch `untried`.
        """
        space = self.space
        while model := space.find([untried, *assumptions]):
            models = self.models
            if witness := space.find([self.possible.switch, *space.point(model)]):
                space.bench.add([-untried, models.beyond(witness)])
            else:
                yield model

    def _only(self, rules: Sequence[int]) -> Cnf:
        """Return the clauses of some rules, and those that say what the atoms mean."""
        cnf, owners = self.network.rules(self.network.given)
        kept = {ALWAYS, *rules}
        flags = zip(self._without_relations(cnf, owners), owners, strict=True)
        return cnf.keeping([flag and owner in kept for flag, owner in flags])

    def _without_relations(self, cnf: Cnf, owners: Sequence[int]) -> list[bool]:
        """Flag the clauses to keep: all except those that define a relation among the inputs.

        The space defines those already, and a solver would have to prove the two definitions equal.
        """
        flags = [True] * len(owners)
        atoms = set(filter(None, self.network.vocabulary.numbers_of(self.space.relations)))
        is_axiom = (owner == ALWAYS for owner in owners)
        for place in compress(range(len(owners)), is_axiom) if atoms else ():
            flags[place] = atoms.isdisjoint(map(abs, cnf[cnf.definition_count + place]))
        return flags


@dataclass(frozen=True)
class Outcome:
    """An output's value at a point, or None if it has no single value.

    The outcome is the same throughout any box in which none of the `violations` is satisfiable.
    """

    value: Value | bool | None
    has_a_model: bool
    violations: Violations


class Output:
    """One output of a side, in the models of `cnf`. It makes a second copy only when needed."""

    def __init__(self, side: Side, name: str, cnf: Cnf) -> None:
        self._side, self._space, self._cnf = side, side.space, cnf
        self.axis = Axis(name, side.network.vocabulary)
        self.atoms = [*self.axis.atoms, *(self.axis.coding.bits if self.axis.coding else ())]
        self.first = Copy(side, cnf)

    @cached_property
    def second(self) -> Copy:
        return Copy(self._side, self._cnf)

    def differs(self, other: "Output", copy: Copy) -> int:
        """Return a literal for this output's `first` copy disagreeing with `other` in `copy`.

        A cell that stands for several values counts as a disagreement by itself.
        """
        bench = self._space.bench
        atoms = dict.fromkeys([*self.atoms, *other.atoms])
        pairs = [(self.first.literal(atom), copy.literal(atom)) for atom in atoms]
        return bench.any_of([bench.unequal(pairs), *map(self.first.literal, self.axis.wide_cells)])

    @cached_property
    def open(self) -> list[int]:
        """Assumptions that are satisfiable exactly where the inputs leave the output open."""
        return [self.first.switch, self.second.switch, self.differs(self, self.second)]

    @cached_property
    def openings(self) -> Projection:
        """The projection of `open` on the inputs."""
        clauses = dict.fromkeys([*self.first.clauses, *self.second.clauses, (self.open[-1],)])
        return Projection(self._space, clauses)

    def at(self, point: Sequence[int]) -> Outcome:
        """Return the outcome at a point, which is a literal for every atom of the space."""
        space, first = self._space, self.first
        model = space.find([first.switch, *point])
        if model is None:
            return Outcome(None, False, [[first.switch]])
        own = list(map(first.literal, self.atoms))
        other = -space.bench.all_of(model.agreeing(own))
        is_wide = any(first.holds(model, atom) for atom in self.axis.wide_cells)
        if is_wide or space.bench.solve([first.switch, other, *point]):
            both = space.find([*self.open, *point])
            assert both is not None
            return Outcome(None, True, [[self.openings.beyond(both)]])
        value = self.axis.value(lambda atom: first.holds(model, atom))
        models = self._side.models
        witness = space.find([self._side.possible.switch, *point])
        assert witness is not None
        return Outcome(value, True, [[first.switch, other], [models.beyond(witness)]])
