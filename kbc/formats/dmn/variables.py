"""The variables of a DMN file, and the uses of tables that connect them.

`logic` builds these records while it follows the decisions. They gather all the evidence about a
variable, such as its declared types and the columns that test it, from which `values` later works
out its domain.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from kbc.formats.dmn.item_types import ANY, Type
from kbc.formats.dmn.written_tables import WrittenCondition, WrittenResult, WrittenTable


class Role(Enum):
    INPUT = auto()
    FREE = auto()  # The file computes it in a way that kbc does not follow.
    DECIDED = auto()  # A table that kbc can check gives it its value.
    RECORD = auto()  # It only holds its members, and has no value of its own.


@dataclass(eq=False)
class Variable:
    """An input, a result or an intermediate value. `reader` makes the names unique at the end."""

    name: str
    role: Role
    offset: int
    type: Type = ANY
    is_output: bool = False
    logic: str = ""  # the fingerprint of its logic, if kbc does not follow all of that
    members: dict[str, Variable] = field(default_factory=dict)
    # The table and the column that it is the result of, even if that table cannot be checked.
    origin: tuple[WrittenTable, WrittenResult] | None = None
    tested_by: list[WrittenCondition] = field(default_factory=list)
    other_types: list[Type] = field(default_factory=list)  # as columns and parameters declare it


class Target(NamedTuple):
    """The variable that some logic is to give a value."""

    name: str
    owner: str  # the name of the decision or the knowledge model that holds the logic
    type: Type = ANY
    is_output: bool = False

    def inner(self, name: str, type: Type = ANY, is_output: bool = False) -> Target:
        return Target(f"{self.name}.{name}", self.owner, type, is_output)


@dataclass(eq=False)
class TableUse:
    """A table with the variables of its columns. Each call of a knowledge model makes one."""

    table: WrittenTable
    target: Target
    is_invoked: bool
    conditions: list[Variable | None]  # None for a constant that every row accepts
    results: list[Variable]  # the table's own results, and then the outputs that are their aliases


class UniqueNames:
    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def take(self, wanted: str) -> str:
        """Return the name itself the first time, and later one with a number."""
        # Without the spaces, the expression `a=1` would be named like the atom for a value of `a`.
        name = wanted = re.sub(" ?([<>!=]?=) ?", r" \1 ", wanted).strip()
        while name in self._counts:
            self._counts[wanted] += 1
            name = f"{wanted} #{self._counts[wanted]}"
        self._counts[name] = 1
        return name
