"""What grounding makes of a base's statements."""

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
    name: str
    formula: Formula
    source: Source
    statement: RuleStatement
    default: Default | None = None
    exceptions: tuple["Weakening", ...] = ()  # These come from `weaken` statements.


class Weakening(NamedTuple):
    ground: Formula
    written: Formula


@dataclass(slots=True)
class GroundBlock:
    """A block whose comparisons are ground. Its first rule has this `position`, from 1."""

    source: Source
    block: Block
    position: int

    def atoms(self, leaves: Iterable[int] | None = None) -> Iterator[Atom]:
        """Yield the atoms of some leaves: by default, at least the new ones, in their order."""
        scan = self.block.scan
        for leaf in self.block.leaves if leaves is None else leaves:
            comparison = scan.grounded.get(leaf)
            yield from atoms_in(comparison) if comparison else [scan.atom(leaf)]

    def atom_names(self) -> list[str]:
        """Return the names of `atoms`, without making those where that can be helped."""
        names = list(map(self.block.scan.names.__getitem__, self.block.leaves))
        return names if all(names) else [atom.name for atom in self.atoms()]


@dataclass(slots=True, eq=False)
class GroundTable:
    """A decision table among the rules. Its rows come first, and then any rule for no match."""

    table: "DecisionTable"
    rules: range  # These are the indices of its rules.
    # Each rule that `weaken` names, by its place in the table, with what it is weakened by.
    exceptions: dict[int, tuple[Weakening, ...]] = field(default_factory=dict)


class Declared(NamedTuple):
    source: Source
    word: str  # This is atoms, abnormal, fixed, input, output or var.
    atoms: list[Atom]
    is_rated: bool = False  # If so, it gives a priority or a probability.


@dataclass
class Program:
    """A ground base. Its `items` are in the order of the text."""

    items: list[GroundRule | GroundBlock | Declared] = field(default_factory=list)
    rules: dict[str, GroundRule | GroundBlock] = field(default_factory=dict)
    domains: dict[str, Sequence[Value]] = field(default_factory=dict)
    variables: dict[str, Sequence[Value]] = field(default_factory=dict)  # those that are listed
    numbers: Numbers = field(default_factory=Numbers)
    quantities: dict[str, Sum] = field(default_factory=dict)
    tables: list[GroundTable] = field(default_factory=list)
    lists: dict[str, list[str]] = field(default_factory=dict)  # the atoms of a table's list result
    # Each `separate` marker has a part for each of its rules. The last is the first to come back.
    parts: dict[str, list[str]] = field(default_factory=dict)
    # These are of the abnormality atoms that are given one.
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
    """Turn a Mistake that the block raises into an InputError at its place in `source`."""
    try:
        yield
    except Mistake as mistake:
        raise located(source, mistake) from None
