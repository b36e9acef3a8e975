"""Random rules over numbers, with what they mean worked out by trying every value."""

import operator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import product

import kbc
from kbc.context.context import RuleContext
from kbc.formats.document import Document
from kbc.language.numbers import Wishes
from kbc.language.source import Source

SIGNS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
NUMBERS, ATOMS = ("x", "y"), ("a", "b")
ENCODINGS = {
    "listed": Wishes(listed=frozenset(NUMBERS)),
    "cells": Wishes(coded=frozenset(NUMBERS)),
    "binary": Wishes(coded=frozenset(NUMBERS), binary=frozenset(NUMBERS)),
    "mixed": Wishes(listed=frozenset("x"), coded=frozenset("y")),
}
# Each turns a small whole number into a value, and says how a range of those is declared.
UNITS = {
    "whole": (lambda n: n - 2, ""),
    "cents": (lambda n: Decimal(n - 2) * Decimal("0.01"), ""),
    "stepped": (lambda n: 7 + n * 10**12, f" step {10**12}"),
    "days": (lambda n: date(2024, 2, 26) + timedelta(n), ""),
}


@dataclass(frozen=True)
class Claim:
    text: str
    holds: object  # a function of a model

    def __and__(self, other):
        return Claim(f"{self.text} & {other.text}", lambda m: self.holds(m) and other.holds(m))


def parse_as(text, encoding):
    source = Source("<text>", text, wishes=ENCODINGS[encoding])
    return kbc.KnowledgeBase(RuleContext(Document(source)))


def key(model):
    return tuple(sorted(model.items()))


def values_in(ranges, values):
    def is_in(value, low, high):
        return low <= value <= high

    return [v for v in values if any(is_in(v, each.low, each.high) for each in ranges)]


class World:
    """Two numbers with few values, two atoms, and some rules."""

    def __init__(self, rng, unit, rules=3, relates=True):
        self.rng, self.unit, self._relates = rng, unit, relates
        self.value, step = UNITS[unit]
        self.values = {n: list(map(self.value, range(rng.randint(2, 9)))) for n in NUMBERS}
        lines = [f"var {n} in {own[0]}..{own[-1]}{step}" for n, own in self.values.items()]
        self.head = "\n".join([*lines, "atoms a, b", ""])
        self.rules = [self.formula(2) for _ in range(rules)]
        sets = [*self.values.values(), (False, True), (False, True)]
        self.points = [dict(zip(NUMBERS + ATOMS, own, strict=True)) for own in product(*sets)]

    @property
    def text(self):
        return self.head + "".join(f"r{n}: {rule.text}\n" for n, rule in enumerate(self.rules))

    def models(self, *claims, rules=None):
        every = [*(self.rules if rules is None else rules), *claims]
        return [point for point in self.points if all(claim.holds(point) for claim in every)]

    def formula(self, depth):
        rng = self.rng
        if depth == 0 or rng.random() < 0.15:
            return self.leaf()
        left, right = self.formula(depth - 1), self.formula(depth - 1)
        sign, test = rng.choice(
            [
                ("|", operator.or_),
                ("&", operator.and_),
                ("->", operator.le),
                ("->", operator.le),
                ("^", operator.xor),
            ]
        )
        return Claim(
            f"({left.text} {sign} {right.text})", lambda m: test(left.holds(m), right.holds(m))
        )

    def fact(self):
        """Mostly what users give: what single variables are, joined by `&`."""
        if self.rng.random() < 0.3:
            return self.formula(1)
        return self.leaf() & self.leaf() if self.rng.random() < 0.5 else self.leaf()

    def leaf(self):
        rng, kind = self.rng, self.rng.random()
        sign, name = rng.choice(list(SIGNS)), rng.choice(NUMBERS)
        if kind < 0.3:
            atom, wanted = rng.choice(ATOMS), rng.random() < 0.6
            return Claim(atom if wanted else f"!{atom}", lambda m: m[atom] == wanted)
        if kind < 0.42 and self._relates:
            return self._relation(sign)
        low, high = sorted(self.constant(name) for _ in range(2))
        if kind < 0.52:
            return Claim(f"{name} in {low}..{high}", lambda m: low <= m[name] <= high)
        if kind < 0.6:
            return Claim(f"{low} {sign} {name}", lambda m: SIGNS[sign](low, m[name]))
        return Claim(f"{name} {sign} {high}", lambda m: SIGNS[sign](m[name], high))

    def constant(self, name):
        """Choose a value, or one just outside the range, or one just beside a step."""
        value = self.value(self.rng.randint(-1, len(self.values[name])))
        beside = {"stepped": 1, "cents": Decimal("0.001")}.get(self.unit)
        return value + beside * self.rng.choice((-1, 0, 0, 1)) if beside else value

    def _relation(self, sign):
        shift = self.value(self.rng.randint(0, 5)) - self.value(2)
        if self.unit == "days":
            text = f"y - x {sign} {shift.days}"
            return Claim(text, lambda m: SIGNS[sign](m["y"] - m["x"], shift))
        factor = self.rng.choice((1, 2, -1))
        if self.rng.random() < 0.3:
            text = f"y {sign} x*count(a) + {shift}"
            return Claim(text, lambda m: SIGNS[sign](m["y"], m["x"] * m["a"] + shift))
        text = f"y / 2 {sign} {factor}*x + {shift}"
        return Claim(text, lambda m: SIGNS[sign](m["y"], 2 * (factor * m["x"] + shift)))
