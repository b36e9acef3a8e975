"""Creates the variables of a DMN file, and makes sure that one thing gets only one variable.

Many columns may test the same input, the same member of a structure, or the same expression. They
must share a variable, or kbc would not see that their tables are connected. Members are created
only when a path such as `Applicant.Age` names them.
"""

from collections.abc import Hashable, Mapping

from kbc.formats.dmn.decisions import names_of
from kbc.formats.dmn.item_types import Types
from kbc.formats.dmn.scopes import Scope, is_plain_name
from kbc.formats.dmn.variables import Role, Target, Variable
from kbc.formats.xml_tree import Element


class VariablePool:
    def __init__(self, types: Types, inputs: Mapping[str, Element]) -> None:
        self.all: list[Variable] = []  # in the order in which they were made
        self.expressions: dict[Hashable, Variable] = {}  # for the columns that test no plain name
        self._types, self._input_elements = types, inputs
        self._inputs: dict[str, Variable] = {}
        self._outer_names: dict[tuple[str, str], Variable] = {}

    def new(self, target: Target, role: Role, element: Element, logic: str) -> Variable:
        variable = Variable(target.name, role, element.start, target.type, target.is_output, logic)
        self.all.append(variable)
        return variable

    def input(self, name: str, offset: int) -> Variable:
        """Return the variable of an input, whether or not an <inputData> declares it."""
        element = self._input_elements.get(name)
        name = names_of(element)[0] if element else name
        if name not in self._inputs:
            type = self._types.of(element.child("variable") if element else None)
            self._inputs[name] = Variable(name, Role.INPUT, offset, type)
            self.all.append(self._inputs[name])
        return self._inputs[name]

    def outer_name(self, name: str, scope: Scope, offset: int) -> Variable:
        """Return the free variable for a name that a scope without a decision does not define."""
        key = scope.prefix, name
        if key not in self._outer_names:
            self._outer_names[key] = self.unknown(name, scope, None, offset)
        return self._outer_names[key]

    def unknown(self, name: str, scope: Scope, parameter: Element | None, offset: int) -> Variable:
        """Make the variable for a name whose value comes from a caller that kbc does not follow."""
        variable = Variable(f"{scope.prefix}.{name}", Role.FREE, offset, self._types.of(parameter))
        variable.logic = f"the {name} that {scope.prefix} is given"
        self.all.append(variable)
        return variable

    def member(self, variable: Variable, path: list[str]) -> Variable | None:
        """Follow a path into a structure. Return None if the variable can have no such member."""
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
                self.all.append(member)
            variable = variable.members[name]
        return variable
