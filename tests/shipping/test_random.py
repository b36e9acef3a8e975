"""The module against the server, on random bases with all that a configurator can have."""

import os
import random

import pytest

import kbc
from kbc import efforts

pytestmark = pytest.mark.filterwarnings("ignore:.* has no such value:kbc.InputWarning")

SEEDS = range(int(os.environ.get("KBC_SEEDS", 8)))
SIGNS = ["<", "<=", "=", "!=", ">=", ">"]
# Each declaration has some constants to compare with. Those in the first list are its values.
VARIABLES = {
    "size": ("{s, m, l}", ["s", "m", "l"], []),
    "doors": ("{5, 2, 3, 7}", ["2", "3", "5", "7"], ["4"]),
    "seats": ("1..40", ["1", "9", "33"], ["50"]),
    "width": ("100..1500 step 10", ["100", "640", "650", "1500"], ["655", "0"]),
    "depth": ("{-20..70, 90..160}", ["-20", "0", "70", "128"], ["80"]),
    "rate": ("0.0..2.0", ["0.0", "0.5", "1.7"], ["0.55"]),
    "day": ("2025-01-01..2025-12-31", ["2025-01-01", "2025-06-30", "2025-07-01"], []),
    "mass": ("number", ["-1.5", "0", "2.25"], []),
    "code": ("integer", ["-3", "12", "100000000000000000001"], []),
    "note": ("text", ['"ann"', '"b b"', '"other"'], []),
}
SYMBOLIC, BOUNDED = {"size", "note"}, ["doors", "width", "depth", "rate"]


class Maker:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.atoms = list("abcdef")[: rng.randint(3, 6)]
        self.variables = rng.sample(sorted(VARIABLES), rng.randint(1, 3))
        self.numbers = [name for name in self.variables if name in BOUNDED]

    def literal(self):
        rng = self.rng
        if rng.random() < 0.6:
            return rng.choice(["", "!"]) + rng.choice(self.atoms)
        name = rng.choice(self.variables)
        _, values, others = VARIABLES[name]
        sign = rng.choice(["=", "!="] if name in SYMBOLIC else SIGNS)
        return f"{name} {sign} {rng.choice(values + others if sign in ('<', '>') else values)}"

    def amount(self):
        return self.rng.choice([str(self.rng.randint(-9, 60)), f"{self.rng.randint(1, 99) / 4}"])

    def quantity(self):
        rng = self.rng
        terms = [self.amount(), *(f"{self.amount()}*count({atom})" for atom in self.atoms)]
        terms += [f"{self.amount()}*count({self.literal()} & {self.literal()})" for _ in "ab"]
        for name in self.numbers:
            gated = f"0.1*{name}*count({rng.choice(self.atoms)})"
            terms += rng.choice([[], [], [f"0.2*{name}"], [gated]])
        return " + ".join(terms)

    def base(self):
        rng, literal = self.rng, self.literal
        lines = [f"var {name} in {VARIABLES[name][0]}" for name in self.variables]
        lines += [f"atoms {', '.join(self.atoms)}"]
        lines += [f"quantity {name} = {self.quantity()}" for name in ("price", "kg")]
        lines += [f"{literal()} -> {literal()} | {literal()}" for _ in range(rng.randint(1, 4))]
        if len(self.numbers) > 1:
            lines += [f"{literal()} -> {self.numbers[0]} <= 3*{self.numbers[1]}"]
        for number in range(rng.choice([0, 2, 4])):
            lines += [f"abnormal ab{number} priority {rng.randint(0, 1)}"]
            lines += [f"{rng.choice(['true', literal()])} -> {literal()} | ab{number}"]
        if rng.random() < 0.2:
            lines += [f"fixed {rng.choice(self.atoms)}"]
        base = kbc.parse("\n".join(lines), "kb")
        return base.revise(rng.choice(self.atoms)).base if rng.random() < 0.2 else base

    def bound(self, quantity):
        sign = self.rng.choice(["<=", "<=", "<=", "<", ">=", ">"])
        return f"{quantity} {sign} {self.rng.randint(0, 600) / 4}"

    def given(self):
        rng = self.rng
        given = [self.literal() for _ in range(rng.randint(0, 3))]
        given += [self.bound(name) for name in ("price", "kg", "price") if rng.random() < 0.4]
        name = rng.choice(self.variables)
        value = rng.choice(VARIABLES[name][1]).strip('"')
        return given + rng.choice([[], [], [{name: value, rng.choice(self.atoms): True}]])


def check_questions(shipped, maker):
    rng, given = maker.rng, maker.given()
    shipped.check("options", given=given, brief=True, cost=rng.choice([None, "price"]), limit="all")
    shipped.check("count", given=given, without_abnormal=rng.random() < 0.5)
    shipped.check("whyNot", given=given, formula=maker.literal(), limit="all")
    senses = ["minimize", "minimize", "maximize"]
    goals = [[rng.choice(senses), q] for q in rng.sample(["price", "kg", "0"], rng.randint(1, 2))]
    how = {"limit": rng.choice([1, 3]), "preferred": rng.random() < 0.5, "itemized": True}
    shipped.check("optimize", given=given, objectives=goals, **how)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_bases(ship, seed):
    maker = Maker(seed)
    shipped = ship(maker.base())
    shipped.check("options", cost="kg", brief=seed % 4 > 0)
    for _ in range(2):
        check_questions(shipped, maker)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 4])
def test_rules_that_limit_a_sum_and_stay_out_of_the_circuit(ship, seed, monkeypatch):
    monkeypatch.setattr(efforts, "COMPILING_LIMITS_IN", -1)
    maker = Maker(seed)
    rng, maker.atoms, maker.variables = maker.rng, list("abcdefghijknopqr"), ["size"]
    lines = ["var size in {s, m, l}", f"atoms {', '.join(maker.atoms)}", "usual: true ~> a"]
    for name in ("price", "kg"):
        terms = (f"{rng.randint(1, 30)}*count({atom})" for atom in maker.atoms)
        lines += [f"quantity {name} = {' + '.join(terms)}"]
    lines += [f"{maker.literal()} & {maker.literal()} -> {maker.bound('kg')}", "b -> price > 30"]
    shipped = ship(kbc.parse("\n".join(lines), "kb"))
    assert '"limits":[[' in shipped.path.read_text()
    check_questions(shipped, maker)
