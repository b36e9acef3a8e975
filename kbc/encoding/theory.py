"""`Theory`, the form in which every reader delivers a base: named rules, and their clauses.

Solvers work on the clauses, while users think in rules, so a theory records which rule owns each
clause. `Preference` says how a base's preferred models are chosen.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from kbc._native import Cnf
from kbc.encoding.semantics import SEMANTICS, USUAL_SEMANTICS, Semantics
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import check_choice
from kbc.language.source import Source
from kbc.language.syntax import Default, Formula
from kbc.lazy import LazySequence

if TYPE_CHECKING:
    from kbc.language.ground_program import GroundTable


@dataclass(frozen=True, slots=True)
class Rule:
    """One ground rule of a base.

    Attributes:
        name: Its own name, or `#1`, `#2`, ... by its position.
        text: The statement that it comes from, as it was written, but without its sentence.
        file: The name of the file that holds it.
        line: The line on which it starts, from 1.
        hard: Whether it is never blamed or weakened.
        weight: The cost of giving it up, if it is soft.
        say: The sentence for people that `[say "..."]` gives it, or None.

    Example:
        >>> kbc.parse("[weight 3] soak: rain -> wet").rules[0].weight
        3
    """

    name: str
    text: str
    file: str
    line: int
    hard: bool = False
    weight: int = 1
    say: str | None = None


@dataclass(frozen=True)
class Theory:
    """Rules, and the clauses that they stand for. The markers are among the atoms of `cnf`.

    Its constraint i belongs to rule `owners[i]`. The owner is ALWAYS for the clauses that give
    each variable exactly one value.
    """

    source: Source
    vocabulary: Vocabulary
    rules: Sequence[Rule]
    cnf: Cnf
    owners: Sequence[int]
    # The fields below refer to rules by their indices in `rules`.
    hard: frozenset[int] = frozenset()
    weights: Mapping[int, int] = field(default_factory=dict)  # those that are not 1
    # Each rule's span in the source, or None if it cannot be edited there.
    spans: Sequence[tuple[int, int] | None] = ()
    # The rules that each marker switches off. A marker that is declared `separate` has none: each
    # of its rules belongs to one of its parts.
    weakened: Mapping[str, Sequence[int]] = field(default_factory=dict)
    defaults: Mapping[int, Default] = field(default_factory=dict)
    # The kinds of lint finding that each rule silences.
    allowed: Mapping[int, frozenset[str]] = field(default_factory=dict)
    # The formulas of the rules that compare a long sum.
    limits: Mapping[int, Formula] = field(default_factory=dict)
    tables: Sequence["GroundTable"] = ()  # the decision tables
    # A way to list the names that is quicker than making every rule, if there is one.
    list_names: Callable[[], Iterable[str]] | None = None
    has_sentences: bool = False

    @property
    def has_plain_rules(self) -> bool:
        """Whether some rule is not that of a decision table."""
        return len(self.rules) > sum(len(each.rules) for each in self.tables)

    def allows(self, kind: str, rules: Iterable[int]) -> bool:
        """Tell whether one of the rules silences findings of this kind."""
        return any(kind in self.allowed.get(rule, ()) for rule in rules)

    def rule_names(self) -> Iterable[str]:
        return self.list_names() if self.list_names else (rule.name for rule in self.rules)


def last_lines(source: Source, count: int) -> Sequence[tuple[int, int]]:
    """Return the spans of the rules in generated text, which ends with a line for each."""

    def span(rule: int) -> tuple[int, int]:
        line = source.line_of(len(source.text)) - count + rule
        return source.start_of(line), source.start_of(line + 1) - 1

    return LazySequence(count, span)


@dataclass(frozen=True)
class Preference:
    """Which models are preferred."""

    prefer: str = USUAL_SEMANTICS
    specificity: bool = False

    def __post_init__(self) -> None:
        check_choice("preference", str(self.prefer), SEMANTICS)

    @property
    def semantics(self) -> Semantics:
        return SEMANTICS[self.prefer]
