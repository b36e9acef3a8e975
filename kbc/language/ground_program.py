"""The result of grounding: a `Program` of ground rules and declarations.

`program.py` makes it, and the package `encoding` turns it into clauses. The types have a module of
their own so that each stage of grounding can import them without importing the others.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from kbc.language.arithmetic import Sum
from kbc.language.blocks import Block
from kbc.language.hints import located
from kbc.language.labels import Labels
from kbc.language.mistakes import Mistake
from kbc.language.numbers import Numbers
from kbc.language.source import Source
from kbc.language.syntax import Atom, Declaration, Default, Formula, RuleStatement, Value, atoms_in

if TYPE_CHECKING:
    from fractions import Fraction

    from kbc.language.decision_table import DecisionTable
    from kbc.language.sheets.amounts import PriceList


@dataclass(slots=True)
class GroundRule:
    """A ground rule, or one instance of a schema, with the statement that it comes from."""

    name: str
    formula: Formula
    source: Source
    statement: RuleStatement
    default: Default | None = None
    exceptions: tuple["Weakening", ...] = ()  # from `weaken` statements; `formula` includes them


class Weakening(NamedTuple):
    """The formula behind the `by` of a `weaken` statement, both ground and as it was parsed."""

    ground: Formula
    written: Formula


@dataclass(slots=True)
class GroundBlock:
    """A block whose comparisons are ground. `position` is the number of its first rule, from 1."""

    source: Source
    block: Block
    position: int

    def atoms(self, leaves: Iterable[int] | None = None) -> Iterator[Atom]:
        """Yield the atoms of some leaves. By default, that includes all that are new here."""
        scan = self.block.scan
        for leaf in self.block.leaves if leaves is None else leaves:
            comparison = scan.grounded.get(leaf)
            yield from atoms_in(comparison) if comparison else [scan.atom(leaf)]

    def atom_names(self) -> list[str]:
        """Return the names of `atoms()`. Without comparisons, no Atom has to be made for that."""
        names = list(map(self.block.scan.names.__getitem__, self.block.leaves))
        return names if all(names) else [atom.name for atom in self.atoms()]


@dataclass(slots=True, eq=False)
class GroundTable:
    """A decision table among the rules. Its rows come first, and then any rule for no match."""

    table: "DecisionTable"
    rules: range  # the indices of its rules among those of the base
    # The weakenings of each rule that `weaken` names, by the rule's index within the table.
    exceptions: dict[int, tuple[Weakening, ...]] = field(default_factory=dict)


class Declared(NamedTuple):
    """The ground names of one declaration."""

    source: Source
    word: str  # atoms, abnormal, fixed, input, output or var
    atoms: list[Atom]
    is_rated: bool = False  # whether it gives a priority or a probability


@dataclass
class Program:
    """A ground base. Its `items` are in the order of the text."""

    items: list[GroundRule | GroundBlock | Declared] = field(default_factory=list)
    rules: dict[str, GroundRule | GroundBlock] = field(default_factory=dict)
    domains: dict[str, Sequence[Value]] = field(default_factory=dict)
    variables: dict[str, Sequence[Value]] = field(default_factory=dict)  # only the listed ones
    numbers: Numbers = field(default_factory=Numbers)
    quantities: dict[str, Sum] = field(default_factory=dict)
    tables: list[GroundTable] = field(default_factory=list)
    # For each result of a decision table that is a list, the atoms that say what is in it.
    lists: dict[str, list[str]] = field(default_factory=dict)
    # For each `separate` marker, its parts: one for each of its rules (see `separate.py`). The rule
    # of the last part is the first to be restored.
    parts: dict[str, list[str]] = field(default_factory=dict)
    # These two have only the abnormality atoms that a statement gives such a rating.
    priorities: dict[str, int] = field(default_factory=dict)
    probabilities: dict[str, "Fraction"] = field(default_factory=dict)
    labels: Labels | None = None
    price_lists: list[tuple[Declaration, "PriceList"]] = field(default_factory=list)

    def is_waiting(self, total: Sum) -> bool:
        """Tell whether a sum has a variable whose encoding is not chosen yet."""
        names = (*total.wide_variables, *total.tables) if self.numbers.domains else ()
        return not all(name in self.variables or name in self.numbers.coded for name in names)


@contextmanager
def located_in(source: Source) -> Iterator[None]:
    """Turn a Mistake raised inside the `with` into an InputError at its place in `source`."""
    try:
        yield
    except Mistake as mistake:
        raise located(source, mistake) from None
