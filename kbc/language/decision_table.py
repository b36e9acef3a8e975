"""A decision table as a reader delivers it, whether from a sheet or from DMN.

Its cells have been read into sets of values, and nothing is encoded yet. Its *hit policy* says what
a case gets if several rows match it. `table_rules.py` turns the table into rules, and the package
`deciding` checks it.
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
# Under these hit policies, the result is a list. Only DMN has them.
LISTS = ("collect", "rule order", "output order")


class Column(NamedTuple):
    """A column of conditions or of results.

    `name` is that of a variable or an atom. For a result under one of `LISTS`, it names the list.
    Several columns of conditions may have the same name.
    """

    name: str
    heading: str  # the header as the user wrote it
    null: str | None = None  # the atom that is true where the variable has no value at all
    order: Sequence[Value | bool] = ()  # the values of a result, best first


class Test(NamedTuple):
    """The values that the cell of a condition matches. Cells that are alike share one Test.

    An atom's values are True and False. A Domain of texts is a subset of `BUILT_IN["text"]`. There
    may be no values, and then the cell matches nothing, or only null.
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
    cells: tuple[str, ...]  # the text of the conditions and then of the results, as written
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class DecisionTable:
    """Rows under a hit policy. The rule of the third row is named `name(3)`."""

    name: str  # unique among the tables of a base
    hit: str
    conditions: tuple[Column, ...]
    results: tuple[Column, ...]
    rows: Sequence[TableRow]
    source: Source
    start: int  # the offset of its header
    default: tuple[Result, ...] | None = None  # the results if no row matches
    # DMN differs in two ways: a case that no row matches gets null even under `sum`, and texts in
    # cells are in quotes.
    is_dmn: bool = False

    @property
    def collects(self) -> bool:
        """Whether the hit policy gathers all matching rows, so that any number may match."""
        return self.hit in AGGREGATES or self.hit in LISTS
