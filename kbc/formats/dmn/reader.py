"""Reads a DMN file into declarations and decision tables of kbc's own language.

This is the last stage. `logic` has found the variables and the uses of tables. Here each variable
gets a unique name and a domain, and each use becomes a `DecisionTable` whose cells are sets of
those values. No domain includes null, so a variable that is tested and can be null gets a separate
atom, such as `"Risk is null"`.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

from kbc.budget import Budget
from kbc.formats.dmn.constants import ALL_VALUES, NULL, Constant
from kbc.formats.dmn.logic import DecisionLogic
from kbc.formats.dmn.notes import Notes
from kbc.formats.dmn.schema import children, name_of, read_definitions
from kbc.formats.dmn.values import Values, can_be_null, kind_of, order_of, values_of
from kbc.formats.dmn.variables import Role, TableUse, UniqueNames, Variable
from kbc.formats.dmn.written_tables import WrittenCondition
from kbc.formats.loaded import Loaded, from_statements
from kbc.language import terms
from kbc.language.decision_table import LISTS, Column, DecisionTable, Expression, TableRow, Test
from kbc.language.domains import has_number
from kbc.language.numbers import MOST_LISTED, Wishes
from kbc.language.source import Source
from kbc.language.syntax import MARKER, TRUTH, Atom, Declaration, RuleStatement, Statement


def read_dmn(source: Source, budget: Budget) -> Loaded:
    notes = Notes(source)
    root = read_definitions(notes, budget)
    for each in children(root, "import"):
        name = name_of(each) or name_of(each, "namespace")
        notes.add(each.start, "imports are not read, so what they compute is free", name)
    if not root.child("decision", "businessKnowledgeModel"):
        notes.add(root.start, "this model has no decisions")
    writer = _Statements(DecisionLogic(root, notes, budget), notes, budget)
    statements = [*writer.declarations(), *writer.tables()]
    notes.warn()
    return replace(from_statements(writer.source, statements, budget), free=writer.free)


class _Statements:
    """Settles the names and domains of the variables, and then makes the statements."""

    def __init__(self, model: DecisionLogic, notes: Notes, budget: Budget) -> None:
        self._uses, self._notes, self._budget = model.uses, notes, budget
        stand_ins = _separate_other_kinds(model.uses)
        self._variables = [each for each in (*model.variables, *stand_ins) if _is_needed(each)]
        names = UniqueNames()
        # If several variables have one name, outputs have the first claim, and then inputs.
        for each in sorted(self._variables, key=lambda v: (not v.is_output, v.role != Role.INPUT)):
            if MARKER.fullmatch(each.name) and kind_of(each) == "boolean":
                names.take(each.name)  # An atom named like `ab_R1` would be taken for a marker.
            each.name = names.take(each.name)
        scalars = [each for each in self._variables if not _is_a_list(each)]
        self._values = {each: values_of(each, notes) for each in budget.watching(scalars)}
        self._nulls = {v: names.take(f"{v.name} is null") for v in scalars if can_be_null(v)}
        # For formats other than .kb, grounding gives each value of an integer variable an atom,
        # unless the source's wishes list the variable as coded.
        sizes = ((v.name, own.domain.size) for v, own in self._values.items() if not own.symbols)
        wide = frozenset(name for name, size in sizes if size and size > MOST_LISTED)
        self.source = replace(notes.source, wishes=notes.source.wishes | Wishes(coded=wide))
        self.free = {each.name: each.logic for each in self._variables if each.logic}
        for each in self._variables:
            if each.logic:
                message = "kbc does not follow how these are computed, so they are free"
                notes.add(each.offset, message, f"`{each.name}`")

    def declarations(self) -> list[Statement]:
        found: list[Statement] = []
        inputs = []
        for variable, values in self._values.items():
            atom = Atom(variable.name, variable.offset, quoted=True)
            if values.kind == "boolean":
                found.append(Declaration("atoms", [atom]))
            else:
                found.append(Declaration("var", [atom], terms.set_of(values.declared, atom.offset)))
            if variable.role is Role.INPUT:
                inputs.append(atom)
            if variable in self._nulls:
                null = Atom(self._nulls[variable], variable.offset, quoted=True)
                found.append(Declaration("atoms", [null]))
                if variable.role is not Role.DECIDED:
                    inputs.append(null)
        outputs = [Atom(v.name, v.offset, quoted=True) for v in self._variables if v.is_output]
        roles = (("input", inputs), ("output", outputs))
        return [*found, *(Declaration(word, list(atoms)) for word, atoms in roles if atoms)]

    def tables(self) -> list[Statement]:
        found: list[Statement] = []
        for use, name in zip(self._uses, _table_names(self._uses), strict=True):
            self._budget.check()
            element = use.table.element
            table = self._table(use, name)
            found.append(RuleStatement(None, TRUTH, element.start, element.end, table=table))
        return found

    def _table(self, use: TableUse, name: str) -> DecisionTable:
        table = use.table
        kept = [
            (place, condition, variable)
            for place, (condition, variable) in enumerate(
                zip(table.conditions, use.conditions, strict=True)
            )
            if variable
        ]
        conditions = [Column(v.name, c.heading or v.name, self._nulls.get(v)) for _, c, v in kept]
        tests = [(place, self._tests(condition, variable)) for place, condition, variable in kept]
        columns, entries = zip(*map(self._result, use.results), strict=True)
        results = list(zip(*entries, strict=True))
        # An alias is one more column, which has its own name and the cells of the one it copies.
        own_count = len(table.results)
        columns = (*columns[:own_count], *(c._replace(heading=c.name) for c in columns[own_count:]))
        shown = [place for place, _ in tests]
        places = {each: place for place, each in enumerate(table.results, len(table.conditions))}
        shown += [places[each.origin[1]] for each in use.results if each.origin]
        if table.hit == "priority" and not any(column.order for column in columns):
            message = "these go by PRIORITY, but list no outputValues, so the upper row wins"
            self._notes.add(table.element.start, message, name)
        rows = [
            TableRow(
                tuple(known[row.cells[place]] for place, known in tests),
                own,
                tuple(row.cells[place] for place in shown),
                row.start,
                row.end,
            )
            for row, own in self._budget.watching(zip(table.rows, results, strict=False))
        ]
        return DecisionTable(
            name,
            table.hit,
            tuple(conditions),
            columns,
            rows,
            self.source,
            table.element.start,
            default=results[-1] if table.has_default else None,
            is_dmn=True,
        )

    def _tests(self, condition: WrittenCondition, variable: Variable) -> dict[str, Test | None]:
        """Map each distinct cell text of a column to the values it matches; a dash to None."""
        values = self._values[variable]
        within, declared = values.domain, condition.declared
        if declared and declared.kind == values.kind:
            within = declared.within(within)
        cells = self._budget.watching(condition.cells.items())
        return {text: values.test(cell, within) if cell else None for text, cell in cells}

    def _result(self, variable: Variable) -> tuple[Column, list[Any]]:
        """Return the column of a result, with its value in each row and then its default."""
        assert variable.origin
        table, result = variable.origin
        # Under a list policy or COUNT, the result cells are not values of the variable itself.
        values = None if table.hit == "count" else self._values.get(variable)
        known: dict[Constant | Expression, Any] = {NULL: None}
        for entry in result.entries:
            if entry not in known:
                known[entry] = _value(entry, values) if isinstance(entry, Constant) else entry
        entries = [known[entry] for entry in result.entries]
        order = [
            _value(each, values)
            for each in order_of(variable)
            if values is None or has_number(values.domain, each.number)
        ]
        heading = result.heading or variable.name
        return Column(variable.name, heading, self._nulls.get(variable), tuple(order)), entries


def _value(constant: Constant, values: Values | None) -> Any:
    if values is None and constant.kind == "number" and constant.number.denominator == 1:
        return int(constant.number)
    return (values or Values(constant.kind, ALL_VALUES[constant.kind])).value(constant.number)


def _is_a_list(variable: Variable) -> bool:
    return bool(
        variable.role is Role.DECIDED and variable.origin and variable.origin[0].hit in LISTS
    )


def _is_needed(variable: Variable) -> bool:
    """Keep what is tested or decided, and each input that is a plain value of a known type."""
    if variable.is_output or variable.tested_by or variable.role is Role.DECIDED:
        return True
    is_plain = not (variable.type.is_list or variable.type.components or variable.members)
    return variable.role is Role.INPUT and is_plain and kind_of(variable) is not None


def _separate_other_kinds(uses: list[TableUse]) -> list[Variable]:
    """Point each column whose cells are of another kind than its variable at a free stand-in.

    A variable has one kind, but one table may test `x` as a number and another as a text.
    Return the new variables, which have names such as `x as text`.
    """
    kinds: dict[Variable, str | None] = {}
    made: dict[tuple[Variable, str], Variable] = {}
    for use in uses:
        for place, (column, old) in enumerate(
            zip(use.table.conditions, use.conditions, strict=True)
        ):
            if old is None or column.kind is None:
                continue
            if old not in kinds:
                kinds[old] = kind_of(old)
            if column.kind != kinds[old]:
                name = f"{old.name} as {column.kind}"
                new = Variable(name, Role.FREE, use.table.element.start, logic=name)
                use.conditions[place] = new = made.setdefault((old, column.kind), new)
                new.tested_by.append(column)
                old.tested_by.remove(column)
    return list(made.values())


def _table_names(uses: list[TableUse]) -> list[str]:
    """Name each table after its decision or knowledge model, with more if that has several."""
    real = [use for use in uses if use.table.element.tag == "decisionTable"]
    in_owner = Counter(use.target.owner for use in real)
    names, found = UniqueNames(), {}
    for use in real:
        owner, own = use.target.owner, use.target.name
        if in_owner[owner] == 1:
            own = owner
        elif use.is_invoked:
            own = f"{owner} in {own}"
        found[use] = names.take(own)
    return [found.get(use) or names.take(use.results[0].name) for use in uses]
