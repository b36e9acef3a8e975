"""How the decision tables of a base feed each other, and which of them a question needs.

If nothing else mentions a table's results, its rules can be satisfied in every case, unless its
rows clash. So a question about anything else can do without that table, and then perhaps without
the tables that feed it. This keeps long tables out of the hard searches.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import compress

from kbc._native import ALWAYS, Cnf, PreferredModels
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.deciding.matching import Matcher
from kbc.deciding.workbench import Workbench
from kbc.encoding.axes import places_in
from kbc.encoding.theory import Preference
from kbc.language.syntax import atoms_in

# Maps some rules of tables to an *excuse*: a literal under which the rule need not hold.
Excuses = Callable[[Workbench], Mapping[int, int]]


class Network:
    """The tables of a base and its *plain* rules, which are those that belong to no table.

    `deciders` maps a name to the tables that have it as a result. `free` has the names that the
    source file computes in a way that kbc cannot follow. `given` has the tables whose results
    `taking_as_given` has turned into inputs.
    """

    def __init__(self, context: RuleContext, inputs: Sequence[str], budget: Budget) -> None:
        self.context, self.vocabulary, self.budget = context, context.vocabulary, budget
        self.tables = [Matcher(context, ground, budget) for ground in context.theory.tables]
        self.given: list[Matcher] = []
        self.deciders: dict[str, list[Matcher]] = defaultdict(list)
        for table in self.tables:
            for name in table.results:
                self.deciders[name].append(table)
        self.free = context.loaded.free
        if not inputs:  # The conditions that no table decides are then the best guess at them.
            columns = (column.name for each in self.tables for column in each.table.conditions)
            inputs = [
                n for n in columns if n not in self.deciders and n not in self.vocabulary.outputs
            ]
        # A value that kbc cannot compute may be anything, so it is treated as an input.
        unfollowed = (n for n in self.free if n not in self.deciders and self.has(n))
        self.inputs = list(dict.fromkeys([*inputs, *unfollowed]))
        self._upstream: dict[Matcher, list[Matcher]] = {}

    def taking_as_given(self, results: Sequence[str]) -> "Network":
        """Return a network in which these results are inputs, and their tables are `given`."""
        other = Network(self.context, [*self.inputs, *filter(self.has, results)], self.budget)
        other.given = [each for each in self.tables if not each.results.isdisjoint(results)]
        other.tables = [each for each in self.tables if each not in other.given]
        other.deciders = {n: own for n, own in self.deciders.items() if n not in results}
        return other

    def has(self, name: str) -> bool:
        return name in self.vocabulary or self.vocabulary.is_a_variable(name)

    def feeders(self, name: str) -> list[Matcher]:
        """Return the tables that the value of a name may depend on."""
        return self._closure([name], None) if self.tables else []

    def upstream(self, table: Matcher) -> list[Matcher]:
        """Return the other tables that a table's conditions may depend on."""
        if table not in self._upstream:
            self._upstream[table] = self._closure(table.conditions, table)
        return self._upstream[table]

    def is_backed(self, table: Matcher) -> bool:
        """Tell whether other rules might give a table's results a value where it has no row."""
        return any(n in self._mentioned or len(self.deciders[n]) > 1 for n in table.results)

    def backers(self, table: Matcher) -> list[Matcher]:
        """Return the other tables that decide any of a table's results, and their feeders."""
        return self._closure(table.results, table)

    def is_plainly_mentioned(self, name: str) -> bool:
        return name in self._mentioned

    def rules_about(self, name: str) -> list[int]:
        """Return the plain rules that mention a name."""
        return sorted(rule for rule, names in self._plain_rules.items() if name in names)

    def is_approximate(self, table: Matcher) -> bool:
        """Tell whether a value that kbc cannot compute goes into a table's conditions."""
        tables = [table, *self.upstream(table)]
        return any(not each.conditions.isdisjoint(self.free) for each in tables)

    def needed(self, wanted: Iterable[Matcher], tested: Iterable[Matcher] = ()) -> list[Matcher]:
        """Return the tables that cannot be left out: those `wanted`, and all that something uses.

        The conditions of the tables `tested` count as uses.
        """
        kept, pinned = list(self.tables), set(wanted)
        if pinned.issuperset(kept):
            return kept
        always = self._pinned.union(*map(self._uses, tested))
        while True:
            used = always.union(*map(self._uses, kept))
            left = [t for t in kept if t in pinned or not (t.results.isdisjoint(used) and t.fits)]
            if len(left) == len(kept):
                return kept
            kept = left

    def rules(
        self, tables: Collection[Matcher], excuses: Excuses | None = None
    ) -> tuple[Cnf, list[int]]:
        """Return the clauses of the plain rules and of some tables, and the rule that owns each."""
        cnf, owners = self.context.beliefs(self.budget), list(self.context.theory.owners)
        absent = {
            rule
            for table in (*self.tables, *self.given)
            if table not in tables
            for rule in table.rules
        }
        flags = [owner not in absent for owner in owners]
        bench = self.workbench(cnf)
        if excused := excuses(bench) if excuses else {}:
            for place in [place for place, owner in enumerate(owners) if owner in excused]:
                bench.add([*cnf[cnf.definition_count + place], excused[owners[place]]])
                flags[place] = False
                flags.append(True)
                owners.append(owners[place])
            cnf = bench.cnf()
        return cnf.keeping(flags), list(compress(owners, flags))

    def exactly(self, wanted: Iterable[Matcher]) -> tuple[Cnf, list[int]]:
        """Return clauses, with their owners, that allow exactly what the whole base allows.

        The results of tables that are neither `wanted` nor needed are left unconstrained. If the
        rows of such a table can clash, it is replaced by the condition that they do not.
        """
        kept = self.needed(wanted, [table for table in self.tables if table.clashing])
        cnf, owners = self.rules(kept)
        bench = self.workbench(cnf)
        for table in self.tables:
            if table.clashing and table not in kept:
                bench.add([-table.clash(bench)])
                owners.append(table.rules[0])
        return bench.cnf(), owners

    def preferred(self, cnf: Cnf) -> Cnf:
        """Return clauses whose models are the preferred models of `cnf`, with the inputs fixed."""
        vocabulary, budget = self.vocabulary, self.budget
        if not vocabulary.abnormal:
            return cnf
        from kbc.inference.preferred import levels_of

        levels, never_broken = levels_of(self.context, Preference(), budget)
        bench = self.workbench(cnf)
        for literal in never_broken:
            bench.add([literal])
        cnf = bench.cnf()
        levels = [own for level in levels if (own := [a for a in level if a not in self.fixed])]
        models = PreferredModels(cnf, levels, sorted(self.fixed), False)
        if not models.is_consistent(budget):
            return cnf
        return models.restricted(cnf, budget.stage("finding the preferred models"))

    @cached_property
    def fixed(self) -> set[int]:
        """The atoms that preferring a model may not change: the inputs, and any declared so."""
        vocabulary = self.vocabulary
        atoms = {atom for name in self.inputs for atom in vocabulary.atoms_of(name)}
        relations = vocabulary.numbers.relations_among(self.inputs)
        return atoms.union(vocabulary.numbers_of([*vocabulary.fixed, *relations]))

    def workbench(self, cnf: Cnf) -> Workbench:
        return Workbench(cnf, self.vocabulary.number, self.budget)

    def _uses(self, table: Matcher) -> set[str]:
        """Return the names in a table's conditions, and in the exceptions of its rules."""
        own = (exception.ground for each in table.exceptions.values() for exception in each)
        atoms = {atom.name for formula in own for atom in atoms_in(formula)}
        return table.conditions.union(*map(self._names_of, atoms))

    @cached_property
    def _pinned(self) -> set[str]:
        """The names that something else constrains, so that a table deciding one must be kept."""
        vocabulary = self.vocabulary
        roles = (*vocabulary.abnormal, *vocabulary.fixed, *self.inputs)
        shared = (name for name, tables in self.deciders.items() if len(tables) > 1)
        return self._mentioned.union(shared, *map(self._names_of, roles))

    def _closure(self, names: Iterable[str], table: Matcher | None) -> list[Matcher]:
        """Follow names to the tables that they depend on, other than through `table`."""
        seen, pending, found = set(names), list(names), set[Matcher]()
        # A plain rule has no direction, so it may also link a condition to the table's own effects.
        effects = self._effects(table) if table else set()
        while pending:
            name = pending.pop()
            tables = [each for each in self.deciders.get(name, ()) if each is not table]
            found.update(tables)
            sources = self._linked.get(name, set()) - effects
            new = sources.union(*map(self._uses, tables)) - seen
            seen |= new
            pending += new
        return [each for each in self.tables if each in found]

    def _effects(self, table: Matcher) -> set[str]:
        """Return a table's results, and those of all the tables downstream of it."""
        effects, before = set(table.results), 0
        while before < len(effects):
            before = len(effects)
            effects.update(
                *(t.results for t in self.tables if not effects.isdisjoint(t.conditions))
            )
        return effects

    @cached_property
    def _linked(self) -> dict[str, set[str]]:
        """For each name that is neither input nor result, the results linked by plain rules."""
        ends = {*self.inputs, *self.deciders}
        rules_of = defaultdict(list)
        for names in set(self._plain_rules.values()):
            for name in names - ends:
                rules_of[name].append(names)
        linked: dict[str, set[str]] = {}
        for start in rules_of:
            results, pending = set[str](), [start]
            while pending:
                if (name := pending.pop()) not in linked:
                    linked[name] = results
                    for names in rules_of[name]:
                        results |= names & self.deciders.keys()
                        pending += names - ends
        return linked

    @cached_property
    def _mentioned(self) -> set[str]:
        return set[str]().union(*self._plain_rules.values())

    @cached_property
    def _plain_rules(self) -> dict[int, frozenset[str]]:
        """The names that each plain rule mentions."""
        theory, vocabulary = self.context.theory, self.vocabulary
        others = {ALWAYS}.union(*(table.rules for table in theory.tables))
        cnf = theory.cnf.keeping([owner not in others for owner in theory.owners])
        owners = [owner for owner in theory.owners if owner not in others]
        places: dict[str, int] = {}
        masks: dict[int, int] = defaultdict(int)  # The names under each variable, as bits.
        of_rules: dict[int, int] = defaultdict(int)
        for place, clause in enumerate(self.budget.watching(cnf), -cnf.definition_count):
            mask = 0
            for variable in map(abs, clause):
                if variable not in masks and variable <= len(vocabulary.atoms):
                    for name in self._names_of(vocabulary.atoms[variable - 1]):
                        masks[variable] |= 1 << places.setdefault(name, len(places))
                mask |= masks[variable]
            if place < 0:
                masks[max(map(abs, clause))] = mask
            else:
                of_rules[owners[place]] |= mask
        names = list(places)
        return {r: frozenset(names[at] for at in places_in(mask)) for r, mask in of_rules.items()}

    def _names_of(self, atom: str) -> list[str]:
        """Return the variables that an atom speaks of, or else the atom itself."""
        vocabulary = self.vocabulary
        if choice := vocabulary.choices.get(atom):
            return [choice[0]]
        return vocabulary.numbers.variables_of(atom) or [vocabulary.owners.get(atom) or atom]
