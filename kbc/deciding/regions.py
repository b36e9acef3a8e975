"""Describes a set of inputs by boxes, given only a solver and one point of the set at a time.

The caller states a claim by its *violations*: lists of assumptions, each of which is satisfiable
only where the claim may fail. A box grows from its point for as long as no violation is satisfiable
inside it. A claim about all models, such as "the output is 5", gives a violation directly: a model
with another value. A claim that some model exists needs a `Projection`.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from kbc._native import ALWAYS, Cnf, Groups, projected
from kbc.budget import Budget
from kbc.deciding.workbench import Assignment, Clause, Workbench, flat
from kbc.encoding.axes import Axis, places_in, run_mask
from kbc.encoding.formulas import add_formula
from kbc.encoding.threshold import at_most_one
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Model, Vocabulary
from kbc.encoding.xag import Xag
from kbc.errors import LimitError
from kbc.language.coding import Coding
from kbc.language.domains import Domain
from kbc.language.regions import set_text

Violations = Sequence[Sequence[int]]  # Each is a conjunction that must be unsatisfiable in a box.
# A set of inputs may take exponentially many boxes. If the cells and the relations cannot describe
# it, as with a sloping line, it takes about as many boxes as it has values. So boxes that have to
# fix bits get a lower limit.
MOST_REGIONS, _MOST_BY_BITS = 500, 16


class TooManyRegions(LimitError):
    def __init__(self) -> None:
        super().__init__("some inputs take too many ranges to list them all")


@dataclass(frozen=True)
class Region:
    """A box, with an example inside it. Where cells are too coarse, `bits` fixes high bits too."""

    box: tuple[int, ...]
    bits: tuple[int, ...]
    example: Model

    @property
    def corner(self) -> list[int]:
        """Its lowest place on each axis, by which regions are put in order."""
        return [mask & -mask for mask in self.box]


class Space:
    """The inputs of one or two bases, on a workbench that their `Side`s then share.

    It has an axis for each input, and one for each relation among the inputs, such as `a < b`.
    """

    def __init__(
        self, vocabularies: Sequence[Vocabulary], inputs: Sequence[str], budget: Budget
    ) -> None:
        relations = {
            atom: each.numbers.relations[atom]
            for each in vocabularies
            for atom in each.numbers.relations_among(inputs)
        }
        self._inputs = [Axis(name, *vocabularies) for name in inputs]
        self.axes = [*self._inputs, *(Axis(atom) for atom in relations)]
        atoms = (axis.coding.atoms if axis.coding else axis.atoms for axis in self.axes)
        self.numbers = {name: n for n, name in enumerate(dict.fromkeys(chain(*atoms)), 1)}
        self.relations = list(relations)
        number, xag = self.numbers.__getitem__, Xag()
        encoder = Encoder(xag, len(self.numbers), budget)
        codings = [axis.coding for axis in self._inputs if axis.coding]
        # Each base may allow only some of the values, and says so among its own clauses.
        whole = (Coding(c.name, c.domain, c.cuts, c.is_binary).axiom() for c in codings)
        for axiom in filter(None, (*whole, *relations.values())):
            encoder.require(add_formula(xag, axiom, lambda atom: number(atom.name), budget))
        for axis in self._inputs:
            if not (axis.coding or axis.is_an_atom):
                own = list(map(number, axis.atoms))
                encoder.require(xag.all_of([xag.any_of(own), at_most_one(xag, own)]))
        count = len(self.numbers)
        self.bench = Workbench(Cnf(count, count, [], []), number, budget)
        axioms, _ = self.bench.copy(encoder.cnf(count), {n: n for n in range(1, count + 1)})
        self.axioms = set(axioms)
        for clause in axioms:
            self.bench.add(clause)
        self.chosen = set(self.numbers.values())  # the variables whose values a point determines
        self._bits = [list(map(number, coding.bits)) for coding in codings if coding.bits]
        self.allow_regions(MOST_REGIONS)

    def find(self, assumptions: Sequence[int]) -> Assignment | None:
        """Look for a point, with small numbers since it may become an example."""
        return self.bench.plainest(assumptions, [bit for own in self._bits for bit in own[::-1]])

    def point(self, model: Assignment) -> list[int]:
        return list(model.agreeing(self.numbers.values()))

    def literals(self, region: Region) -> list[int]:
        return [*self.bench.inside(self.axes, region.box), *region.bits]

    def text(self, region: Region) -> str:
        texts = [axis.text(mask) for axis, mask in zip(self.axes, region.box, strict=True)]
        for at, axis in enumerate(self.axes):
            bits = [self.numbers[bit] for bit in axis.coding.bits] if axis.coding else []
            fixed = [n for n, bit in enumerate(bits) if bit in map(abs, region.bits)]
            if axis.coding and fixed:
                first = sum(1 << n for n in fixed if bits[n] in region.bits)
                values = axis.values(region.box[at])
                assert isinstance(values, Domain)
                values &= axis.coding.of_runs([(first, first + (1 << fixed[0]) - 1)])
                texts[at] = set_text(axis.name, values, axis.coding.domain)
        return " & ".join(text for text in texts if text != "true") or "true"

    def allow_regions(self, most: int) -> None:
        """Start a new question, for which `around` may make up to `most` boxes."""
        self._left, self._left_by_bits = most, _MOST_BY_BITS

    def around(self, model: Assignment, violations: Violations) -> Region:
        """Grow a box around a model's point, at which no violation may be satisfiable.

        Raise TooManyRegions if the allowance of boxes is spent.
        """
        box = tuple(1 << axis.place(model) for axis in self.axes)
        region = Region(box, (), {axis.name: axis.value(model) for axis in self._inputs})
        self._left -= 1
        if not self._holds(region, violations):
            self._left_by_bits -= 1
            region = self._with_bits(region, model, violations)
        if min(self._left, self._left_by_bits) < 0:
            raise TooManyRegions
        return self._grown(region, violations)

    def tidied(self, regions: Sequence[Region], care: Sequence[int]) -> list[Region]:
        """Cover the same inputs with fewer and wider boxes. Inputs outside `care` do not matter."""
        bench = self.bench

        def outside(region: Region) -> int:
            return -bench.all_of(self.literals(region))

        beyond = [*care, bench.all_of(map(outside, regions))]
        wider: list[Region] = []
        for region in regions:
            if bench.solve([*care, *self.literals(region), *map(outside, wider)]):
                wider.append(self._grown(region, [beyond]))
        for region in wider.copy():
            others = [each for each in wider if each is not region]
            if not bench.solve([*care, *self.literals(region), *map(outside, others)]):
                wider = others
        return sorted(wider, key=lambda region: region.corner)

    def _holds(self, region: Region, violations: Violations) -> bool:
        literals = self.literals(region)
        return not any(self.bench.solve([*violation, *literals]) for violation in violations)

    def _with_bits(self, region: Region, model: Assignment, violations: Violations) -> Region:
        """Fix all the bits of a point, and then free as many as possible, from the lowest up."""
        bits = [list(model.agreeing(own)) for own in self._bits]
        for own in bits:
            others = [literal for each in bits if each is not own for literal in each]
            while own and self._holds(replace(region, bits=(*others, *own[1:])), violations):
                del own[0]
        return replace(region, bits=tuple(chain(*bits)))

    def _grown(self, region: Region, violations: Violations) -> Region:
        """Widen a region as far as the violations allow.

        Axes that no unsatisfiable core uses are freed first, and then any other that can be freed
        whole. The rest grow value by value, or by bisection if they are ordered.
        """
        bench, box, used = self.bench, list(region.box), set[int]()
        for violation in violations:
            if bench.solve([*violation, *self.literals(region)]):
                raise AssertionError("a region violates its claim")
            used |= bench.core()

        def holds(at: int, mask: int) -> bool:
            return self._holds(replace(region, box=(*box[:at], mask, *box[at + 1 :])), violations)

        for at, axis in enumerate(self.axes):
            box[at] = axis.full if used.isdisjoint(bench.within(axis, box[at])) else box[at]
        for at, axis in enumerate(self.axes):
            box[at] = axis.full if box[at] == axis.full or holds(at, axis.full) else box[at]
        for at, axis in enumerate(self.axes):
            if box[at] == axis.full or axis.is_an_atom:
                continue
            if not axis.is_ordered:
                for place in places_in(axis.full & ~box[at]):
                    box[at] |= holds(at, 1 << place) << place
                continue
            start, end = (box[at] & -box[at]).bit_length() - 1, box[at].bit_length()
            below = [run_mask(place, end) for place in range(start - 1, -1, -1)]
            start -= bisect_left(below, True, key=lambda mask: not holds(at, mask))
            above = [run_mask(start, place + 1) for place in range(end, axis.size)]
            end += bisect_left(above, True, key=lambda mask: not holds(at, mask))
            box[at] = run_mask(start, end)
        return replace(region, box=tuple(box))


class Projection:
    """Finds sets of inputs for which some clauses have a model.

    Most variables other than the inputs are eliminated by resolution. Fixing the rest at one
    model's values leaves clauses over the inputs alone. Wherever those hold, the same values give a
    model.
    """

    def __init__(self, space: Space, clauses: Collection[Clause]) -> None:
        self._bench = bench = space.bench
        own = set(space.chosen)
        for gate, definition in bench.budget.watching(bench.definitions.items()):
            if all(abs(x) in own or abs(x) == gate for clause in definition for x in clause):
                own.add(gate)
        every = [*clauses, *self._definitions(chain(*clauses), own)]
        groups = Groups(
            Cnf(bench.variables, bench.variables, [], flat(every)), [ALWAYS] * len(every)
        )
        self._clauses = [
            (tuple(x for x in clause if abs(x) in own), [x for x in clause if abs(x) not in own])
            for clause in projected(groups, sorted(own), bench.budget)
        ]

    def beyond(self, model: Assignment) -> int:
        """Return a literal for the inputs that fail with this model's other values."""
        bench = self._bench
        unmet = dict.fromkeys(own for own, rest in self._clauses if model.literals.isdisjoint(rest))
        return bench.any_of(-bench.any_of(clause) for clause in bench.budget.watching(unmet))

    def _definitions(self, literals: Iterable[int], known: Collection[int]) -> list[Clause]:
        """Return the clauses of the gates that some literals depend on, down to `known` ones."""
        definitions, found = self._bench.definitions, list[Clause]()
        seen, pending = set(known), list(literals)
        while pending:
            if (variable := abs(pending.pop())) not in seen:
                seen.add(variable)
                found += definitions.get(variable, ())
                pending += chain(*definitions.get(variable, ()))
        return found
