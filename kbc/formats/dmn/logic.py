"""Follows the logic of each decision, to find the tables and the variables that connect them.

kbc does not evaluate FEEL, DMN's expression language. It follows decision tables, constants, names,
contexts, and calls of knowledge models whose arguments are names. Any other logic gives a *free*
variable, which may take any value, with a fingerprint of that logic so that `diff` notices a
change. Tables inside such logic are still read, so that they can be checked.

The methods that call each other are generators for `kbc.recursion.run`, since a chain of decisions
can be as long as the file.
"""

import re
from collections.abc import Hashable

from kbc.budget import Budget
from kbc.formats.dmn.constants import ALL_VALUES, NULL, Constant
from kbc.formats.dmn.decisions import Decision, Decisions, title_of
from kbc.formats.dmn.fingerprints import Fingerprints, Mentions, digest, with_parts
from kbc.formats.dmn.item_types import ANY, Types
from kbc.formats.dmn.knowledge_models import KnowledgeModels, parameters_of
from kbc.formats.dmn.notes import Notes
from kbc.formats.dmn.schema import LOGIC, children, descendants, name_of
from kbc.formats.dmn.scopes import Scope, is_plain_name, splits
from kbc.formats.dmn.variable_pool import VariablePool
from kbc.formats.dmn.variables import Role, TableUse, Target, Variable
from kbc.formats.dmn.written_tables import (
    TableReader,
    WrittenCondition,
    WrittenTable,
    constant_table,
)
from kbc.formats.xml_tree import Element
from kbc.language.decision_table import LISTS
from kbc.language.domains import has_number
from kbc.recursion import Steps, run

_CALL = re.compile(r"([^()]+)\(([^()]*)\)")
_NO_LOGIC = "no logic"


