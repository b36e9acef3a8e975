"""Finds a minimal set of rules that contradicts a record, or that forces its outputs.

Both are unsatisfiable cores: of the record's facts alone, or of the facts with an output denied. A
core over the whole base is costly, so each is cached with just the facts that it needs, and reused
for any later record that has those facts. It is then minimised again for that record, on a small
solver that holds only the core's rules.
"""

from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from kbc._native import ALWAYS, Cnf, Groups, Reasons
from kbc.applying.bounded_cache import BoundedCache
from kbc.applying.cases import RecordGroup
from kbc.applying.preferred import Preferences
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import Context, RuleContext
from kbc.deciding.workbench import Workbench
from kbc.encoding.axes import Axis
from kbc.encoding.theory import Rule
from kbc.language.syntax import Value
from kbc.sat.oracle import Oracle

# The sizes of the caches. A solver is also dropped once it has twice the variables that it started
# with, and `_SPARE_VARIABLES` more.
_MOST_CORES, _MOST_CLAIMS = 512, 256
_MOST_PARTS, _MOST_BENCHES = 128, 8
_SPARE_VARIABLES = 1000

Claim = tuple[int, ...]  # The literals to be explained. A contradiction has none.


class Core(NamedTuple):
    """Facts and rules that entail a claim. It serves any record that has those facts."""

    facts: frozenset[int]
    rules: tuple[int, ...]


