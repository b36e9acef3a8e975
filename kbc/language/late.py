"""Completes tables, quantities and labels, once all the rules are ground.

These refer to atoms but do not declare them, so that a misspelt name in a sheet is an error. They
can therefore be read only when all the atoms are known. Until then, a list of allowed combinations,
a row of a decision table or a comparison with a quantity is a placeholder node in its rule. A
matrix names only variables, and so is read at once.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from kbc.errors import Faults, InputError
from kbc.language.arithmetic import Deferred, Sum
from kbc.language.blocks import Located
from kbc.language.domains import is_listable
from kbc.language.ground_program import GroundBlock, GroundRule, Program, located_in
from kbc.language.grounding import Grounder
from kbc.language.mistakes import Mistake
from kbc.language.printer import name_text, quoted
from kbc.language.quantities import are_alike, quantity_text, tidied
from kbc.language.sheets.amounts import read_amounts
from kbc.language.sheets.combinations import list_rule, matrix_rules
from kbc.language.sheets.conditions import Conditions
from kbc.language.sheets.grid import Grid
from kbc.language.sheets.names import Names
from kbc.language.source import Source
from kbc.language.syntax import (
    MARKER,
    TRUTH,
    Atom,
    Compound,
    Declaration,
    Op,
    RuleStatement,
    SheetUse,
    atoms_in,
    value_atom,
)
from kbc.language.terms import compare, constant
from kbc.limits import MAX_GROUND_SIZE

if TYPE_CHECKING:
    from kbc.language.late_tables import LateTable


class LateParts:
    """The tables, quantities and labels of one base.

    The constructor declares the names of the quantities, so that any rule can use them.
    `table_rules` is called for each table in its turn among the rules, and `complete` at the end.
    """

    def __init__(self, program: Program, statements: Sequence[Located], grounder: Grounder) -> None:
        self._program = program
        self._grounder = grounder
        self._budget = grounder.budget
        self._variables = Names(program.variables, program.numbers.domains)
        # The sum of each quantity, as a Deferred without a sign. It tells `settling.py` which
        # variables need their exact values.
        self.wanted: list[tuple[Source, Deferred]] = []
        # The comparisons inside those sums that have to wait for an encoding.
        self.inner: list[tuple[Source, Deferred]] = []
        self._grids: dict[str, Grid] = {}
        self._lists: list[tuple[Grid, GroundRule, Compound, SheetUse]] = []
        self._statements = statements
        self._tables: list[LateTable] = []
        # The names behind `decides`. As an exception, these do declare atoms.
        self._results: dict[str, None] = {}
        self._declarations = [
            (source, statement)
            for source, statement in statements
            if isinstance(statement, Declaration) and statement.word == "quantity"
        ]
        self._labels = [
            (source, statement)
            for source, statement in statements
            if isinstance(statement, Declaration) and statement.word == "labels"
        ]
        for source, statement in self._declarations:
            for name in _names(statement):
                if name.name in program.variables or name.name in program.numbers.domains:
                    message = f"'{name.name}' is already a variable"
                    raise source.error(name.offset, message, "rename one of them")
                program.quantities[name.name] = Sum()

    def table_rules(
        self, source: Source, statement: RuleStatement, position: int
    ) -> Iterator[GroundRule]:
        """Yield a table's rules. `position` is the number of the first, for names like `#3`."""
        use = statement.sheet
        if use is None or use.decides:
            yield from self._decision_rules(source, statement, position)
            return
        grid, head = self._grid(source, use), getattr(statement.name, "name", None)
        rows = matrix_rules(Conditions(grid, self._variables, self._grounder), self._budget)
        use.rules = []
        for number, row in enumerate(rows or (), position):
            name = f"{head}({row.label})" if head else f"#{number}"
            use.rules.append((name if head else "", row.text))
            own = replace(statement, start=row.row.start, end=row.row.end, text=row.text)
            yield GroundRule(name, row.formula, grid.source, own)
        if rows is None:
            node, text = Compound(Op.AND, ()), f"table {quoted(use.path.name)}"
            text = f"{name_text(head)}: {text}" if head else text
            own = replace(statement, start=0, end=0, text=text)
            rule = GroundRule(head or f"#{position}", node, grid.source, own)
            self._mention_wide_variables(grid)
            self._lists.append((grid, rule, node, use))
            yield rule

    def complete(self) -> None:
        """Fill in the lists and decision tables, define the quantities, and read the labels."""
        program = self._program
        atoms = self._atoms()
        names = Names(program.variables, program.numbers.domains, atoms, program.quantities)
        defined: dict[str, Sum] = {}
        with Faults() as faults:
            for grid, rule, node, use in self._lists:
                try:
                    found = list_rule(Conditions(grid, names, self._grounder), self._budget)
                except InputError as error:
                    for each in (error, *error.others):
                        faults.add(each)
                    continue
                node.operands = (found.formula,)
                rule.statement.start, rule.statement.end = found.row.start, found.row.end
                use.rules = [(rule.name if rule.statement.name else "", found.text)]
            for table in self._tables:
                try:
                    table.complete(program, self._statements, names, self._grounder)
                except InputError as error:
                    for each in (error, *error.others):
                        faults.add(each)
            for source, statement in self._declarations:
                with located_in(source):
                    self._define(source, statement, names, atoms, defined)
        program.quantities.update(defined)
        if self._labels:
            self._read_labels(atoms)
        for grid in self._grids.values():
            grid.name_what_was_passed_over()

    def _read_labels(self, atoms: Iterable[str]) -> None:
        from kbc.language.sheets.labels import LabelReader

        program, quantities = self._program, self._program.quantities
        names = Names(program.variables, program.numbers.domains, [*atoms, *quantities], quantities)
        reader = LabelReader(names, quantities, self._budget)
        for source, statement in self._labels:
            if statement.sheet:
                reader.read_sheet(self._grid(source, statement.sheet), statement.sheet)
            else:
                reader.read_statement(source, _names(statement)[0], statement.texts)
        program.labels = reader.labels

    def _decision_rules(
        self, source: Source, statement: RuleStatement, position: int
    ) -> list[GroundRule]:
        from kbc.language.late_tables import LateTable

        if statement.table:
            table = LateTable(statement, statement.table.source, position, None)
        else:
            from kbc.language.sheets.decisions import DecisionSheet

            use = statement.sheet
            assert use is not None
            results = [atom.name for atom in self._grounder.atoms(use.decides)]
            self._results.update(dict.fromkeys(results))
            grid = self._grid(source, use)
            sheet = DecisionSheet(grid, self._variables, results, use.hit, self._budget)
            table = LateTable(statement, grid.source, position, sheet)
        self._tables.append(table)
        return table.rules

    def _mention_wide_variables(self, grid: Grid) -> None:
        """Ground a dummy comparison for each wide variable that a list names.

        The list itself is read later. But the order of the atoms depends on whether a variable is
        compared before its declaration, so that has to be recorded at the list's own place.
        """
        domains = self._program.numbers.domains
        texts = {cell.text for row in grid.rows for cell in row.cells.values()} if domains else ()
        named = set(map(self._variables.variable, texts)) - self._program.variables.keys()
        for name in [name for name in domains if name in named and is_listable(domains[name])]:
            test = compare(Atom(name, quoted=True), ">=", constant(domains[name][0], 0))
            self._grounder.formula(test, {})

    def _grid(self, source: Source, use: SheetUse) -> Grid:
        """Return the one grid of a sheet, however many statements read it."""
        assert use.sheet is not None
        if use.label not in self._grids:
            own = source.inner(use.label, use.sheet.text, is_kb=False)
            grid = self._grids[use.label] = Grid(own, use.sheet, self._budget)
            grid.has_labels = any(s.sheet and s.sheet.label == use.label for _, s in self._labels)
        return self._grids[use.label]

    def _atoms(self) -> dict[str, None]:
        """Collect the base's atoms, and refuse one that is named like a quantity."""
        program = self._program
        found = {value_atom(x, v): None for x, values in program.variables.items() for v in values}
        found |= self._results
        for item in self._budget.watching(program.items):
            if isinstance(item, GroundBlock):
                atoms = item.atoms()
            else:
                atoms = atoms_in(item.formula) if isinstance(item, GroundRule) else iter(item.atoms)
            for atom in atoms:
                if atom.name in program.quantities:
                    hint = f"compare it with an amount, as in {atom.name} <= 100"
                    raise item.source.error(
                        atom.offset, f"'{atom.name}' is a quantity, not an atom", hint
                    )
                found[atom.name] = None
        variables = self._variables.sets
        return {n: None for n in found if n not in variables and not MARKER.fullmatch(n)}

    def _define(
        self,
        source: Source,
        statement: Declaration,
        names: Names,
        atoms: dict[str, None],
        defined: dict[str, Sum],
    ) -> None:
        """Add a statement's quantities to `defined`. A sum may use those that are already there."""
        program, own = self._program, _names(statement)
        if statement.sheet:
            wanted = [name.name for name in own]
            grid = self._grid(source, statement.sheet)
            is_a_table = any(grid is each for each, *_ in self._lists)
            conditions = Conditions(grid, names, self._grounder)
            terms, price_list = read_amounts(conditions, wanted, self._budget, is_a_table)
            program.price_lists.append((statement, price_list))
            sums = [Sum(counted=[(n, each.formula) for n, each in own]) for own in terms]
            if program.numbers.domains:  # A coding's atoms have no .kb text, so use the rows' own.
                texts = (Sum(counted=[(n, Atom(each.text)) for n, each in own]) for own in terms)
                pairs = zip(wanted, texts, strict=True)
                statement.sheet.rules = [(n, quantity_text(n, t, {}, str)) for n, t in pairs]
        else:
            assert statement.detail is not None
            grounder = Grounder(
                program.domains,
                program.variables,
                self._budget,
                quantities=defined,
                defers=lambda total: program.is_waiting(total.expanded(defined)),
                numbers=program.numbers,
            )
            grounder.source = source
            sums = [grounder.sum(statement.detail).expanded(defined)]
            self.inner += [(s, each.expanded(defined)) for s, each in grounder.placed()]
            for atom in (a for formula in sums[0].formulas for a in atoms_in(formula)):
                if not (atom.name in atoms or program.numbers.choice_of(atom.name)):
                    hint = f"a quantity declares no atoms; {names.all.hint(atom.name)}"
                    raise Mistake(atom.offset, f"unknown atom '{atom.name}'", hint)
        for name, total in zip(own, sums, strict=True):
            total = tidied(total, program.variables)
            self.wanted.append((source, Deferred(TRUTH, total, "", name.offset)))
            if name.name in defined and not self._are_alike(total, defined[name.name]):
                message = f"'{name.name}' is already declared with other amounts"
                raise Mistake(name.offset, message, "declare it once")
            if len(total.counted) > MAX_GROUND_SIZE:
                raise Mistake(name.offset, "this sum has too many terms", "use fewer")
            defined[name.name] = total

    def _are_alike(self, a: Sum, b: Sum) -> bool:
        """Tell whether two definitions of a quantity are the same.

        The placeholders of different deferred comparisons would look alike. So for the time of the
        test, each gets an atom that describes its comparison.
        """
        waiting = [*self._grounder.deferred, *(each for _, each in self.inner)]
        before = [each.node.operands for each in waiting]
        for node, total, sign, _ in waiting:
            weights = [weight for weight, _ in total.counted], [each[:2] for each in total.gated]
            shape = sign, total.constant, total.scaled, total.tables, weights
            node.operands = (Atom(repr(shape)), *node.operands)
        try:
            return are_alike(a, b)
        finally:
            for each, operands in zip(waiting, before, strict=True):
                each.node.operands = operands


def _names(statement: Declaration) -> list[Atom]:
    return [name for name in statement.names if isinstance(name, Atom)]
