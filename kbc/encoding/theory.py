"""A base as every reader delivers it: rules by name, and the clauses that they stand for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from kbc._native import Cnf
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.source import Source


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
    """Among the atoms of `cnf` are the markers. Its constraint i belongs to rule `owners[i]`."""

    source: Source
    vocabulary: Vocabulary
    rules: Sequence[Rule]
    cnf: Cnf
    owners: Sequence[int]
    # Rules go by their positions here.
    hard: frozenset[int] = frozenset()
    weights: Mapping[int, int] = field(default_factory=dict)  # those that are not 1
    spans: Sequence[tuple[int, int]] = ()  # in .kb text
    weakened: Mapping[str, Sequence[int]] = field(default_factory=dict)  # by each marker
