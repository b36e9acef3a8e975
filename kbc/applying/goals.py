"""The nearest record for which a formula holds, which is more than being possible."""

import warnings
from collections import defaultdict
from collections.abc import Container, Hashable, Iterator, Sequence

from kbc._native import Cnf
from kbc.applying.bounded_cache import Latest
from kbc.applying.cell_literals import Dial, Solve
from kbc.applying.equations import computed_bits
from kbc.applying.moves import Changes, RecordCell, RecordCells
from kbc.applying.nearest_by_solver import Nearest, SolverSearch
from kbc.applying.preferred import Preferences
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import Context
from kbc.context.fitting import fitted_rules
from kbc.context.reading import formula_source
from kbc.deciding.workbench import Workbench
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import Xag
from kbc.errors import InputWarning
from kbc.language.syntax import atoms_in

_MOST_SEARCHES = 8


class Goal:
    """A formula that records are to make true."""

    def __init__(self, context: Context, want: str, keep: frozenset[str], budget: Budget) -> None:
        source = formula_source("want", want)
        rules, _ = fitted_rules(context, (), budget, source)
        self._vocabulary = vocabulary = rules.vocabulary
        self._keep, self._budget, self._xag = keep, budget, Xag()
        self._wire = rules.read(self._xag, source, budget)
        self._preferences = Preferences(rules, budget)
        self._searches = Latest[ProvingSearch](_MOST_SEARCHES)
        self.cells = RecordCells(rules, budget)
        network = self._preferences.network
        self._inputs = set(network.inputs)
        unfit = {*network.free, *keep, *self.cells.nullable}
        self._fillable = [name for name in network.inputs if name not in unfit]
        self._results = {*vocabulary.outputs, *network.deciders} - set(network.inputs)
        # With no inputs, these might have helped if they could be filled in.
        own = {
            vocabulary.choices.get(a, (vocabulary.owners.get(a, a),))[0] for a in vocabulary.atoms
        }
        self._choices = (
            set() if network.inputs else own - {"", *vocabulary.abnormal} - self._results
        )
        # Without declared inputs, a name that the formula speaks of is a choice like any other.
        if vocabulary.inputs:
            for atom in atoms_in(rules.reader.ground(source, budget)):
                owner = vocabulary.owners.get(atom.name) or atom.name
                self._results.add(vocabulary.choices.get(atom.name, (owner,))[0])
            self._results -= set(network.inputs)

    def changes(self, cells: Sequence[RecordCell]) -> Changes | None:
        """Change the inputs, and then bring any stored results up to date.

        To write `approve` over a stored decision gets no loan approved. So what the rules decide is
        left out while the inputs are chosen. A column that is neither may stay or be left out.
        """
        keep, names = self._keep, {cell.name for cell in cells}
        results = (names & self._results) - keep
        has_inputs = bool(self._vocabulary.inputs)
        others = names - self._inputs - results - keep if has_inputs else set()
        others_held = {c.name for c in cells if c.name in others and c.state != "invalid"}
        if results or others:
            is_valid = all(cell.state != "invalid" for cell in cells)
            if is_valid and self._nearest(cells, names) is not None:
                return {}
        unknown = [self.cells.cell(name, "unknown") for name in self._fillable if name not in names]
        tries = []
        for held in (others_held, set()) if others_held else (others_held,):
            stored = (results | others) - held
            own = [*unknown, *(cell for cell in cells if cell.name not in stored)]
            found = self._nearest(own, keep | held)
            rest = self._updates(cells, found.changes, stored) if found else None
            if found and rest is not None:
                tries.append(((len(found.changes), found.cost, len(rest)), found.changes | rest))
        if not tries and self._choices - names:
            self._choices = set()  # Once is enough.
            message = "a change fills in an unknown cell only if the base declares it an input"
            warnings.warn(InputWarning(f"{message}, so other changes may do"), stacklevel=2)
        return min(tries, key=lambda each: each[0])[1] if tries else None

    def _updates(
        self, cells: Sequence[RecordCell], changes: Changes, stored: set[str]
    ) -> Changes | None:
        if not stored:
            return {}
        own = [cell for cell in cells if cell.name not in changes]
        own += (self.cells.cell(name, "valid", value) for name, value in changes.items())
        found = self._nearest(own, {cell.name for cell in own} - stored)
        return found and found.changes

    def _nearest(self, cells: Sequence[RecordCell], kept: Container[str]) -> Nearest | None:
        def make() -> ProvingSearch:
            cnf = self._preferences.clauses(fixed)
            return ProvingSearch(cnf, self._xag, self._wire, self._vocabulary, self._budget)

        nulls = (cell.axis.null for cell in cells if cell.axis.null)
        fixed = self._preferences.fixed_by([*(cell.name for cell in cells), *nulls])
        return self._searches.get(fixed, make).nearest(cells, kept)


