"""Repairs or contracts a feature model so that the result is still a feature model.

The rules to give up are chosen as for any base, but the edit is made in the model's own format.
Cross-tree constraints give way first, and are edited where they stand. Only if that is not enough
is the tree relaxed, by making features optional. A tree cannot express a feature without its
parent, or a product without the root, so a change that needs either is refused.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.reading import formula_source
from kbc.encoding.xag import Xag
from kbc.errors import InputError, InputWarning, Refused
from kbc.formats.document import Document
from kbc.formats.feature_model import Constraint, FeatureModel
from kbc.formats.features.typed import typed_features
from kbc.formats.features.writers import Weakening, weakened
from kbc.formats.registry import UVL
from kbc.formats.text import from_lines
from kbc.language import rewriting
from kbc.language.parser import parse_formula
from kbc.language.source import Source
from kbc.language.syntax import Compound, Formula, Op, joined
from kbc.revision.results import Change
from kbc.revision.strategies import Strategy

_INEXPRESSIBLE = (
    "a feature model cannot express the change that this needs: a feature without its parent, or "
    "no root. Write .kb text instead"
)
_BOUNDS_STAY = "; or, if the bounds of a related Integer are at fault, widen them in the file"


def as_feature_model(
    context: RuleContext,
    change_by: Callable[[Strategy], Change],
    strategy: Strategy,
    budget: Budget,
) -> Change:
    """Make a change by calling `change_by`, and carry it over to the feature model."""
    tree = context.rules(budget).loaded.tree
    model = tree.model
    if model is None or not context.document.format.is_feature_model:
        raise InputError("this base is not a feature model", file=context.document.source.name)
    relations = enumerate(model.relations(), 1)
    # These rules can never give way. Rule 0 is the root, and the rule of an optional feature says
    # only that it needs its parent.
    structure = frozenset(
        [0, *(rule for rule, (group, _) in relations if group.kind == "optional")]
    )
    typed = typed_features(model)
    bounding = {constraint for feature in typed for constraint in feature.bounded_by}
    constraints = enumerate(model.constraints, tree.rule_count)
    structure |= {rule for rule, constraint in constraints if constraint in bounding}
    structure |= set(range(tree.rule_count - len(typed), tree.rule_count))  # the unselected values
    try:
        change = change_by(replace(strategy, spared=structure.union(range(tree.rule_count))))
    except Refused:
        try:
            change = change_by(replace(strategy, spared=structure))
        except Refused as refusal:
            message = _INEXPRESSIBLE + _BOUNDS_STAY * bool(bounding)
            raise Refused(message if refusal.rules else str(refusal), refusal.rules) from None
    names = {rule.name for rule in change.weakened | change.dropped}
    unless: dict[int, Formula | None] = {}
    for rule, name in enumerate(context.theory.rule_names()):
        if name in names:
            texts = change.situations.get(rule, ())
            # The atoms that encode a value mean nothing in UVL, so its comparisons are kept.
            read = parse_formula if typed else context.reader.ground
            cases = [read(formula_source("given", text), budget) for text in texts]
            unless[rule] = joined(Op.OR, cases) if cases else None
    result = _edited(context, model, unless, budget) if unless else context
    xag = Xag()
    if not all(
        result.is_possible(xag, result.read(xag, s, budget), budget)
        for s in ("true", *change.unless)
    ):
        raise Refused(_INEXPRESSIBLE, change.weakened | change.dropped)
    if change.unless:
        return replace(change, context=result)
    return replace(
        change,
        context=result,
        marker=None,
        weakened=frozenset(),
        dropped=change.weakened | change.dropped,
    )


def _edited(
    context: RuleContext, model: FeatureModel, unless: dict[int, Formula | None], budget: Budget
) -> RuleContext:
    """Edit the constraints in place if that is enough, and otherwise write the model out anew.

    `unless` maps each rule that gives way to the situation in which it does, or to None if it is
    dropped.
    """
    source, format, first = (
        context.document.source,
        context.document.format,
        context.loaded.tree.rule_count,
    )
    changes = [Weakening(model.constraints[r - first], f) for r, f in unless.items() if r >= first]
    is_here = all(each.constraint.span[0].name == source.name for each in changes)
    if format.writers and is_here and len(changes) == len(unless):
        edits = [edit for each in changes for edit in format.writers[0].edit(model, each, budget)]
        places = {name: place for name, place in source.places.items() if name != source.name}
        edited = replace(
            source, text=rewriting.apply(source.text, edits), warns=False, places=places
        )
        return RuleContext(Document(edited, format)).rules(budget)
    format = format if format.writers else UVL
    text = from_lines(format.writers[0].write(_relaxed(model, unless, changes, budget), budget))
    lost = "; ".join(["comments and layout", *sorted(model.passed_over)])
    warnings.warn(
        InputWarning(f"the model is written out anew, and cannot carry {lost}"), stacklevel=4
    )
    result = RuleContext(Document(Source(source.name, text, is_kb=False, warns=False), format))
    result.is_rewritten = True
    return result.rules(budget)


def _relaxed(
    old: FeatureModel, unless: dict[int, Formula | None], changes: list[Weakening], budget: Budget
) -> FeatureModel:
    """Return a copy of the model in which the features of each changed relation are optional.

    If the relation gives way only in some situation, a new constraint demands it everywhere else.
    """
    model, by_constraint = old.copy(), {change.constraint: change for change in changes}
    model.constraints = [
        weakened(by_constraint[each], model, budget) if each in by_constraint else each
        for each in model.constraints
        if each not in by_constraint or by_constraint[each].unless is not None
    ]
    for rule, (group, member) in enumerate(list(model.relations()), 1):
        if rule not in unless:
            continue
        if member is None:
            demand = joined(Op.AND, group.limits())
            group.kind, group.bounds = "optional", (0, None)
        else:
            demand = Compound(Op.IMPLIES, (group.parent.atom, member.atom))
            group.members.remove(member)
            model.add_group(group.parent, "optional", group.span).members.append(member)
        if (situation := unless[rule]) is not None:
            model.constraints.append(Constraint(Compound(Op.OR, (demand, situation)), group.span))
    return model
