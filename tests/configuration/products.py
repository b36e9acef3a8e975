"""Random products with prices, and their truth tables, which share no code with kbc."""

import pickle
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import eq, ge, gt, le, lt, ne
from unittest import mock

import pytest

import kbc
from kbc.planning.turns import Unsuited
from tests import logic

ATOMS = tuple("abcde")
SIZES = (1, 2, 5)
SIGNS = {"<=": le, "<": lt, ">=": ge, ">": gt, "=": eq, "!=": ne}
AMOUNTS = [Decimal(text) for text in ("0", "0", "1", "2", "7", "-3", "0.1", "2.25", "-0.75", "12")]
KINDS = ("plain", "ddnnf", "bdd", "prime", "partial", "stored", "solver")
every_kind = pytest.mark.parametrize("kind", KINDS)


@dataclass
class Product:
    rules: list
    amounts: dict  # by quantity: what each atom, and each size, adds
    bundle: Decimal  # what `price` adds for a and b together
    sizes: tuple = SIZES  # those that a rule leaves

    @cached_property
    def text(self):
        lines = [f"atoms {', '.join(ATOMS)}", "var size in {1, 2, 5}", "e -> size in {2, 5}"]
        lines += [f"size != {size}" for size in SIZES if size not in self.sizes]
        for name, own in self.amounts.items():
            terms = [f"{own[key]}*count({key if key in ATOMS else f'size = {key}'})" for key in own]
            terms += [f"{self.bundle}*count(a & b)"] if name == "price" and self.bundle else []
            lines.append(f"quantity {name} = 1.5 + {' + '.join(terms)}")
        return "\n".join([*lines, *map(logic.text, self.rules)])

    @cached_property
    def models(self):
        rows = [{**m, "size": size} for m in logic.assignments(ATOMS) for size in self.sizes]
        allowed = (m for m in rows if m["size"] > 1 or not m["e"])
        return [m for m in allowed if all(logic.holds(rule, m) for rule in self.rules)]

    def total(self, name, model):
        own = self.amounts[name]
        bundle = self.bundle if name == "price" and model["a"] and model["b"] else 0
        return Decimal("1.5") + sum(own[a] for a in ATOMS if model[a]) + own[model["size"]] + bundle

    def choice(self, rng):
        """A fact as text, and as a test of a model."""
        kind = rng.choice(["literal", "literal", "formula", "bound", "bound", "range"])
        if kind in ("literal", "formula"):
            formula = logic.random_formula(rng, ATOMS, kind == "formula")
            return logic.text(formula), lambda m: logic.holds(formula, m)
        name = rng.choice(["price", "price", "mass"])
        totals = [self.total(name, m) for m in self.models] or [0]
        # Some bounds lie beside a total, and some beyond all of them.
        offsets = [0, 0, 0, 0, Decimal("0.01"), Decimal("-0.01"), -100, 100]
        low, high = sorted(rng.choice(totals) + rng.choice(offsets) for _ in "ab")
        if kind == "range":
            return f"{low} <= {name} < {high}", lambda m: low <= self.total(name, m) < high
        sign = rng.choice(["<=", "<=", *SIGNS])
        return f"{name} {sign} {high}", lambda m: SIGNS[sign](self.total(name, m), high)

    def choices(self, rng, most=3):
        """Some facts as text, and the models that they leave."""
        drawn = [self.choice(rng) for _ in range(rng.randint(0, most))]
        left = [m for m in self.models if all(test(m) for _, test in drawn)]
        return [text for text, _ in drawn], left


def product(rng):
    rules = [
        ("|", logic.random_formula(rng, ATOMS, 1), logic.random_formula(rng, ATOMS, 2))
        for _ in range(rng.randint(0, 4))
    ]
    rules += rng.choice([[], [], [], ["c"], [("<->", "a", ("!", "d"))]])
    amounts = {q: {key: rng.choice(AMOUNTS) for key in (*ATOMS, *SIZES)} for q in ("price", "mass")}
    if rng.random() < 0.1:
        amounts[rng.choice(["price", "mass"])] = dict.fromkeys((*ATOMS, *SIZES), 0)
    bundle = rng.choice([0, 0, 0, Decimal("-2.5")])
    if rng.random() < 0.25:
        return Product(logic.corner_rules(rng, ATOMS), amounts, bundle, (rng.choice(SIZES),))
    return Product(rules, amounts, bundle)


@contextmanager
def base_of(text, kind):
    """The base, as one of KINDS. The last has no circuit, however small it would be."""
    base = kbc.parse(text)
    if kind == "solver":
        with mock.patch("kbc.planning.routes.Compiling.__call__", side_effect=Unsuited):
            yield base
    elif kind == "partial":
        yield base.compile(timeout=0)
    elif kind == "stored":
        yield pickle.loads(pickle.dumps(base.compile()))
    else:
        yield base if kind == "plain" else base.compile(kind)
