"""Turns `weights=`, in all the shapes that it takes, into an exact weight for each literal.

A key is an atom, a negated atom, a DIMACS literal or a listed variable. Weights are fractions, so
that 0.1 is exactly a tenth.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from fractions import Fraction
from typing import Any

from kbc.arguments import as_integer, is_bool, shown
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError, not_a_literal
from kbc.formats.dimacs.weights import completed, weight_of
from kbc.language.syntax import value_atom

_SHAPES = "write {'rain': 0.2}, {'rain': (0.2, 0.8)}, {'!rain': 3} or {'size': {'small': 0.7}}"


def own_weights(context: Context, budget: Budget) -> Mapping[int, Fraction]:
    """Return the weights of the base's file. Those of a version 1 file are only in its rules."""
    own = context.vocabulary
    if own.weights is None and own.numbered and "weight" in context.document.source.text.lower():
        own = context.rules(budget).vocabulary
    if own.weight_fault:
        raise copy(own.weight_fault)
    return own.weights or {}


def weights_of(given: Any, vocabulary: Vocabulary) -> dict[int, Fraction]:
    if not (hasattr(given, "keys") and hasattr(given, "items")):
        raise InputError(f"the weights must be a mapping, not {shown(given)}", hint=_SHAPES)
    weights: dict[int, Fraction] = {}
    for key, value in given.items():
        for literal, weight in _pairs(key, value, vocabulary):
            if weights.setdefault(literal, weight) != weight:
                raise InputError(f"{shown(key)} has two weights", hint="keep one of them")
    # Only the value that a variable has is weighed, so a false value atom weighs 1 by default.
    of_values = (x for x in weights if vocabulary.atoms[abs(x) - 1] in vocabulary.choices)
    weights = {-literal: Fraction(1) for literal in of_values} | weights
    return completed(weights, lambda weight: 0 <= weight <= 1)


def _pairs(key: Any, value: Any, vocabulary: Vocabulary) -> Iterator[tuple[int, Fraction]]:
    if isinstance(key, str) and key in vocabulary.variables:
        if not hasattr(value, "items"):
            raise InputError(f"{key} is a variable, so each value has a weight", hint=_SHAPES)
        yield from ((vocabulary.atom(value_atom(key, v)), _weight(w)) for v, w in value.items())
        return
    literal = _literal(key, vocabulary)
    if isinstance(value, tuple | list) and len(value) == 2:
        yield from zip((literal, -literal), map(_weight, value), strict=True)
    else:
        yield literal, _weight(value)


def _literal(key: Any, vocabulary: Vocabulary) -> int:
    if isinstance(key, str):
        is_negated = key[:1] == "!" and key not in vocabulary
        return -vocabulary.atom(key[1:]) if is_negated else vocabulary.atom(key)
    number = None if is_bool(key) else as_integer(key)
    if not number or abs(number) > len(vocabulary.atoms):
        raise not_a_literal(key, len(vocabulary.atoms))
    return number


def _weight(value: Any) -> Fraction:
    """Convert a weight to a fraction. A float stands for the decimal that it prints as."""
    weight = Fraction(value) if type(value) in (int, Fraction) else weight_of(str(value))
    if weight is None:
        raise InputError(f"a weight is a number, not {shown(value)}", hint=_SHAPES)
    return weight
