"""Finds the nearest record for which a formula is certain to hold. This is `apply --want`.

It is not enough that the changed record has a model in which the formula holds. The formula must
hold in all its preferred models, whatever the unknown cells turn out to be. `ProvingSearch` solves
that exists-forall problem by counterexample-guided refinement, and `Goal` decides which cells it
may change.
"""

import warnings
from collections import defaultdict
from collections.abc import Container, Hashable, Iterator, Sequence

from kbc._native import Cnf
from kbc.applying.bounded_cache import BoundedCache
from kbc.applying.cell_literals import CellEncoding, Solve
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
    """A formula that records are to make true, without changing the names in `keep`."""

    def __init__(self, context: Context, want: str, keep: frozenset[str], budget: Budget) -> None:
        source = formula_source("want", want)
        rules, _ = fitted_rules(context, (), budget, source)
        self._vocabulary = vocabulary = rules.vocabulary
        self._keep, self._budget, self._xag = keep, budget, Xag()
        self._wire = rules.read(self._xag, source, budget)
        self._preferences = Preferences(rules, budget)
        self._searches = BoundedCache[ProvingSearch](_MOST_SEARCHES)
        self.cells = RecordCells(rules, budget)
        network = self._preferences.network
        self._inputs = set(network.inputs)
        unfit = {*network.free, *keep, *self.cells.nullable}
        self._fillable = [name for name in network.inputs if name not in unfit]
        self._results = {*vocabulary.outputs, *network.deciders} - set(network.inputs)
        # Only declared inputs are ever filled in. If the base has none, these are the names that
        # might have helped, which `changes` warns about.
        own = {
            vocabulary.choices.get(a, (vocabulary.owners.get(a, a),))[0] for a in vocabulary.atoms
        }
        self._choices = (
            set() if network.inputs else own - {"", *vocabulary.abnormal} - self._results
        )
        # If inputs are declared, any other name in the formula counts as a result. Otherwise it can
        # be changed like any other cell.
        if vocabulary.inputs:
            for atom in atoms_in(rules.reader.ground(source, budget)):
                owner = vocabulary.owners.get(atom.name) or atom.name
                self._results.add(vocabulary.choices.get(atom.name, (owner,))[0])
            self._results -= set(network.inputs)

    def changes(self, cells: Sequence[RecordCell]) -> Changes | None:
        """Change the inputs, and then bring any results that the record stores up to date.

        Writing `approve` over a stored decision does not get a loan approved, so the results are
        left out while the inputs are chosen. The columns that are neither inputs nor results are
        tried both ways, held fixed and left out, and the better answer is taken.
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
            self._choices = set()  # Warn only once.
            message = "a change fills in an unknown cell only if the base declares it an input"
            warnings.warn(InputWarning(f"{message}, so other changes may do"), stacklevel=2)
        return min(tries, key=lambda each: each[0])[1] if tries else None

    def _updates(
        self, cells: Sequence[RecordCell], changes: Changes, stored: set[str]
    ) -> Changes | None:
        """Return the changes that the `stored` cells need after `changes`, if any will do."""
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
    """Accepts a record if it has a model in which `wire` holds, and none in which it fails.

    One solver proposes records, and a second looks for a counterexample: a model of the record in
    which the wire fails. The counterexample's values for the unknown atoms are then used to rule
    out every record that they would refute too.
    """

    def __init__(
        self, cnf: Cnf, xag: Xag, wire: int, vocabulary: Vocabulary, budget: Budget
    ) -> None:
        self._failing = conjoin(cnf, xag, [-wire], budget)
        self._refuter = Workbench(self._failing, vocabulary.number, budget)
        super().__init__(conjoin(cnf, xag, [wire], budget), vocabulary, budget)

    def start(self) -> None:
        super().start()
        # A learnt clause holds for all the records that know the same names, so each such set of
        # names has a literal that switches its clauses on.
        self._switches: dict[Hashable, int] = defaultdict(self.bench.fresh)

    def solver_for(self, encodings: Sequence[CellEncoding]) -> Solve:
        bench, vocabulary = self.bench, self.vocabulary
        known: dict[int, int] = {}  # For each atom, a literal that is true if the record fixes it.
        has_value = {encoded.cell.name: encoded.has_value for encoded in encodings}
        # A column may name one value of a variable, and is then known whatever the variable is.
        for encoded in sorted(encodings, key=lambda each: each.has_value == bench.true):
            known |= dict.fromkeys(vocabulary.atoms_of(encoded.cell.name), encoded.has_value)
            if encoded.cell.axis.null:
                known[encoded.null] = (
                    encoded.has_value if encoded.cell.state == "unknown" else bench.true
                )
        for atom in vocabulary.numbers.relations_among(has_value):
            own = map(has_value.__getitem__, vocabulary.numbers.variables_of(atom))
            known[vocabulary.number(atom)] = bench.all_of(own)
        switch = self._switches[frozenset(known.items())]

        def solve(assumptions: Sequence[int]) -> set[int] | None:
            while bench.solve([switch, *assumptions]):
                model = bench.model().literals
                record = [a if a in model else -a for a, where in known.items() if where in model]
                if not self._refuter.solve(record):
                    return model
                for example in self._counterexamples(record):
                    for same in self._generalisations(example, model, known, has_value):
                        bench.add([-switch, *self._ways_to_break(same)])
            return None

        return solve

    def _counterexamples(self, record: list[int]) -> list[set[int]]:
        """Return counterexamples with the unknown numbers at their highest and at their lowest.

        An extreme value rules out the most records. The refuter must just have found a model.
        """
        refuter, settled = self._refuter, set(map(abs, record))
        bits = [bit for bit in self.vocabulary.bit_order if bit not in settled]
        if not bits:
            return [refuter.model().literals]
        found: list[set[int]] = []
        for sign in (1, -1):
            model, chosen = found[-1] if found else refuter.model().literals, list(record)
            for wanted in (sign * bit for bit in bits):
                if wanted not in model and refuter.solve([*chosen, wanted]):
                    model = refuter.model().literals
                chosen.append(wanted if wanted in model else -wanted)
            found.append(model)
        return found[:1] if found[0] is found[1] else found

    def _generalisations(
        self, example: set[int], model: set[int], known: dict[int, int], names: Container[str]
    ) -> Iterator[dict[int, int]]:
        """Yield ways to adapt a counterexample to any record that may be proposed.

        Each maps every atom to a literal of the proposing solver. A known atom follows the record,
        and an unknown one keeps its value from `example`. Any mapping is sound, since an acceptable
        record has no counterexample at all. But if a computed number kept its value, only the
        records that give that very number would be ruled out. So such a number is computed afresh,
        or takes the proposal's own bits.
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
        """Return a clause that holds unless these literals for the atoms are a counterexample."""
        bench, same = self.bench, atoms | {-atom: -own for atom, own in atoms.items()}
        causes, constraints = self._parts
        for helper, clauses in self.budget.watching(causes):
            own = bench.any_of([bench.all_of([same[-x] for x in rest]) for rest in clauses])
            same[helper], same[-helper] = own, -own
        return {bench.all_of([same[-x] for x in c]) for c in self.budget.watching(constraints)}

    @cached_property
    def _parts(self) -> tuple[list[tuple[int, list[list[int]]]], list[list[int]]]:
        """The refuter's clauses, as definitions and constraints.

        Each helper comes with the clauses that can force it true, less the helper itself.
        """
        cnf = self._failing
        clauses = list(self.budget.watching(cnf))
        causes: dict[int, list[list[int]]] = {h + 1: [] for h in range(cnf.atoms, cnf.variables)}
        for clause in clauses[: cnf.definition_count]:
            helper = max(clause, key=abs)
            if helper > 0 and -helper not in clause:
                causes[helper].append([x for x in clause if x != helper])
        return list(causes.items()), clauses[cnf.definition_count :]
