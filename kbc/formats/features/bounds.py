"""Finds a range for each Integer feature that needs one, from the model's own constraints.

UVL declares no ranges. A feature that is only compared with constants needs none, since the
constants cut its values into a few intervals. One that is *related*, which means compared with
anything else, must be finite. Its range is taken from constraints such as `Size >= 0 & Size < 60`.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from kbc.errors import Faults
from kbc.formats.feature_model import Constraint, FeatureModel
from kbc.formats.features.formulas import uvl_name
from kbc.formats.features.typed import TypedFeature
from kbc.language.source import Source
from kbc.language.syntax import Atom, Compound, Formula, Op, conjuncts

_OPPOSITE = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}
Ends = tuple[Any, Any]  # the lowest and the highest value: integers, or infinite


@dataclass
class Comparisons:
    """What a model's constraints compare its numeric features with."""

    # Each comparison with a constant, as its feature, a sign and the constant.
    simple: dict[Formula, tuple[TypedFeature, str, Fraction]] = field(default_factory=dict)
    # Where each feature is first compared with anything else.
    related: dict[TypedFeature, tuple[Source, int]] = field(default_factory=dict)


def give_bounds(model: FeatureModel, comparisons: Comparisons) -> None:
    """Give each related feature its range. Raise InputError if it is Real or has no bounds."""
    found: dict[TypedFeature, list[tuple[Ends, Constraint]]] = defaultdict(list)
    for constraint in model.constraints if comparisons.related else ():
        for feature, ends in _bounds(constraint.formula, comparisons):
            found[feature].append((ends, constraint))
    with Faults() as faults:
        for feature, (source, offset) in comparisons.related.items():
            own, name = found[feature], uvl_name(feature.variable)
            low = max((ends[0] for ends, _ in own), default=-math.inf)
            high = min((ends[1] for ends, _ in own), default=math.inf)
            if feature.type == "Real":
                message = f"{name} is Real, so it can only be compared with constants"
                hint = "make it an Integer, in a smaller unit and with bounds"
                faults.add(source.error(offset, message, hint))
            elif low == -math.inf or high == math.inf:
                lacking = "lower" if low == -math.inf else "upper"
                message = (
                    f"{name} has no {lacking} bound, so it can only be compared with constants"
                )
                hint = f"add a constraint such as {name} >= 0 & {name} <= 1000000"
                faults.add(source.error(offset, message, hint))
            else:
                # If the bounds contradict each other, it is for the rules to say so.
                feature.bounds = int(min(low, high)), int(max(low, high))
                feature.bounded_by = [c for (a, b), c in own if a == low or b == high]


def _bounds(formula: Formula, comparisons: Comparisons) -> Iterator[tuple[TypedFeature, Ends]]:
    """Yield the bounds that a constraint sets outright, or as in `Size => Size < 60`."""
    for part in conjuncts(formula, {}):
        yield from _stated_bound(part, comparisons)
        if isinstance(part, Compound) and part.op is Op.IMPLIES:
            premise, conclusion = part.operands
            stated = (
                each for c in conjuncts(conclusion, {}) for each in _stated_bound(c, comparisons)
            )
            for feature, (low, high) in stated:
                if isinstance(premise, Atom) and premise.name == feature.name:
                    # An unselected feature has the value 0, so the range must include that.
                    yield feature, (min(low, 0), max(high, 0))


def _stated_bound(
    formula: Formula, comparisons: Comparisons
) -> Iterator[tuple[TypedFeature, Ends]]:
    inner = formula
    if isinstance(formula, Compound) and formula.op is Op.NOT:
        inner = formula.operands[0]
    if inner in comparisons.simple:
        feature, sign, constant = comparisons.simple[inner]
        sign = sign if inner is formula else _OPPOSITE[sign]
        below, above = math.floor(constant), math.ceil(constant)
        low = {">": below + 1, ">=": above, "=": above}.get(sign, -math.inf)
        yield feature, (low, {"<": above - 1, "<=": below, "=": below}.get(sign, math.inf))
