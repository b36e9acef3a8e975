"""A base as every reader delivers it: rules by name, and the clauses that they stand for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from kbc._native import Cnf
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import check_choice
from kbc.language.source import Source
from kbc.language.syntax import Default, Statement


@dataclass(frozen=True, slots=True)
class Rule:
    """A hard rule is never blamed or weakened. `weight` is the cost of giving a soft one up."""

    name: str
    text: str
    file: str
    line: int
    hard: bool = False
    weight: int = 1


@dataclass(frozen=True)
class Theory:
    """Among the atoms of `cnf` are the markers. Its constraint i belongs to rule `owners[i]`.

    The owner is ALWAYS for the clauses that give each variable exactly one value.
    """

    source: Source
    vocabulary: Vocabulary
    rules: Sequence[Rule]
    cnf: Cnf
    owners: Sequence[int]
    # Rules go by their positions here.
    hard: frozenset[int] = frozenset()
    weights: Mapping[int, int] = field(default_factory=dict)  # those that are not 1
    spans: Sequence[tuple[int, int] | None] = ()  # in the source, where it can be edited there
    weakened: Mapping[str, Sequence[int]] = field(default_factory=dict)  # by each marker
    defaults: Mapping[int, Default] = field(default_factory=dict)
    ranks_by_specificity: bool = False
    statements: Sequence[Statement] = ()  # where the rules' own text is not .kb text
    exactly_one: Sequence[tuple[int, list[int]]] = ()  # owners and literals that `cnf` leaves out
    is_partial: bool = False  # whether rules were left out, for revising with --trust-base
    circuit: Sequence[Sequence[int]] | None = None  # a d-DNNF table, if that is what was read


@dataclass(frozen=True)
class Preference:
    """Which models are preferred."""

    prefer: str = "subset"
    specificity: bool = False

    def __post_init__(self) -> None:
        check_choice("preference", str(self.prefer), ("subset", "cardinality"))

    @property
    def by_cardinality(self) -> bool:
        return self.prefer == "cardinality"
