"""Follows the logic of each decision as far as tables go, and makes the rest free variables."""

import re
from collections.abc import Hashable

from kbc.budget import Budget
from kbc.formats.dmn.constants import NULL, WHOLE, Constant
from kbc.formats.dmn.decisions import Decision, Decisions, names_of, title_of
from kbc.formats.dmn.fingerprints import Fingerprints, Mentions, digest, with_parts
from kbc.formats.dmn.item_types import ANY, Types
from kbc.formats.dmn.notes import Notes
from kbc.formats.dmn.schema import LOGIC, children, name_of
from kbc.formats.dmn.scopes import Scope, is_plain_name, splits
from kbc.formats.dmn.variables import Role, Target, Use, Variable
from kbc.formats.dmn.written_tables import (
    TableReader,
    WrittenCondition,
    WrittenTable,
    constant_table,
)
from kbc.formats.xml_tree import Element
from kbc.language.decision_table import LISTS
from kbc.language.domains import has_number
from kbc.limits import MAX_DMN_INVOKED
from kbc.recursion import Steps, run

_CALL = re.compile(r"([^()]+)\(([^()]*)\)")
_NO_LOGIC = "no logic"


class Model:
    """All the variables of a file, and its tables with each before those that test its results."""

    def __init__(self, root: Element, notes: Notes, budget: Budget) -> None:
        self.variables: list[Variable] = []
        self.uses: list[Use] = []
        self._notes, self._budget = notes, budget
        self._types, self._reader = Types(root, notes), TableReader(root, notes, budget)
        self._decisions = Decisions(root, notes, budget)
        self._decision_names = Mentions(self._decisions.names)
        models = children(root, "businessKnowledgeModel")
        self._models = {name: each for each in models for name in names_of(each)}
        self._prints = Fingerprints(self._models, self._reader, budget)
        self._imports = {name_of(each) for each in children(root, "import")}
        self._values: dict[Decision, Variable] = {}
        self._shared: dict[Hashable, Variable] = {}  # These are inputs, and columns' expressions.
        self._open: dict[Decision, None] = {}  # These wait for each other, in this order.
        self._running: set[int] = set()
        self._sizes: dict[int, int] = {}  # Each model that was followed has one.
        self._invoked = 0
        self._called_freely: set[int] = set()

        for name, element in self._decisions.inputs.items():
            if element.child("variable"):
                self._input(name, element.start)
        for decision in self._decisions.all:
            run(self._decision(decision))
        self._check_the_rest(models)

    def _check_the_rest(self, models: list[Element]) -> None:
        """Check the tables of each model that may be run with arguments that kbc has not seen."""
        left = [m for m in models if id(m) not in self._sizes or id(m) in self._called_freely]
        for model in left:
            if function := model.child("encapsulatedLogic"):
                name = title_of(model)
                run(self._tables_in(function, Scope(None, name), Target(name, name)))

    def _decision(self, decision: Decision) -> Steps[Variable]:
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
            return self._new(target, Role.FREE, holder, _NO_LOGIC)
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
            found = self._new(target, Role.FREE, logic, self._fingerprint(logic, scope))
            yield self._tables_in(logic, Scope(None, target.name), target.inner(logic.tag))
        return found

    def _literal(self, logic: Element, scope: Scope, target: Target) -> Steps[Variable | None]:
        text, found = self._reader.text(logic), None
        if value := self._reader.constant(logic):
            found = yield self._table(constant_table(logic, value, text), scope, target)
        elif (call := _CALL.fullmatch(text)) and (model := self._models.get(call[1].strip())):
            names, arguments = list(_parameters(model)), call[2].split(",") if call[2] else []
            if len(names) == len(arguments):
                bound = dict(zip(names, map(str.strip, arguments), strict=True))
                found = yield self._call(model, bound, logic, scope, target)
        else:
            found = yield self._named(text, scope, logic.start)
            if found and target.is_output:
                found = self._alias(found, logic, scope, target)
        return found

    def _alias(self, named: Variable, logic: Element, scope: Scope, target: Target) -> Variable:
        """Make an output that is just another name, and return what its users are to test.

        No rule can say that two texts are equal. So the table that decides the other variable gets
        a copy of that column. If there is no such table, the output itself has to stay free.
        """
        if named.role is not Role.DECIDED:
            self._new(target, Role.FREE, logic, self._fingerprint(logic, scope))
            return named
        copy = self._new(target._replace(type=named.type), Role.DECIDED, logic, named.logic)
        copy.origin, copy.other_types = named.origin, named.other_types[:1]
        next(use for use in reversed(self.uses) if named in use.results).results.append(copy)
        return copy

    def _invocation(self, logic: Element, scope: Scope, target: Target) -> Steps[Variable | None]:
        model = self._models.get(self._reader.text(logic.child("literalExpression")).strip("`"))
        bound = {
            name_of(each.child("parameter")): self._reader.text(each.child("literalExpression"))
            for each in children(logic, "binding")
        }
        if model is None or bound.keys() != _parameters(model).keys():
            return None
        found: Variable | None = yield self._call(model, bound, logic, scope, target)
        return found

    def _call(
        self, model: Element, bound: dict[str, str], call: Element, scope: Scope, target: Target
    ) -> Steps[Variable | None]:
        """Follow a knowledge model, or return None unless each of its arguments is a name."""
        function = model.child("encapsulatedLogic")
        if function is None or id(model) in self._running or not _ends_in_a_table(function):
            return None
        if scope.decision is None:  # Its arguments are free, so one check on its own says as much.
            return None
        inner = Scope(scope.decision, is_invoked=True)
        arguments = []
        for name, text in bound.items():
            argument = yield self._named(text, scope, call.start)
            if argument is None:
                return None
            arguments.append(argument)
            inner.add(name, argument, digest(self._with_uses(text, scope, is_free=False)))
        for name, argument in zip(bound, arguments, strict=True):
            argument.other_types.append(self._types.of(_parameters(model)[name]))
        if id(model) not in self._sizes:
            self._sizes[id(model)] = len(_descendants(function))
        else:
            self._invoked += self._sizes[id(model)]
        if self._invoked > MAX_DMN_INVOKED:
            message = f"repeated invocations add more than {MAX_DMN_INVOKED:,} elements"
            raise self._notes.source.error(call.start, message, "split the model")
        self._running.add(id(model))
        found: Variable = yield self._value(function, inner, target._replace(owner=title_of(model)))
        self._running.remove(id(model))
        return found

    def _context(self, logic: Element, scope: Scope, target: Target) -> Steps[Variable]:
        """Return a record of the entries, unless one without a name is the result."""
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
                text = self._prints.text(entry.child(*LOGIC) or entry)
                scope.add(name, members[name], digest(self._with_uses(text, scope, is_free=False)))
        if returned:
            return members[returned]
        if last:
            found: Variable = yield self._value(last, scope, target)
            return found
        if not members:
            return self._new(target, Role.FREE, logic, "{}")
        return Variable(target.name, Role.RECORD, logic.start, members=members)

    def _table(self, table: WrittenTable, scope: Scope, target: Target) -> Steps[Variable]:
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
            variable = self._new(own, role, result.element, logic if is_open else "")
            variable.origin = table, result
            variable.other_types.append(self._types.of(result.element))
            if table.hit in LISTS:
                variable.type = variable.type._replace(is_list=True)
            results.append(variable)
        if not table.obstacle:
            self.uses.append(Use(table, target, scope.is_invoked, conditions, results))
        if not results:
            return self._new(target, Role.FREE, element, logic)
        members = {each.name: own for each, own in zip(table.results, results, strict=True)}
        if len(results) > 1:
            return Variable(target.name, Role.RECORD, element.start, members=members)
        results[0].members.update(members)
        return results[0]

    def _column(
        self, table: WrittenTable, condition: WrittenCondition, scope: Scope, target: Target
    ) -> Steps[Variable | None]:
        """Return the variable that a column tests."""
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
            return self._new(target, Role.FREE, element, "no expression")
        # The same words may mean other values in another place.
        used: list[Hashable] = [(n, local.variable) for n, local in scope.mentioned(text).items()]
        if decision := scope.decision:
            names = self._decision_names.within(text)
            used += [(n, each) for n in names for each, _ in self._decisions.meanings(n, decision)]
        key = scope.prefix, text, tuple(used)
        if key not in self._shared:
            name = " ".join((f"{scope.prefix}: {text}" if scope.prefix else text).split())
            logic = self._with_uses(text, scope)
            self._shared[key] = self._new(Target(name, target.owner), Role.FREE, element, logic)
        return self._shared[key]

    def _named(self, text: str, scope: Scope, offset: int) -> Steps[Variable | None]:
        """Return the variable of a name or a path, or None for any other expression."""
        for name, path in splits(text):
            if local := scope.find(name):
                return self._member(local.variable, path)
            meanings = self._decisions.meanings(name, scope.decision) if scope.decision else []
            if len(meanings) > 1:
                return None
            for decision, output in meanings:
                value = yield self._decision(decision)
                return self._member(value, [output, *path] if output else path)
            if scope.decision and name in self._decisions.inputs:
                return self._member(self._input(name, offset), path)
        name, path = (splits(text) or [("", [])])[-1]
        if not (is_plain_name(name) and all(map(is_plain_name, path))) or name in self._imports:
            return None
        if scope.decision:
            # An import without a name adds its decisions to this file's own.
            return None if "" in self._imports else self._member(self._input(name, offset), path)
        key = scope.prefix, name
        if key not in self._shared:
            self._shared[key] = self._unknown(name, scope, None, offset)
        return self._member(self._shared[key], path)

    def _member(self, variable: Variable, path: list[str]) -> Variable | None:
        while path:
            type = variable.type
            # The name of a member may hold dots too.
            ends = range(len(path), 0, -1)
            names = (".".join(path[:end]) for end in ends)
            known = next((n for n in names if n in variable.members or n in type.components), None)
            name = known or path[0]
            path = path[name.count(".") + 1 :]
            if name not in variable.members:
                is_record = variable.role in (Role.INPUT, Role.FREE) and not variable.origin
                if not is_record or type.kind or type.is_list or not (known or is_plain_name(name)):
                    return None
                own = self._types.of(type.components.get(name))
                member = Variable(f"{variable.name}.{name}", variable.role, variable.offset, own)
                member.logic, variable.members[name] = variable.logic, member
                self.variables.append(member)
            variable = variable.members[name]
        return variable

    def _input(self, name: str, offset: int) -> Variable:
        element = self._decisions.inputs.get(name)
        name = names_of(element)[0] if element else name
        if name not in self._shared:
            type = self._types.of(element.child("variable") if element else None)
            self._shared[name] = Variable(name, Role.INPUT, offset, type)
            self.variables.append(self._shared[name])
        return self._shared[name]

    def _unknown(self, name: str, scope: Scope, parameter: Element | None, offset: int) -> Variable:
        """Make the variable for a name whose value comes from a caller that kbc does not follow."""
        variable = Variable(f"{scope.prefix}.{name}", Role.FREE, offset, self._types.of(parameter))
        variable.logic = f"the {name} that {scope.prefix} is given"
        self.variables.append(variable)
        return variable

    def _tables_in(self, element: Element, scope: Scope, target: Target) -> Steps[None]:
        """Check the tables within logic that is not followed. Their results are no outputs."""
        if not any(each.tag == "decisionTable" for each in _descendants(element)):
            return
        if parameters := children(element, "formalParameter"):
            scope = scope.inner()
            for each in parameters:
                scope.add(name_of(each), self._unknown(name_of(each), scope, each, each.start), "")
        for child in element.children:
            if child.tag == "decisionTable":
                yield self._table(self._reader.table(child), scope, target)
            elif child.tag == "context":
                yield self._context(child, scope, target)
            else:
                yield self._tables_in(child, scope, target)

    def _new(self, target: Target, role: Role, element: Element, logic: str) -> Variable:
        variable = Variable(target.name, role, element.start, target.type, target.is_output, logic)
        self.variables.append(variable)
        return variable

    def _fingerprint(self, logic: Element, scope: Scope) -> str:
        return self._with_uses(self._prints.text(logic) or _NO_LOGIC, scope)

    def _with_uses(self, text: str, scope: Scope, is_free: bool = True) -> str:
        """Add the local names and the models that a text uses. Other decisions are outputs."""
        called = self._prints.called(text)
        if is_free:
            self._called_freely.update(id(self._models[name]) for name in called)
        used = {name: local.digest for name, local in scope.mentioned(text).items()}
        return with_parts(text, called | used)


def _parameters(model: Element) -> dict[str, Element]:
    function = model.child("encapsulatedLogic")
    return {name_of(p): p for p in (children(function, "formalParameter") if function else ())}


def _ends_in_a_table(function: Element) -> bool:
    """Tell whether following a model may say anything of its value."""
    logic = function.child(*LOGIC)
    while logic and logic.tag == "context" and logic.children:
        *others, last = logic.children
        if name_of(last.child("variable")):
            return True
        logic = last.child(*LOGIC)
        returned = " ".join(logic.children[0].text.split()) if logic and logic.children else None
        for entry in others:
            if name_of(entry.child("variable")) == returned:
                logic = entry.child(*LOGIC)
    return logic is not None and logic.tag in ("decisionTable", "invocation")


def _descendants(element: Element) -> list[Element]:
    found = [element]
    for each in found:
        found += each.children
    return found


def _all_accept(condition: WrittenCondition, value: Constant) -> bool:
    cells = [cell for cell in condition.cells.values() if cell]
    if value == NULL:
        return all(cell.takes_null for cell in cells)
    whole = WHOLE[value.kind]
    is_comparable = condition.kind in (None, value.kind)
    return is_comparable and all(has_number(cell.within(whole), value.number) for cell in cells)
