"""The feature model that all three formats are read into, and the rules that it stands for.

A feature model is a tree of features, with constraints across the tree. The children of a feature
are in groups, and a group's bounds say how many of them go with their parent. The rules come in a
fixed order: the root, then one for each *relation*, then the constraints. A relation is one
mandatory or optional child, or a whole group of another kind. The formats are in `features`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from kbc.language.source import Source
from kbc.language.syntax import Atom, Compound, Formula, Op, RuleStatement, joined
from kbc.language.terms import call, number

if TYPE_CHECKING:
    from kbc.language.arithmetic import Number

# The least and the most members to choose. None means that there is no upper bound.
Bounds = tuple[int, int | None]
KINDS: dict[str, Bounds] = {
    "or": (1, None),
    "alternative": (1, 1),
    "optional": (0, None),
    "mandatory": (0, None),
}
Span = tuple[Source, int, int]
_MEMBERS_SHOWN = 30


@dataclass(eq=False)
class FeatureNode:
    name: str
    span: Span
    is_abstract: bool = False
    amounts: dict[str, Number] = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)

    @property
    def atom(self) -> Atom:
        return Atom(self.name, self.span[1], quoted=True)


@dataclass(eq=False)
class Group:
    """Features under one parent. The kind is one of KINDS, or `group` for other bounds."""

    parent: FeatureNode
    kind: str
    bounds: Bounds
    span: Span
    members: list[FeatureNode] = field(default_factory=list)

    @property
    def has_own_rule(self) -> bool:
        """Whether it is one rule, rather than a rule for each member."""
        return self.kind not in ("mandatory", "optional")

    @property
    def keyword(self) -> str:
        least, most = self.bounds
        return self.kind if self.kind in KINDS else f"[{least}..{'*' if most is None else most}]"

    def limits(self) -> list[Formula]:
        """State the bounds: enough members if the parent holds, and never too many."""
        (least, most), at = self.bounds, self.span[1]
        members = [member.atom for member in self.members]
        enough = call("atleast", [number(least, at), *members], at)
        limits: list[Formula] = [Compound(Op.IMPLIES, (self.parent.atom, enough))]
        return (
            limits if most is None else [*limits, call("atmost", [number(most, at), *members], at)]
        )


@dataclass(eq=False)
class Constraint:
    """A cross-tree constraint. `span` is that of its formula, and `whole` its statement's."""

    formula: Formula
    span: Span
    whole: Span | None = None  # None if the constraint cannot be deleted alone
    spell: Callable[[Formula], str] | None = None  # gives a text where the span is unfit to show
    uvl: str | None = None  # the UVL text of a comparison, which is written back as it was read
    is_ground: bool = True


@dataclass
class FeatureModel:
    """A tree whose root is the first of the `features`, and its constraints.

    `passed_over` describes what the file held besides, such as descriptions, which is not kept.
    """

    features: dict[str, FeatureNode] = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    passed_over: set[str] = field(default_factory=set)

    @property
    def root(self) -> FeatureNode:
        return next(iter(self.features.values()))

    def add(self, feature: FeatureNode, group: Group | None) -> FeatureNode:
        source, start, _ = feature.span
        if feature.name in self.features:
            message = f"there is already a feature '{feature.name}'"
            raise source.error(start, message, "rename one of them")
        if group is None and self.features:
            raise source.error(
                start, "there is already a root feature", "put this one under a group"
            )
        self.features[feature.name] = feature
        if group is not None:
            group.members.append(feature)
        return feature

    def add_group(
        self, parent: FeatureNode, kind: str, span: Span, bounds: Bounds | None = None
    ) -> Group:
        group = Group(parent, kind, bounds or KINDS[kind], span)
        self.groups.append(group)
        parent.groups.append(group)
        return group

    def relations(self) -> Iterator[tuple[Group, FeatureNode | None]]:
        """Yield each relation in rule order, as (group, member), or (group, None) for a group."""
        for group in self.groups:
            for member in [None] if group.has_own_rule else group.members:
                yield group, member

    def statements(self) -> list[tuple[Source, RuleStatement]]:
        """Return the rule of the root, those of the relations, and then the constraints."""
        root, taken = self.root, dict[str, int]()
        rules = [_rule(f"root({root.name})", root.atom, root.span, root.name)]
        for group, member in self.relations():
            parent = group.parent
            if member is not None:
                op = Op.IFF if group.kind == "mandatory" else Op.IMPLIES
                formula = Compound(op, (member.atom, parent.atom))
                rules.append(
                    _rule(f"{group.kind}({member.name})", formula, member.span, member.name)
                )
                continue
            name = f"{group.kind}({parent.name}"
            taken[name] = taken.get(name, 0) + 1
            name += f",{taken[name]})" if taken[name] > 1 else ")"
            some = joined(Op.OR, [each.atom for each in group.members])
            formula = Compound(Op.AND, (Compound(Op.IMPLIES, (some, parent.atom)), *group.limits()))
            rules.append(_rule(name, formula, group.span, _group_text(group), is_ground=False))
        rules += [
            _rule(None, c.formula, c.span, c.spell and c.spell(c.formula), c.is_ground)
            for c in self.constraints
        ]
        return rules

    def copy(self) -> FeatureModel:
        """Copy the tree, so that it can be changed."""
        features = {name: replace(each, groups=[]) for name, each in self.features.items()}
        other = FeatureModel(features, [], list(self.constraints), self.passed_over)
        for group in self.groups:
            own = other.add_group(features[group.parent.name], group.kind, group.span, group.bounds)
            own.members = [features[member.name] for member in group.members]
        return other


def _group_text(group: Group) -> str:
    names = [member.name for member in group.members]
    more = f" and {len(names) - _MEMBERS_SHOWN:,} more" if len(names) > _MEMBERS_SHOWN else ""
    return f"{group.keyword} {', '.join(names[:_MEMBERS_SHOWN])}{more}"


def _rule(
    name: str | None, formula: Formula, span: Span, text: str | None, is_ground: bool = True
) -> tuple[Source, RuleStatement]:
    source, start, end = span
    # A name that stands in its span by itself is shown as it was written, with any quotes.
    text = None if text and source.text[start:end].strip('"') == text else text
    head = Atom(name, start) if name else None
    return source, RuleStatement(head, formula, start, end, is_ground=is_ground, text=text)
