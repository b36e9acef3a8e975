"""What the names of a model stand for, and the tables that connect them."""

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
    DECIDED = auto()
    RECORD = auto()  # It only holds its members, and has no value of its own.


@dataclass(eq=False)
class Variable:
    """A value of the model. Its name is made unique once all of them are known."""

    name: str
    role: Role
    offset: int
    type: Type = ANY
    is_output: bool = False
    logic: str = ""  # This is the fingerprint of whatever computes it that kbc does not follow.
    members: dict[str, Variable] = field(default_factory=dict)
    # A table gives it these results, though that table may be one that cannot be checked.
    origin: tuple[WrittenTable, WrittenResult] | None = None
    tested_by: list[WrittenCondition] = field(default_factory=list)
    other_types: list[Type] = field(default_factory=list)  # Columns and parameters say these.


class Target(NamedTuple):
    """The variable that some logic is to give a value."""

    name: str
    owner: str  # This is the name of the decision or the knowledge model that holds the logic.
    type: Type = ANY
    is_output: bool = False

    def inner(self, name: str, type: Type = ANY, is_output: bool = False) -> Target:
        return Target(f"{self.name}.{name}", self.owner, type, is_output)


@dataclass(eq=False)
class Use:
    """A table with the variables of its columns. Each invocation of a model makes another."""

    table: WrittenTable
    target: Target
    is_invoked: bool
    conditions: list[Variable | None]  # A column of a constant that every row accepts has none.
    results: list[Variable]  # After the table's own come the outputs that are aliases of those.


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
