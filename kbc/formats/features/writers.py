"""Writes a feature model as UVL or as FeatureIDE's XML.

The `*_lines` functions write a whole model. The `*_edits` functions weaken or remove one constraint
in the user's own file, so that a repair leaves its layout and comments alone. `registry` refers to
both kinds by name.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from html import escape
from typing import NamedTuple

from kbc.budget import Budget
from kbc.errors import InputError, InputWarning
from kbc.formats.feature_model import Constraint, FeatureModel, FeatureNode, Group, Span
from kbc.formats.features.formulas import TooLong, cannot_write, plain, uvl_name, uvl_text, xml_text
from kbc.formats.features.typed import TypedFeature, typed_features, written_name
from kbc.language.grounding import Grounder
from kbc.language.quantities import amount, amount_text
from kbc.language.rewriting import Edit, commenting_out
from kbc.language.syntax import Atom, Compound, Formula, Op

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]|\\A\\s|\\s\\Z")
# Deeper elements are not indented further, which would make a chain's text quadratic.
_DEEPEST = 60


class Weakening(NamedTuple):
    """A change to a constraint: it becomes `constraint | unless`, or is removed for None."""

    constraint: Constraint
    unless: Formula | None


def uvl_lines(model: FeatureModel, budget: Budget) -> Iterator[str]:
    _check_names(model, "UVL", re.compile('["“”„]'))
    _warn_of_full_stops(model)
    yield "features"
    pending: list[tuple[int, FeatureNode | Group]] = [(1, model.root)]
    while pending:
        depth, item = pending.pop()
        if isinstance(item, Group):
            yield "\t" * depth + item.keyword
            pending += [(depth + 1, member) for member in reversed(item.members)]
            continue
        attributes = ["abstract"] if item.is_abstract else []
        attributes += [
            f"{uvl_name(key)} {amount_text(amount(a))}" for key, a in item.amounts.items()
        ]
        yield (
            "\t" * depth
            + (f"{item.type} " if isinstance(item, TypedFeature) else "")
            + uvl_name(written_name(item))
            + (f" {{{', '.join(attributes)}}}" if attributes else "")
        )
        pending += [(depth + 1, group) for group in reversed(item.groups) if group.members]
    if model.constraints:
        yield from ("", "constraints")
    restated = _restater(model, "UVL", budget)
    for each in model.constraints:
        yield "\t" + (each.uvl or uvl_text(restated(each.formula, each.span)))


def featureide_lines(model: FeatureModel, budget: Budget) -> Iterator[str]:
    for typed in typed_features(model):
        source, start, _ = typed.span
        message = f"FeatureIDE's XML cannot hold the {typed.type} feature '{typed.variable}'"
        hint = "write UVL or .kb text"
        raise InputError(message, file=source.name, line=source.line_of(start), hint=hint)
    _check_names(model, "FeatureIDE's XML", _NOT_IN_XML)
    has_amounts = any(feature.amounts for feature in model.features.values())
    top = "extendedFeatureModel" if has_amounts else "featureModel"
    yield from ('<?xml version="1.0" encoding="UTF-8" standalone="no"?>', f"<{top}>", "\t<struct>")
    rules = [(each.formula, each.span) for each in model.constraints]
    pending: list[str | tuple[int, FeatureNode, bool]] = [(2, model.root, True)]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
            continue
        depth, feature, is_mandatory = item
        groups = [_simplified(group) for group in feature.groups if group.members]
        tag = _tag(groups)
        if tag == "and":
            rules += [(f, g.span) for g in groups if g.has_own_rule for f in g.limits()]
        flags = ' abstract="true"' * feature.is_abstract + ' mandatory="true"' * is_mandatory
        margin, is_empty = "\t" * min(depth, _DEEPEST), not (groups or feature.amounts)
        yield f'{margin}<{tag}{flags} name="{escape(feature.name)}"{"/" * is_empty}>'
        for key, own in feature.amounts.items():
            kind, text = "long" if own.denominator == 1 else "double", amount_text(amount(own))
            fields = f'name="{escape(key)}" type="{kind}" unit="" value="{text}"'
            yield f"{margin}\t<attribute {fields}/>"
        pending += [] if is_empty else [f"{margin}</{tag}>"]
        below = [(depth + 1, m, g.kind == "mandatory") for g in groups for m in g.members]
        pending += reversed(below)
    if len(rules) > len(model.constraints):
        message = "FeatureIDE's XML cannot carry some groups as such: their limits are constraints"
        warnings.warn(InputWarning(message), stacklevel=2)
    yield from ("\t</struct>", "\t<constraints>")
    restated = _restater(model, "FeatureIDE", budget)
    for formula, span in rules:
        yield f"\t\t<rule>{xml_text(restated(formula, span))}</rule>"
    yield from ("\t</constraints>", f"</{top}>")


def uvl_edits(model: FeatureModel, change: Weakening, budget: Budget) -> list[Edit]:
    constraint, unless = change
    source, start, end = constraint.span
    if unless is not None:
        text = uvl_text(_restater(model, "UVL", budget)(unless, constraint.span))
        return [Edit(start, start, "("), Edit(end, end, f") | ({text})")]
    around = source.text[source.start_of(source.line_of(start)) : end] + source.line_text(
        source.line_of(end)
    )
    if constraint.whole is None or "/*" in around or "*/" in around:
        return [Edit(start, end, uvl_name(written_name(model.root)))]  # The root always holds.
    return [edit._replace(text="// ") for edit in commenting_out(source, start, end)]


def featureide_edits(model: FeatureModel, change: Weakening, budget: Budget) -> list[Edit]:
    constraint, unless = change
    source, start, end = constraint.span
    if unless is not None:
        text = xml_text(_restater(model, "FeatureIDE", budget)(unless, constraint.span))
        text = text.encode(source.codec, "xmlcharrefreplace").decode(source.codec)
        return [Edit(start, start, "<disj>"), Edit(end, end, f"{text}</disj>")]
    assert constraint.whole is not None
    source, start, end = constraint.whole
    # A comment may not hold two hyphens in a row.
    return [Edit(start, end, f"<!-- {re.sub('-(?=-)', '- ', source.text[start:end])} -->")]


def weakened(change: Weakening, model: FeatureModel, budget: Budget) -> Constraint:
    """Return a constraint with its `unless`, for a model that is written out anew."""
    old, unless = change
    assert unless is not None
    uvl = (
        old.uvl and f"({old.uvl}) | ({uvl_text(_restater(model, 'UVL', budget)(unless, old.span))})"
    )
    return Constraint(Compound(Op.OR, (old.formula, unless)), old.span, uvl=uvl)


def _simplified(group: Group) -> Group:
    """Make the only member of a choice mandatory, which all tools read in the same way."""
    is_forced = len(group.members) == 1 and group.bounds in ((1, 1), (1, None))
    return replace(group, kind="mandatory") if is_forced else group


def _tag(groups: list[Group]) -> str:
    """Choose FeatureIDE's element for a feature that has these groups."""
    if len(groups) == 1 and groups[0].has_own_rule and len(groups[0].members) > 1:
        return {(1, None): "or", (1, 1): "alt"}.get(groups[0].bounds, "and")
    return "and" if groups else "feature"


