"""UVL's typed features: Integer, Real and String features, which have a value.

The feature `Size` becomes the variable `Size` for its value, and the atom `selected(Size)` for its
place in the tree. A hard rule fixes the value of a feature that is not selected, so that such a
feature does not multiply the models.
"""

from dataclasses import dataclass, field

from kbc.formats.feature_model import Constraint, FeatureModel, FeatureNode
from kbc.language.printer import name_text, value_text
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Compound,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Statement,
    Term,
    Value,
    negation,
)
from kbc.language.terms import compare, constant, number

TYPES = {"Integer": "integer", "Real": "number", "String": "text"}
# A value of kbc cannot be empty, so this stands for the empty string. It cannot clash with a string
# of UVL, which holds no apostrophes.
EMPTY = "''"


@dataclass(eq=False)
class TypedFeature(FeatureNode):
    """A feature with a value. Its `name` is that of the atom which says that it is selected."""

    variable: str = ""
    type: str = "Integer"
    # The range, and the constraints that state it. `bounds.py` sets them if a range is needed.
    bounds: tuple[int, int] | None = None
    bounded_by: list[Constraint] = field(default_factory=list)


def selection_of(variable: str) -> str:
    return f"selected({variable})"


def written_name(feature: FeatureNode) -> str:
    """Return the name that a feature has in its file."""
    return feature.variable if isinstance(feature, TypedFeature) else feature.name


def feature_named(model: FeatureModel, name: str) -> FeatureNode | None:
    """Find a feature by the name that it has in its file."""
    found = (model.features.get(each) for each in (name, selection_of(name)))
    return next((each for each in found if each and written_name(each) == name), None)


def typed_features(model: FeatureModel) -> list[TypedFeature]:
    return [each for each in model.features.values() if isinstance(each, TypedFeature)]


def declaration(feature: TypedFeature) -> tuple[Source, Statement]:
    source, at, _ = feature.span
    values: Formula = Atom(TYPES[feature.type], at)
    if feature.bounds:
        values = Term("span", tuple(number(end, at) for end in feature.bounds), at)
    return source, Declaration("var", [Atom(feature.variable, at, quoted=True)], values)


def default_rule(feature: TypedFeature) -> tuple[Source, Statement]:
    """Return the rule that the value is 0, or empty, unless the feature is selected."""
    source, start, end = feature.span
    value: Value = EMPTY if feature.type == "String" else 0
    test = compare(Atom(feature.variable, start, quoted=True), "=", constant(value, start))
    formula = Compound(Op.IMPLIES, (negation(feature.atom), test))
    text = f"!{name_text(feature.name)} -> {value_text(feature.variable, value)}"
    name = Atom(f"unselected({feature.variable})", start)
    return source, RuleStatement(name, formula, start, end, hard=True, text=text)
