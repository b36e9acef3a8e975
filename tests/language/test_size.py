"""The limit on grounding counts only instances that meet their conditions, plus the tests."""

import random
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.language import grounding, size

BODY = " | ".join(f"p({n}, x, y)" for n in range(10))


@pytest.fixture(autouse=True)
def low_limit(monkeypatch):
    monkeypatch.setattr(size, "MAX_GROUND_SIZE", 20_000)


@pytest.mark.parametrize(
    ("text", "rules", "atoms"),
    [
        (f"r(x in 1..50, y in 1..50 if y = x + 1): {BODY}", 49, 490),
        ("r(x in 1..40, y in 1..40 if y = x + 1, z in 1..40 if z = y + 1): p(x, y, z)", 38, 38),
        (f"r(x in 1..50): exists y in 1..50 if y = x: {BODY}", 50, 500),
        ("r(x in 1..900 if x < 3, y in 1..900): p(x, y)", 1800, 1800),
        ("atoms p(x, y, z) for x in 1..50 for y in 1..50 if x = y for z in 1..9", 0, 450),
        ("var v(x in 1..50, y in 1..50 if x = y, z in 1..9) in 1..2", 0, 900),
        (
            f"r(x in 1..20, y in 1..20 if x = y): {BODY}\ns(x in 1..20, y in 1..20): {BODY}",
            420,
            4000,
        ),
    ],
)
def test_a_condition_makes_room(text, rules, atoms):
    base = kbc.parse(text)
    assert (len(base.rules), len(base.atoms)) == (rules, atoms)


def test_so_it_does_in_a_query():
    base = kbc.parse(f"r(x in 1..50, y in 1..50 if x = y): {BODY}")
    assert base.entails(f"forall x in 1..50, y in 1..50 if x = y: {BODY}")


@pytest.mark.parametrize(
    "text",
    [
        f"r(x in 1..50, y in 1..50 if x < y): {BODY}",
        "r(x in 1..99999, y in 1..99999 if x = y): a",
        "var x, y in 1..100\n" + "x = y\n" * 120,
        "var x(1) in 1..100\n" + "x(1) < 50\n" * 210,
        "var x in 1..300\nx % 2 = 0\n" + "".join(f"x < {n}\n" for n in range(100, 170)),
    ],
)
def test_what_is_still_too_much(text):
    with pytest.raises(kbc.InputError, match="the limit is 20,000"):
        kbc.parse(text)


def test_an_equation_with_a_value_costs_its_variable_only_once():
    base = kbc.parse("var x in 1..300\n" + "x != 7\n" * 100)
    assert base.count() == 299
    assert base.solve().model["x"] != 7


def number(rng, depth):
    if depth == 0 or rng.random() < 0.3:
        return rng.choice(["x", "y", "x", "y", "0", "2", "3"])
    left, sign = number(rng, depth - 1), rng.choice("+-*%~")
    if sign == "~":
        return f"(-{left})"
    return f"({left} {sign} {rng.randint(1, 3) if sign == '%' else number(rng, depth - 1)})"


@given(st.integers())
def test_conditions_against_python(seed):
    rng = random.Random(seed)

    def comparison():
        signs = (rng.choice(["==", "!=", "<", ">="]) for _ in range(rng.randint(1, 2)))
        return number(rng, 2) + "".join(f" {sign} {number(rng, 1)}" for sign in signs)

    condition = rng.choice(["{}", "not ({})", "{} and {}", "{} or {}"]).format(
        comparison(), comparison()
    )
    base = kbc.parse(f"atoms a, p(x, y) for x in -2..2 for y in -2..2 if {condition}")
    pairs = product(range(-2, 3), repeat=2)
    expected = [f"p({x},{y})" for x, y in pairs if eval(condition, {"x": x, "y": y})]
    assert list(base.atoms[1:]) == expected


@pytest.mark.parametrize(
    "schema",
    [
        "x in {1, red} if x != 1",
        "x in {1, red} if x < 2",
        "x in 0..2 if 4 % x = 0",
        "x in 1..2 if z < x",
        'x in 1..2 if "x" = 1',
        "x in {1, 10 ** 90} if x * x * x * x * x > 0",
        "x in 1..2 if x",
    ],
)
def test_an_unusual_condition_is_left_to_the_grounder(monkeypatch, schema):
    def outcome():
        try:
            return kbc.parse(f"r({schema}): p(x)").atoms
        except kbc.InputError as error:
            return error.message

    quick = outcome()
    monkeypatch.setattr(grounding, "quick_test", lambda _: None)
    assert quick == outcome()