class Reasoner:
    """Explains one record after another, sharing cores and solvers between them."""

    def __init__(self, context: Context, budget: Budget) -> None:
        self._base, self._budget = context, budget
        self._cores = BoundedCache[deque[Core]](_MOST_CLAIMS)
        self._parts = BoundedCache[Reasons](_MOST_PARTS)
        self._benches = BoundedCache[tuple[Workbench, int]](_MOST_BENCHES)
        self._axes: dict[str, Axis] = {}

    def conflict(self, case: RecordGroup) -> frozenset[Rule]:
        """Return a minimal set of rules, hard ones included, that refutes an impossible record."""
        facts = self._facts(case)
        core = self._core(facts, ())
        assert core is not None, "the case has a model"
        return self._minimal([facts], (), core.rules)

    def support(self, case: RecordGroup, decided: Mapping[str, Value | bool]) -> frozenset[Rule]:
        """Return minimal rules from which the values follow in all the preferred models."""
        facts, said = self._facts(case), set[int]()
        for name, value in decided.items():
            said.update(self._literals(name, value))
        if not (claim := tuple(sorted(said.difference(facts)))):
            return frozenset()
        if self._context.vocabulary.abnormal:
            return self._by_default(case, facts, claim)
        core = self._core(facts, claim)
        assert core is not None, "the values do not follow"
        return self._minimal([facts], claim, core.rules)

    def _by_default(self, case: RecordGroup, facts: list[int], claim: Claim) -> frozenset[Rule]:
        """Explain a claim that holds in the preferred models, by collecting cores for them all.

        Take a preferred model that no core covers yet. The claim follows classically from the facts
        and the defaults that this model keeps, if need be with its values for the fixed atoms. That
        gives another core. The rules of all the cores are minimised together at the end.
        """
        vocabulary, fixed = self._context.vocabulary, self._preferences.fixed_by(case.values)
        bench = self._bench(fixed)
        abnormal = vocabulary.numbers_of(vocabulary.abnormal)
        names = sorted(fixed - case.values.keys())
        # Relations go in as atoms. Otherwise a core would use the bits of their numbers, and cover
        # only one value at a time.
        relations = vocabulary.numbers_of(vocabulary.numbers.relations_among(fixed))
        unknown = [*relations, *(atom for name in names for atom in vocabulary.atoms_of(name))]
        unknown += filter(None, vocabulary.numbers_of(vocabulary.fixed))
        cubes, rules, unexplained = [], set[int](), list[int]()
        while bench.solve([*case.literals, *unexplained]):
            model = bench.model()
            own = [*facts, *(-atom for atom in abnormal if atom not in model.literals)]
            core = self._core(own, claim) or self._core([*own, *model.agreeing(unknown)], claim)
            assert core is not None, "the values do not follow"
            cubes.append([*own, *core.facts.difference(own)])
            rules.update(core.rules)
            unexplained.append(-bench.all_of(core.facts.difference(facts)))
        return self._minimal(cubes, claim, tuple(sorted(rules)))

    def _core(self, facts: Sequence[int], claim: Claim) -> Core | None:
        """Return a cached or new core among the facts, or None if the claim can fail."""
        self._budget.check()
        known, own = self._cores.get(claim, lambda: deque(maxlen=_MOST_CORES)), set(facts)
        found = next((core for core in known if core.facts <= own), None)
        if found:
            return found
        first, count = self._context.theory.cnf.variables + 1, len(self._context.theory.rules)
        used = self._clashing([*facts, *range(first, first + count)], claim)
        if used is None:
            return None
        rules = self._shrunk([facts], claim, tuple(sorted(x - first for x in used if x >= first)))
        switches = [first + rule for rule in rules]
        # The fewer facts a core has, the more records it serves. Bits are the first to go.
        used = self._clashing([*switches, *facts], claim) or set()
        needed = [fact for fact in dict.fromkeys(facts) if fact in used]
        for fact in sorted(needed, key=lambda x: abs(x) not in self._bits):
            rest = [other for other in needed if other != fact]
            if self._clashing([*switches, *rest], claim) is not None:
                needed = rest
        known.appendleft(Core(frozenset(needed), tuple(rules)))
        return known[0]

    def _clashing(self, assumptions: Sequence[int], claim: Claim) -> set[int] | None:
        """Return a subset of the assumptions that entails the claim, or None if they do not."""
        used = set[int]()
        for cube in _denials([assumptions], claim):
            if self._switched.solve(cube, self._budget):
                return None
            used |= self._switched.core()
        return used

    def _minimal(
        self, cubes: Sequence[Sequence[int]], claim: Claim, rules: tuple[int, ...]
    ) -> frozenset[Rule]:
        """Shrink a core's rules again, since a record's other facts may make some needless."""
        own = self._context.theory.rules
        return frozenset(own[rule] for rule in self._shrunk(cubes, claim, rules))

    def _shrunk(
        self, cubes: Sequence[Sequence[int]], claim: Claim, rules: tuple[int, ...]
    ) -> list[int]:
        if not rules:
            return []
        part = self._parts.get(rules, lambda: self._part(rules))
        found = part.among(_denials(cubes, claim), rules, self._budget)
        assert found is not None
        return found

    def _part(self, rules: Collection[int]) -> Reasons:
        """Return a native search for minimal reasons that holds only these rules."""
        theory, kept = self._context.theory, {ALWAYS, *rules}
        cnf = theory.cnf.keeping([owner in kept for owner in theory.owners])
        return Reasons(Groups(cnf, [owner for owner in theory.owners if owner in kept]))

    def _bench(self, fixed: frozenset[str]) -> Workbench:
        """Return a solver for the preferred models. One that has grown too large is not reused."""

        def make() -> tuple[Workbench, int]:
            cnf = self._preferences.clauses(fixed)
            return self._preferences.network.workbench(cnf), 2 * cnf.variables + _SPARE_VARIABLES

        bench, most = self._benches.get(fixed, make)
        if bench.variables > most:
            self._benches.forget(fixed)
        return bench

    def _facts(self, case: RecordGroup) -> list[int]:
        return [*case.literals, *self._context.marker_literals(self._budget)]

    def _literals(self, name: str, value: Value | bool) -> Iterable[int]:
        vocabulary = self._context.vocabulary
        if not vocabulary.is_a_variable(name):
            return [vocabulary.number(name) * (1 if value else -1)]
        axis = self._axes.get(name) or self._axes.setdefault(name, Axis(name, vocabulary))
        if axis.coding and axis.coding.bits:
            return vocabulary.literals_of(axis.coding.bits_of(value))
        return [vocabulary.number(axis.atoms[axis.place_of(value)])]

    @cached_property
    def _context(self) -> RuleContext:
        return self._base.rules(self._budget)

    @cached_property
    def _preferences(self) -> Preferences:
        return Preferences(self._context, self._budget)

    @cached_property
    def _bits(self) -> set[int]:
        return set(self._context.vocabulary.bit_order)

    @cached_property
    def _switched(self) -> Oracle:
        """A solver in which each rule has a selector variable, numbered after all the others."""
        theory = self._context.theory
        cnf, first, flat = theory.cnf, theory.cnf.variables + 1, list[int]()
        for place, owner in self._budget.watching(enumerate(theory.owners, cnf.definition_count)):
            flat += cnf[place]
            flat += (0,) if owner == ALWAYS else (-first - owner, 0)
        variables = cnf.variables + len(theory.rules)
        return Oracle(Cnf(cnf.atoms, variables, cnf.definitions(), flat))


def _denials(cubes: Iterable[Sequence[int]], claim: Claim) -> list[Sequence[int]]:
    """Return the ways in which some cube holds and the claim does not."""
    return [[*cube, -x] for cube in cubes for x in claim] if claim else list(cubes)
