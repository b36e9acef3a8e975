"""Groups records that leave one number of a relation unknown, though their other numbers differ.

With an income of 50,000 and the debt unknown, `debt > 0.4*income` is a threshold on the debt. The
rules can only tell where that threshold lies among the other thresholds and the cuts of `debt`. So
records that agree on that order get the same judgement, whatever their incomes.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.applying.columns import ColumnValues
from kbc.applying.schema import Schema
from kbc.language.coding import Coding
from kbc.language.numbers import Relation

_LARGEST = 1 << 62
_MOST_RELATIONS = 8  # for one variable, since all pairs of its thresholds are compared


def threshold_keys(
    schema: Schema, facts: Mapping[str, ColumnValues]
) -> tuple[list[NDArray[Any]], NDArray[np.bool_]]:
    """Return grouping keys for the order of the thresholds, and flag the records they suffice for.

    The other records have to be grouped by their exact numbers.
    """
    numbers, size = schema.vocabulary.numbers, len(next(iter(facts.values())).places)
    relations = defaultdict[str, list[Relation]](list)
    for relation in numbers.related.values():
        for name in relation.variables:
            relations[name].append(relation)
    nothing = np.zeros(size, np.bool_)
    is_known = {name: facts[name].places >= 0 if name in facts else nothing for name in relations}
    keys, is_enough = [], ~nothing
    for name, own in relations.items():
        is_due = ~is_known[name]
        others = {other for relation in own for other in relation.variables} - {name}
        # The order does not give the exact value, which a quantity or an output would need.
        is_plain = name not in schema.by_bits and name not in schema.outputs
        is_told = is_due & (is_plain and len(own) <= _MOST_RELATIONS)
        for other in others:
            is_told &= is_known[other]
        is_enough &= is_told | ~is_due
        if is_told.any():
            rows, coding = np.flatnonzero(is_told), numbers.coded[name]
            ends = [end for relation in own for end in _thresholds(relation, coding, facts, rows)]
            cuts = sorted({coding.steps_to(cut) for cut in (*coding.cuts, *coding.domain.cuts)})
            orders = [
                np.searchsorted(cuts, end, side) for end in ends for side in ("left", "right")
            ]
            orders += [1 * (a > b) + (a >= b) for a, b in combinations(ends, 2)]
            for order in orders:
                keys.append(np.zeros(size, np.int32))
                keys[-1][rows] = order
    return keys, is_enough


def _thresholds(
    relation: Relation, coding: Coding, facts: Mapping[str, ColumnValues], rows: NDArray[np.intp]
) -> list[NDArray[Any]]:
    """Return where a relation's threshold lies for some rows, in steps of the unknown variable.

    The first array has the first step at or above the threshold, and the second the first above it.
    """
    weights = dict(relation.terms)
    own = weights.pop(coding.name)
    # The sum is 0 at `constant + sum(factors * scaled)` steps.
    slope = -own * coding.domain.step
    constant = Fraction(relation.constant + own * coding.first) / slope
    factors = {name: Fraction(w, facts[name].reader.unit) / slope for name, w in weights.items()}
    scale = math.lcm(constant.denominator, *(f.denominator for f in factors.values()))
    terms = [(int(f * scale), np.asarray(facts[name].scaled)[rows]) for name, f in factors.items()]
    reach = scale + abs(constant * scale) + sum(abs(w) * (int(abs(n).max()) + 1) for w, n in terms)
    kind = np.int64 if reach < _LARGEST else object
    total: Any = np.full(len(rows), int(constant * scale), kind)
    total += sum(weight * scaled.astype(kind) for weight, scaled in terms)
    return [-(-total // scale), total // scale + 1]
