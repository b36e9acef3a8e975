"""Reads and writes the weights of literals, as in the model counting competition.

A line is like `c p weight -3 0.25 0`. Weights are kept as fractions, so a weighted count is exact.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache

from kbc.language.source import Source
from kbc.limits import MAX_DIGITS

_LINE = re.compile(r"c\s+p\s+weight\s+(-?[1-9][0-9]{0,17})\s+(\S+)(?:\s+0)?\s*", re.I)
_DECIMAL = (
    rf"(?=\.?[0-9])[0-9]{{0,{MAX_DIGITS}}}(?:\.[0-9]{{0,{4 * MAX_DIGITS}}})?(?:e[-+]?[0-9]{{1,4}})?"
)
_WEIGHT = re.compile(rf"([-+]?{_DECIMAL})(?:/({_DECIMAL}))?", re.I)
_SHAPE = "write `c p weight -3 0.25 0`, with a decimal, scientific notation or a fraction"


def weight_of(text: str) -> Fraction | None:
    """Read a weight exactly, or return None if it is no number."""
    match = _WEIGHT.fullmatch(text.strip())
    if match is None or not Decimal(match[2] or 1):
        return None
    weight = Fraction(Decimal(match[1]))
    return weight / Fraction(Decimal(match[2])) if match[2] else weight


def completed(
    weights: Mapping[int, Fraction], is_probability: Callable[[Fraction], bool]
) -> dict[int, Fraction]:
    """Where only one literal of a variable has a weight, a probability p, give the other 1 - p."""
    rests = {-x: 1 - w for x, w in weights.items() if -x not in weights and is_probability(w)}
    return {**weights, **rests}


def read_weights(
    source: Source, lines: Sequence[tuple[int, str]], variables: int
) -> dict[int, Fraction]:
    """Read `c p weight` comments, each with its line."""
    weights: dict[int, Fraction] = {}
    places: dict[int, int] = {}
    number = cache(weight_of)
    for line, text in lines:
        match = _LINE.fullmatch(text)
        weight = number(match[2]) if match else None
        if not match or weight is None:
            raise source.error(source.start_of(line), "this is not the weight of a literal", _SHAPE)
        literal = int(match[1])
        if abs(literal) > variables:
            message = f"this weight is for {literal}, which is not a literal"
            raise source.error(source.start_of(line), message, f"use 1 to {variables}")
        if weights.setdefault(literal, weight) != weight:
            message = f"{literal} has another weight on line {places[literal]}"
            raise source.error(source.start_of(line), message, "keep one of them")
        places.setdefault(literal, line)
    weights = completed(weights, lambda weight: 0 < weight < 1)  # That is the competition's rule.
    lone = next((literal for literal in weights if -literal not in weights), None)
    if lone is not None:
        source.warn(places[lone], f"{-lone} has no weight, and is taken to weigh 1")
    return weights


def weight_comments(weights: Mapping[int, Fraction], is_projected: bool) -> Iterator[str]:
    """Yield comments, without their sign, that give both literals of each weighted variable."""
    from kbc.language.quantities import amount

    yield "t pwmc" if is_projected else "t wmc"
    for variable in sorted(set(map(abs, weights))):
        for literal in (variable, -variable):
            weight = weights.get(literal, Fraction(1))
            is_decimal = 10 ** weight.denominator.bit_length() % weight.denominator == 0
            parts = [amount(weight)] if is_decimal else [weight.numerator, weight.denominator]
            yield f"p weight {literal} {'/'.join(map(_short, parts))} 0"


def _short(number: int | Decimal) -> str:
    """Write a number, with an exponent in place of very many zeros."""
    text = str(Decimal(number))
    digits = text.rstrip("0")
    return (
        f"{digits}e{len(text) - len(digits)}"
        if type(number) is int and len(text) > MAX_DIGITS
        else text
    )
