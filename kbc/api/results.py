"""What the methods of a base give back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from kbc.api.base import Verdict
from kbc.encoding.theory import Rule

if TYPE_CHECKING:
    from kbc.api.knowledge import KnowledgeBase

Model = Mapping[str, bool | int | str]


class Backbone(dict[str, bool]):
    """Each atom that has the same value in every model, and that value."""

    @property
    def true(self) -> tuple[str, ...]:
        return tuple(atom for atom, value in self.items() if value)

    @property
    def false(self) -> tuple[str, ...]:
        return tuple(atom for atom, value in self.items() if not value)


@dataclass(frozen=True)
class Kernel:
    """Each of `rules` is proved to be in some conflict. Only the `undecided` might also be."""

    rules: frozenset[Rule]
    undecided: frozenset[Rule]

    @property
    def exact(self) -> bool:
        return not self.undecided


@dataclass(frozen=True)
class Trace:
    """How often local search left each soft rule false, highest first. It proves nothing.

    `literals` counts, for `a` and for `!a`, the times that it stood in a false clause.
    """

    scores: Mapping[Rule, int]
    suspects: tuple[Rule, ...]
    literals: Mapping[str, int]
    flips: int
    found_model: bool


@dataclass(frozen=True)
class Argument:
    """A conclusion follows from these rules, with these abnormality atoms `assumed` to be false,
    `where` the fixed atoms have these values. Nothing can be left out."""

    because: frozenset[Rule]
    assumed: frozenset[str] = frozenset()
    where: Mapping[str, bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Explanation:
    """An open verdict has two `examples`: a model in which the formula holds, then one in which it
    fails. The others hold `because` of a minimal set of rules.

    An inference also has the exceptions that are `forced` in every preferred model, and `cases`:
    each preferred model meets the premises of one, and `because` is then all their rules.

    The `hidden` rules had no part in the verdict: a revision marker switches them off. An
    explanation is true when its verdict is.
    """

    verdict: Verdict
    because: frozenset[Rule] | None = None
    examples: tuple[Model, Model] | None = None
    forced: frozenset[str] | None = None
    cases: tuple[Argument, ...] = ()
    cases_complete: bool = True
    hidden: frozenset[Rule] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.verdict)

    @property
    def assumed(self) -> frozenset[str]:
        return frozenset().union(*(case.assumed for case in self.cases))


@dataclass(frozen=True)
class Revision:
    """A revised base, and what it cost. The rules are as they stood before.

    `exact` is false if the policy was applied to an approximation of the kernel. For a merge,
    `conflicts` has a few of the contradictions that were resolved.
    """

    base: KnowledgeBase
    marker: str | None = None
    weakened: frozenset[Rule] = frozenset()
    dropped: frozenset[Rule] = frozenset()
    exact: bool = True
    conflicts: tuple[frozenset[Rule], ...] = ()

    @property
    def severe(self) -> bool:
        return bool(self.weakened or self.dropped)


@dataclass(frozen=True)
class Marker:
    """A past revision and the rules that it weakened. `in_force` says whether the marker is false
    now; `hidden` are those of its rules that this or another marker is hiding."""

    name: str
    rules: tuple[Rule, ...]
    in_force: bool
    hidden: frozenset[Rule]


@dataclass(frozen=True)
class Solution:
    """`satisfiable` is None if the engine gave up. `stats` is what the engine counted.

    It is true only if it has a model.
    """

    satisfiable: bool | None
    model: Model | None
    stats: Mapping[str, int]

    def __bool__(self) -> bool:
        return self.model is not None


@dataclass(frozen=True)
class Symmetry:
    """The renamings of atoms that leave the rules as they are. There are `order` of them.

    Any two atoms of an `interchangeable` set can be swapped alone, and any two `rows` of one matrix
    as wholes. Each of the `orbits` is the atoms that some renaming takes to one another.
    """

    order: int
    interchangeable: tuple[tuple[str, ...], ...]
    rows: tuple[tuple[tuple[str, ...], ...], ...]
    orbits: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Proof:
    """The `text` of a proof file and the `rules` that it cites, or else a `countermodel`.

    A DRAT proof is about the DIMACS text `cnf`.
    """

    system: str
    text: str | None = None
    steps: int = 0
    rules: frozenset[Rule] = frozenset()
    countermodel: Model | None = None
    cnf: str | None = None

    @property
    def proved(self) -> bool:
        return self.text is not None

    def __bool__(self) -> bool:
        return self.proved


@dataclass(frozen=True)
class Verification:
    """If a proof is not valid, the `reason`, and the `line` of its text where it fails."""

    valid: bool
    reason: str | None = None
    line: int | None = None

    def __bool__(self) -> bool:
        return self.valid