class DecisionLogic:
    """The `variables` of a file and the `uses` of its tables, which the constructor finds.

    A table comes before any table that tests its results. In the methods, `scope` says what names
    mean, and `target` describes the variable that the logic is to give a value.
    """

    def __init__(self, root: Element, notes: Notes, budget: Budget) -> None:
        self.uses: list[TableUse] = []
        self._notes, self._budget = notes, budget
        self._types, self._reader = Types(root, notes), TableReader(root, notes, budget)
        self._decisions = Decisions(root, notes, budget)
        self._decision_names = Mentions(self._decisions.names)
        self._models = KnowledgeModels(root, notes.source)
        self._fingerprints = Fingerprints(self._models.by_name, self._reader, budget)
        self._imports = {name_of(each) for each in children(root, "import")}
        self._pool = VariablePool(self._types, self._decisions.inputs)
        self._values: dict[Decision, Variable] = {}
        self._open: dict[Decision, None] = {}  # under way, each waiting for the next

        for name, element in self._decisions.inputs.items():
            if element.child("variable"):
                self._pool.input(name, element.start)
        for decision in self._decisions.all:
            run(self._decision(decision))
        # The calls that were followed do not cover these, so their tables are read on their own.
        for model in self._models.with_unseen_arguments():
            if function := model.child("encapsulatedLogic"):
                name = title_of(model)
                run(self._tables_in(function, Scope(None, name), Target(name, name)))

    @property
    def variables(self) -> list[Variable]:
        return self._pool.all

    def _decision(self, decision: Decision) -> Steps[Variable]:
        """Return a decision's variable, after following the decisions that it requires."""
        if decision in self._values:
            return self._values[decision]
        element = decision.element
        if decision in self._open:
            waiting = list(self._open)
            names = [each.name for each in (*waiting[waiting.index(decision) :], decision)]
            message = "these decisions need each other in a cycle: " + " -> ".join(names)
            raise self._notes.source.error(element.start, message, "remove one of the links")
        self._open[decision] = None
        for required in decision.required:
            yield self._decision(required)
        type = self._types.of(element.child("variable"))
        target = Target(decision.name, decision.name, type, is_output=True)
        self._values[decision] = yield self._value(element, Scope(decision), target)
        del self._open[decision]
        return self._values[decision]

    def _value(self, holder: Element, scope: Scope, target: Target) -> Steps[Variable]:
        """Return the variable that the logic within an element gives a value."""
        self._budget.check()
        logic = holder.child(*LOGIC)
        if logic is None:
            return self._pool.new(target, Role.FREE, holder, _NO_LOGIC)
        if target.type == ANY:
            target = target._replace(type=self._types.of(logic))
        found: Variable | None = None
        if logic.tag == "decisionTable":
            found = yield self._table(self._reader.table(logic), scope, target)
        elif logic.tag == "context":
            found = yield self._context(logic, scope, target)
        elif logic.tag == "invocation":
            found = yield self._invocation(logic, scope, target)
        elif logic.tag == "literalExpression":
            found = yield self._literal(logic, scope, target)
        if found is None:
            found = self._pool.new(target, Role.FREE, logic, self._fingerprint(logic, scope))
            yield self._tables_in(logic, Scope(None, target.name), target.inner(logic.tag))
        return found

    def _literal(self, logic: Element, scope: Scope, target: Target) -> Steps[Variable | None]:
        """Follow an expression that is a constant, a call or a name. Return None for any other."""
        text, found = self._reader.text(logic), None
        if value := self._reader.constant(logic):
            found = yield self._table(constant_table(logic, value, text), scope, target)
        elif (call := _CALL.fullmatch(text)) and (
            model := self._models.by_name.get(call[1].strip())
        ):
            names, arguments = list(parameters_of(model)), call[2].split(",") if call[2] else []
            if len(names) == len(arguments):
                bound = dict(zip(names, map(str.strip, arguments), strict=True))
                found = yield self._call(model, bound, logic, scope, target)
        else:
            found = yield self._named(text, scope, logic.start)
            if found and target.is_output:
                found = self._alias(found, logic, scope, target)
        return found

    def _alias(self, named: Variable, logic: Element, scope: Scope, target: Target) -> Variable:
        """Make an output that only repeats `named`. Return the variable for columns to test.

        No rule can say that two text variables are equal. So the table that decides `named` gets
        a copy of that result column. If no table decides it, the output has to stay free.
        """
        if named.role is not Role.DECIDED:
            self._pool.new(target, Role.FREE, logic, self._fingerprint(logic, scope))
            return named
        copy = self._pool.new(target._replace(type=named.type), Role.DECIDED, logic, named.logic)
        copy.origin, copy.other_types = named.origin, named.other_types[:1]
        next(use for use in reversed(self.uses) if named in use.results).results.append(copy)
        return copy

    def _invocation(self, logic: Element, scope: Scope, target: Target) -> Steps[Variable | None]:
        model = self._models.by_name.get(
            self._reader.text(logic.child("literalExpression")).strip("`")
        )
        bound = {
            name_of(each.child("parameter")): self._reader.text(each.child("literalExpression"))
            for each in children(logic, "binding")
        }
        if model is None or bound.keys() != parameters_of(model).keys():
            return None
        found: Variable | None = yield self._call(model, bound, logic, scope, target)
        return found

    def _call(
        self, model: Element, bound: dict[str, str], call: Element, scope: Scope, target: Target
    ) -> Steps[Variable | None]:
        """Follow a call of a knowledge model. Return None if kbc cannot, as for `f(a + b)`."""
        function = self._models.body_to_follow(model)
        # Outside a decision the arguments are free, so reading the model on its own says as much.
        if function is None or scope.decision is None:
            return None
        inner = Scope(scope.decision, is_invoked=True)
        arguments = []
        for name, text in bound.items():
            argument = yield self._named(text, scope, call.start)
            if argument is None:
                return None
            arguments.append(argument)
            inner.add(name, argument, digest(self._with_dependencies(text, scope, is_free=False)))
        for name, argument in zip(bound, arguments, strict=True):
            argument.other_types.append(self._types.of(parameters_of(model)[name]))
        self._models.enter(model, function, call)
        found: Variable = yield self._value(function, inner, target._replace(owner=title_of(model)))
        self._models.leave(model)
        return found

    def _context(self, logic: Element, scope: Scope, target: Target) -> Steps[Variable]:
        """Return the value of a context's unnamed entry, or else a record of all its entries."""
        scope = scope.inner()
        members: dict[str, Variable] = {}
        entries = {id(each): name_of(each.child("variable")) for each in logic.children}
        last = next((each for each in reversed(logic.children) if not entries[id(each)]), None)
        returned = self._reader.text(last.child("literalExpression")) if last else None
        if returned and list(entries.values()).count(returned) != 1:
            returned = None
        for entry in logic.children:
            if entry is not last:
                name, type = entries[id(entry)] or "entry", self._types.of(entry.child("variable"))
                if type == ANY:
                    type = self._types.of(target.type.components.get(name))
                own = target.inner(name, type, target.is_output and last is None)
                if name == returned:
                    own = target._replace(type=type) if target.type == ANY else target
                members[name] = yield self._value(entry, scope, own)
                text = self._fingerprints.text(entry.child(*LOGIC) or entry)
                scope.add(
                    name, members[name], digest(self._with_dependencies(text, scope, is_free=False))
                )
        if returned:
            return members[returned]
        if last:
            found: Variable = yield self._value(last, scope, target)
            return found
        if not members:
            return self._pool.new(target, Role.FREE, logic, "{}")
        return Variable(target.name, Role.RECORD, logic.start, members=members)

    def _table(self, table: WrittenTable, scope: Scope, target: Target) -> Steps[Variable]:
        """Record a use of a table. Return its result, or a record if it has several."""
        element = table.element
        conditions = []
        for number, condition in enumerate(table.conditions, 1):
            column = target.inner(condition.heading or f"input {number}")
            # The columns of a table that is not checked are looked up too, as they may be inputs.
            conditions.append((yield self._column(table, condition, scope, column)))
        logic = ""
        if table.obstacle or any(result.is_computed for result in table.results):
            logic = self._fingerprint(element, scope)
        if table.obstacle:
            offset, reason = table.obstacle
            self._notes.add(offset, f"the table of {target.owner} was not checked, as {reason}")
        results = []
        for result in table.results:
            own = target
            if len(table.results) > 1:
                type = self._types.of(target.type.components.get(result.name))
                own = target.inner(result.name, type, target.is_output)
            role = Role.FREE if table.obstacle else Role.DECIDED
            is_open = table.obstacle or result.is_computed
            variable = self._pool.new(own, role, result.element, logic if is_open else "")
            variable.origin = table, result
            variable.other_types.append(self._types.of(result.element))
            if table.hit in LISTS:
                variable.type = variable.type._replace(is_list=True)
            results.append(variable)
        if not table.obstacle:
            self.uses.append(TableUse(table, target, scope.is_invoked, conditions, results))
        if not results:
            return self._pool.new(target, Role.FREE, element, logic)
        members = {each.name: own for each, own in zip(table.results, results, strict=True)}
        if len(results) > 1:
            return Variable(target.name, Role.RECORD, element.start, members=members)
        results[0].members.update(members)
        return results[0]

    def _column(
        self, table: WrittenTable, condition: WrittenCondition, scope: Scope, target: Target
    ) -> Steps[Variable | None]:
        """Return the variable that a column tests, or None if the column needs none."""
        expression = condition.expression or table.element
        text, found = self._reader.text(condition.expression), None
        if text and (value := self._reader.constant(expression)):
            if table.obstacle or _all_accept(condition, value):
                return None
            found = yield self._table(constant_table(expression, value, text), scope, target)
        elif text:
            found = yield self._named(text, scope, expression.start)
        if found is None or found.role is Role.RECORD or found.type.is_list:
            if table.obstacle:
                return None
            found = self._expression(text, expression, scope, target)
        found.other_types.append(self._types.of(condition.expression))
        if not table.obstacle:
            found.tested_by.append(condition)
        return found

    def _expression(self, text: str, element: Element, scope: Scope, target: Target) -> Variable:
        """Return the free variable for a column's expression, which equal columns share."""
        if not text:
            return self._pool.new(target, Role.FREE, element, "no expression")
        # The same text may mean another value elsewhere, so the key includes what its names mean.
        used: list[Hashable] = [(n, local.variable) for n, local in scope.mentioned(text).items()]
        if decision := scope.decision:
            names = self._decision_names.within(text)
            used += [(n, each) for n in names for each, _ in self._decisions.meanings(n, decision)]
        key = scope.prefix, text, tuple(used)
        if key not in self._pool.expressions:
            name = " ".join((f"{scope.prefix}: {text}" if scope.prefix else text).split())
            logic = self._with_dependencies(text, scope)
            self._pool.expressions[key] = self._pool.new(
                Target(name, target.owner), Role.FREE, element, logic
            )
        return self._pool.expressions[key]

    def _named(self, text: str, scope: Scope, offset: int) -> Steps[Variable | None]:
        """Return the variable of a name or a path, or None for any other expression."""
        for name, path in splits(text):
            if local := scope.find(name):
                return self._pool.member(local.variable, path)
            meanings = self._decisions.meanings(name, scope.decision) if scope.decision else []
            if len(meanings) > 1:
                return None
            for decision, output in meanings:
                value = yield self._decision(decision)
                return self._pool.member(value, [output, *path] if output else path)
            if scope.decision and name in self._decisions.inputs:
                return self._pool.member(self._pool.input(name, offset), path)
        name, path = (splits(text) or [("", [])])[-1]
        if not (is_plain_name(name) and all(map(is_plain_name, path))) or name in self._imports:
            return None
        if scope.decision:
            # An import without a name adds its decisions to this file's own.
            return (
                None
                if "" in self._imports
                else self._pool.member(self._pool.input(name, offset), path)
            )
        return self._pool.member(self._pool.outer_name(name, scope, offset), path)

    def _tables_in(self, element: Element, scope: Scope, target: Target) -> Steps[None]:
        """Check the tables within logic that is not followed. Their results are no outputs."""
        if not any(each.tag == "decisionTable" for each in descendants(element)):
            return
        if parameters := children(element, "formalParameter"):
            scope = scope.inner()
            for each in parameters:
                scope.add(
                    name_of(each), self._pool.unknown(name_of(each), scope, each, each.start), ""
                )
        for child in element.children:
            if child.tag == "decisionTable":
                yield self._table(self._reader.table(child), scope, target)
            elif child.tag == "context":
                yield self._context(child, scope, target)
            else:
                yield self._tables_in(child, scope, target)

    def _fingerprint(self, logic: Element, scope: Scope) -> str:
        return self._with_dependencies(self._fingerprints.text(logic) or _NO_LOGIC, scope)

    def _with_dependencies(self, text: str, scope: Scope, is_free: bool = True) -> str:
        """Extend a fingerprint by the local names and the knowledge models that it mentions.

        Other decisions are left out, because they are outputs and are compared in their own right.
        `is_free` says that the text computes a free variable, so its calls are not followed.
        """
        called = self._fingerprints.called(text)
        if is_free:
            self._models.note_free_calls(called)
        used = {name: local.digest for name, local in scope.mentioned(text).items()}
        return with_parts(text, called | used)


def _all_accept(condition: WrittenCondition, value: Constant) -> bool:
    """Tell whether every cell of a column matches the constant, so that the column is idle."""
    cells = [cell for cell in condition.cells.values() if cell]
    if value == NULL:
        return all(cell.takes_null for cell in cells)
    whole = ALL_VALUES[value.kind]
    is_comparable = condition.kind in (None, value.kind)
    return is_comparable and all(has_number(cell.within(whole), value.number) for cell in cells)
