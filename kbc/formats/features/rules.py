"""Encodes a feature model as a theory.

The clauses are made straight from the tree, which is twice as fast as going through statements. The
statements mean the same, and are made only if the rules are asked for. So `_wires` must agree with
`FeatureModel.statements`, rule for rule. A model with typed features needs variables, and does go
through its statements.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from kbc.budget import Budget
from kbc.encoding.formulas import add_formula
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.threshold import threshold_wire
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import Xag
from kbc.formats.feature_model import FeatureModel, Group
from kbc.formats.features.typed import (
    TypedFeature,
    declaration,
    default_rule,
    feature_named,
    typed_features,
)
from kbc.formats.loaded import FeatureTree, Loaded, TreeFeature
from kbc.language.arithmetic import Sum
from kbc.language.ground_program import located_in
from kbc.language.grounding import Grounder
from kbc.language.numbers import MOST_LISTED, Wishes
from kbc.language.size import GroundSize
from kbc.language.source import Source
from kbc.language.syntax import Formula, Statement, Threshold
from kbc.lazy import LazySequence
from kbc.limits import MAX_ATOMS


def from_model(source: Source, model: FeatureModel, budget: Budget) -> Loaded:
    in_order = tree_features(source, model)
    if typed := typed_features(model):
        return _with_values(source, model, typed, in_order, budget)
    numbers = {name: number for number, name in enumerate(atom_order(model), 1)}
    xag, owners, count = Xag(), list[int](), 0
    encoder = Encoder(xag, len(numbers), budget.stage("encoding"))
    limits: dict[int, Formula] = {}
    for count, wire in enumerate(budget.watching(_wires(xag, model, numbers, limits, budget)), 1):
        owners += [count - 1] * encoder.require(wire)
    statements = cache(model.statements)

    def rule(index: int) -> Rule:
        own, statement = statements()[index]
        name = getattr(statement.name, "name", f"#{index + 1}")
        # A file of the first release keeps the texts that it had.
        text = None if source.is_lenient else statement.text
        text = text if isinstance(text, str) and text else own.text[statement.start : statement.end]
        return Rule(name, text, own.name, own.line_of(statement.start))

    vocabulary = Vocabulary(tuple(numbers), quantities=quantities_of(model))
    theory = Theory(
        source,
        vocabulary,
        LazySequence(count, rule),
        encoder.cnf(len(numbers)),
        owners,
        limits=limits,
    )
    tree = FeatureTree(in_order, count - len(model.constraints), model)
    return Loaded(theory, LazySequence(count, lambda index: statements()[index][1]), tree=tree)


def tree_features(source: Source, model: FeatureModel) -> dict[str, TreeFeature]:
    """Check the tree, and return the place of each feature in it."""
    if len(model.features) > MAX_ATOMS:
        raise source.error(0, f"there are more than {MAX_ATOMS:,} features")
    features = {model.root.name: TreeFeature(None, False, model.root.span)}
    for group in model.groups:
        if group.has_own_rule and not group.members:
            own, start, _ = group.span
            raise own.error(start, "this group is empty", "indent its features under it")
        is_optional = group.kind != "mandatory" and group.bounds[0] < len(group.members)
        for member in group.members:
            features[member.name] = TreeFeature(group.parent.name, is_optional, member.span)
    return {name: features[name] for name in model.features}


def atom_order(model: FeatureModel) -> list[str]:
    """List the features as the rules first mention them."""
    return [model.root.name, *(each.name for group in model.groups for each in group.members)]


def rules_of(model: FeatureModel) -> list[tuple[Source, Statement]]:
    """Return the rules of the tree, those of the typed features, and then the constraints."""
    typed = typed_features(model)
    rules = model.statements()
    count = len(rules) - len(model.constraints)
    bounding = {constraint for feature in typed for constraint in feature.bounded_by}
    for constraint, (_, rule) in zip(model.constraints, rules[count:], strict=True):
        if constraint in bounding:  # It looks redundant only because the range came from it.
            rule.allowed = frozenset(["redundant"])
    return [*rules[:count], *map(default_rule, typed), *rules[count:]]


def _with_values(
    source: Source,
    model: FeatureModel,
    typed: list[TypedFeature],
    features: dict[str, TreeFeature],
    budget: Budget,
) -> Loaded:
    """Encode a model with typed features by way of its statements, as variables need."""
    from kbc.encoding.statements import encode_located

    rules = rules_of(model)
    located = [*map(declaration, typed), *rules]
    wide = (f.variable for f in typed if f.bounds and f.bounds[1] - f.bounds[0] >= MOST_LISTED)
    wishes = source.wishes | Wishes(coded=frozenset(wide))
    theory = encode_located(replace(source, wishes=wishes), located, budget)
    theory = replace(theory, vocabulary=replace(theory.vocabulary, quantities=quantities_of(model)))
    tree = FeatureTree(features, len(rules) - len(model.constraints), model)
    return Loaded(theory, [statement for _, statement in located], tree=tree)


def _wires(
    xag: Xag,
    model: FeatureModel,
    numbers: dict[str, int],
    limits: dict[int, Formula],
    budget: Budget,
) -> Iterator[int]:
    """Yield a wire for each of `model.statements()`. Those with long sums go to `limits` too."""
    yield numbers[model.root.name]
    for group, member in model.relations():
        parent = numbers[group.parent.name]
        if member is None:
            yield _group_wire(xag, group, parent, [numbers[m.name] for m in group.members], budget)
        elif group.kind == "mandatory":
            yield -xag.xor(numbers[member.name], parent)
        else:
            yield xag.any_of([-numbers[member.name], parent])
    grounder = Grounder({}, {}, budget)
    size = GroundSize(grounder)
    for index, constraint in enumerate(model.constraints, 1 + sum(1 for _ in model.relations())):
        formula = constraint.formula
        if not constraint.is_ground:
            with located_in(constraint.span[0]):
                size.add([formula], (), constraint.span[1])
                formula = grounder.formula(formula, {})
        note = partial(limits.setdefault, index, formula)
        yield add_formula(xag, formula, lambda atom: numbers[atom.name], budget, note)


def _group_wire(xag: Xag, group: Group, parent: int, members: list[int], budget: Budget) -> int:
    def at_most(bound: int) -> int:
        return threshold_wire(
            xag, Threshold((), (1,) * len(members), bound, False), members, budget
        )

    (least, most), some = group.bounds, xag.any_of(members)
    enough = some if least == 1 else -at_most(least - 1)
    parts = [xag.any_of([-some, parent]), xag.any_of([-parent, enough])]
    return xag.all_of(parts if most is None else [*parts, at_most(most)])


def quantities_of(model: FeatureModel) -> dict[str, Sum]:
    """Return the sum of each numeric attribute over the selected features."""
    quantities: dict[str, Sum] = {}
    for feature in model.features.values():
        for name, amount in feature.amounts.items():
            # In .kb text, no name is both a quantity and an atom or a variable.
            if name not in model.features and not feature_named(model, name):
                quantities.setdefault(name, Sum()).counted.append((amount, feature.atom))
    return quantities
