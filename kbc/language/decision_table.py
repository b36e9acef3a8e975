"""A decision table as a reader delivers it, whether from a sheet or from DMN.

Its cells have been read into sets of values, and nothing is encoded yet. `table_rules.py` turns it
into rules, and the package `deciding` checks it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from kbc.language.source import Source
from kbc.language.syntax import Value

if TYPE_CHECKING:
    from kbc.language.domains import Domain

# Under these hit policies, the result is made of all the rows that match.
AGGREGATES = ("sum", "min", "max", "count")
# These give a list, and only DMN has them.
LISTS = ("collect", "rule order", "output order")


class Column(NamedTuple):
    """A condition or a result.

    `name` is that of a variable or an atom, or for a result under one of `LISTS`, of the list.
    Several conditions may have the same name.
    """

    name: str
    heading: str  # This is what the user wrote above it.
    null: str | None = None  # This atom is true where the variable has no value at all.
    order: Sequence[Value | bool] = ()  # These are the values of a result, best first.


class Test(NamedTuple):
    """What the cell of a condition matches. A reader makes one for all the cells that are alike.

    An atom's values are True and False. Sets of texts are parts of `BUILT_IN["text"]`. There may
    be no values, and then the row never matches.
    """

    values: tuple[Value | bool, ...] | Domain
    takes_null: bool = False


class Expression(NamedTuple):
    """A result that is no constant, so that kbc cannot tell its value."""

    text: str


Result: TypeAlias = "Value | bool | Expression | None"  # None is DMN's null.


class TableRow(NamedTuple):
    """A row, with its span in the table's source. A test of None matches anything, even null."""

    tests: tuple[Test | None, ...]
    results: tuple[Result, ...]
    cells: tuple[str, ...]  # These are the conditions and then the results, as they were written.
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class DecisionTable:
    """Rows under a hit policy. The rule of the third row is named `name(3)`."""

    name: str  # No other table of the base has it.
    hit: str
    conditions: tuple[Column, ...]
    results: tuple[Column, ...]
    rows: Sequence[TableRow]
    source: Source
    start: int  # This is the offset of its header.
    default: tuple[Result, ...] | None = None  # These are the results if no row matches.
    # In DMN, no match gives null even under `sum`, and a cell has its texts in quotes.
    is_dmn: bool = False

    @property
    def collects(self) -> bool:
        """Whether rows are meant to match together, or not at all."""
        return self.hit in AGGREGATES or self.hit in LISTS