class ProvingSearch(SolverSearch):
    """A record will do if it has a model in which the wire holds, and none in which it fails.

    One solver proposes records, and another looks for a counterexample. The values that this gives
    to the unknown atoms then rule out every record that they would be a counterexample to.
    """

    def __init__(
        self, cnf: Cnf, xag: Xag, wire: int, vocabulary: Vocabulary, budget: Budget
    ) -> None:
        self._failing = conjoin(cnf, xag, [-wire], budget)
        self._doubter = Workbench(self._failing, vocabulary.number, budget)
        super().__init__(conjoin(cnf, xag, [wire], budget), vocabulary, budget)

    def start(self) -> None:
        super().start()
        # What is learned holds for all the records that know the same names.
        self._switches: dict[Hashable, int] = defaultdict(self.bench.fresh)

    def solver_for(self, dials: Sequence[Dial]) -> Solve:
        bench, vocabulary = self.bench, self.vocabulary
        known: dict[int, int] = {}  # For each atom, this literal says that the record settles it.
        has_value = {dial.cell.name: dial.has_value for dial in dials}
        # A column may name one value of a variable, and is then known whatever the variable is.
        for dial in sorted(dials, key=lambda each: each.has_value == bench.true):
            known |= dict.fromkeys(vocabulary.atoms_of(dial.cell.name), dial.has_value)
            if dial.cell.axis.null:
                known[dial.null] = dial.has_value if dial.cell.state == "unknown" else bench.true
        for atom in vocabulary.numbers.relations_among(has_value):
            own = map(has_value.__getitem__, vocabulary.numbers.variables_of(atom))
            known[vocabulary.number(atom)] = bench.all_of(own)
        switch = self._switches[frozenset(known.items())]

        def solve(assumptions: Sequence[int]) -> set[int] | None:
            while bench.solve([switch, *assumptions]):
                model = bench.model().literals
                record = [a if a in model else -a for a, where in known.items() if where in model]
                if not self._doubter.solve(record):
                    return model
                for example in self._counterexamples(record):
                    for same in self._imitations(example, model, known, has_value):
                        bench.add([-switch, *self._ways_to_break(same)])
            return None

        return solve

    def _counterexamples(self, record: list[int]) -> list[set[int]]:
        """Take unknown numbers to their extremes, where each rules out the most records."""
        doubter, settled = self._doubter, set(map(abs, record))
        bits = [bit for bit in self.vocabulary.bit_order if bit not in settled]
        if not bits:
            return [doubter.model().literals]
        found: list[set[int]] = []
        for sign in (1, -1):
            model, chosen = found[-1] if found else doubter.model().literals, list(record)
            for wanted in (sign * bit for bit in bits):
                if wanted not in model and doubter.solve([*chosen, wanted]):
                    model = doubter.model().literals
                chosen.append(wanted if wanted in model else -wanted)
            found.append(model)
        return found[:1] if found[0] is found[1] else found

    def _imitations(
        self, example: set[int], model: set[int], known: dict[int, int], names: Container[str]
    ) -> Iterator[dict[int, int]]:
        """Yield ways to restate a counterexample for any proposed record, as a literal for each.

        Any way is sound, since a record that will do has no counterexample at all. But one in which
        a computed number stays as it is would rule out only the records that give that very number.
        """
        bench, vocabulary = self.bench, self.vocabulary
        same: dict[int, int] = {}
        for atom in range(1, self._failing.atoms + 1):
            sign = 1 if atom in example else -1
            same[atom] = sign * bench.any_of([-known.get(atom, -bench.true), sign * atom])
        computed = computed_bits(bench, vocabulary, example, names, same)
        shared: dict[int, int] = {}
        for name, coding in vocabulary.numbers.coded.items():
            bits = [] if name in names else vocabulary.numbers_of(coding.bits)
            if all((bit in model) == (bit in example) for bit in bits):
                shared |= {bit: bit for bit in bits}
        # The proposal's own bits need no new gates, so they are better where they will do.
        if not shared or computed.keys() - shared.keys():
            yield same | computed
        if shared:
            yield same | computed | shared

    def _ways_to_break(self, atoms: dict[int, int]) -> set[int]:
        """Return literals of which one holds unless those for the atoms are a counterexample."""
        bench, same = self.bench, atoms | {-atom: -own for atom, own in atoms.items()}
        causes, constraints = self._parts
        for helper, clauses in self.budget.watching(causes):
            own = bench.any_of([bench.all_of([same[-x] for x in rest]) for rest in clauses])
            same[helper], same[-helper] = own, -own
        return {bench.all_of([same[-x] for x in c]) for c in self.budget.watching(constraints)}

    @cached_property
    def _parts(self) -> tuple[list[tuple[int, list[list[int]]]], list[list[int]]]:
        """Each helper with the rests of the clauses that can force it, and the constraints."""
        cnf = self._failing
        clauses = list(self.budget.watching(cnf))
        causes: dict[int, list[list[int]]] = {h + 1: [] for h in range(cnf.atoms, cnf.variables)}
        for clause in clauses[: cnf.definition_count]:
            helper = max(clause, key=abs)
            if helper > 0 and -helper not in clause:
                causes[helper].append([x for x in clause if x != helper])
        return list(causes.items()), clauses[cnf.definition_count :]
