"""`Loaded`, which every reader returns, and the usual last step of a reader.

All formats deliver a `Theory`. Some know more than a theory can hold, such as a feature tree or a
ready circuit, and pass that along beside it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.language.source import Source
from kbc.language.syntax import Statement

if TYPE_CHECKING:
    from kbc.formats.feature_model import FeatureModel


class TreeFeature(NamedTuple):
    """A feature's position in the tree, and the span of its name in the source."""

    parent: str | None
    is_optional: bool  # whether the tree alone lets its parent go without it
    span: tuple[Source, int, int]


@dataclass(frozen=True)
class FeatureTree:
    """The features of a feature model. The tree has `rule_count` rules, from `first_rule` on."""

    features: Mapping[str, TreeFeature] = field(default_factory=dict)
    rule_count: int = 0
    model: "FeatureModel | None" = None
    first_rule: int = 0  # 0 unless .kb text includes the model


@dataclass(frozen=True)
class Loaded:
    """A theory, with whatever else its text held that would be slow to read again."""

    theory: Theory
    statements: Sequence[Statement] = ()  # if the text has formulas, but is not .kb text
    ddnnf: Sequence[Sequence[int]] | None = None  # the table of a circuit that can be used as it is
    tree: FeatureTree = field(default_factory=FeatureTree)
    observations: Sequence[tuple[int, ...]] = ()  # the literals of each `o` line of a WCNF file
    # The file computes these variables in ways that kbc does not follow, so they may have any
    # value. Each maps to a fingerprint of its logic, by which two versions are compared.
    free: Mapping[str, str] = field(default_factory=dict)


def from_statements(source: Source, statements: Sequence[Statement], budget: Budget) -> Loaded:
    """Encode the statements that a reader has made of a text in another language."""
    from kbc.encoding.statements import encode_located

    located = [(source, statement) for statement in statements]
    return Loaded(encode_located(source, located, budget), statements)