def _restater(
    model: FeatureModel, target: str, budget: Budget
) -> Callable[[Formula, Span], Formula]:
    """Return a function that rewrites a formula with the target's connectives and names.

    That function also takes the formula's span, for its errors.
    """
    always, ground = Atom(written_name(model.root)), None
    if typed_features(model):
        from kbc.formats.features.typed_text import uvl_grounder

        ground = uvl_grounder(model, budget)

    def restated(formula: Formula, span: Span) -> Formula:
        budget.check()
        own = ground(formula, span) if ground else Grounder({}, {}, budget).formula(formula, {})
        try:
            return plain(own, always)
        except TooLong:
            raise cannot_write(target, (span[0].name, span[0].line_of(span[1]))) from None

    return restated


def _check_names(model: FeatureModel, target: str, forbidden: re.Pattern[str]) -> None:
    for feature in model.features.values():
        for name in filter(forbidden.search, (feature.name, *feature.amounts)):
            raise InputError(f"{target} cannot hold the name {name!r}", hint="rename it")


def _warn_of_full_stops(model: FeatureModel) -> None:
    """Warn rather than rename, since queries and price lists go by the names."""
    names = (
        name for each in model.features.values() for name in (written_name(each), *each.amounts)
    )
    dotted = list(dict.fromkeys(name for name in names if "." in name))
    if dotted:
        more = f" and {len(dotted) - 1:,} more" if len(dotted) > 1 else ""
        message = (
            f"UVL allows no full stop in a name: kbc reads the file, but other tools will not "
            f"until you rename {dotted[0]!r}{more}"
        )
        warnings.warn(InputWarning(message), stacklevel=3)
