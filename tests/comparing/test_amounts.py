"""Changed amounts, against the totals of every assignment."""

import random
from decimal import Decimal
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.comparing import comparing

HEAD = """atoms a, b, "a b"
var size in {s, m, l}
var n in 0..5
var w, h in 0..100000
var land in text
"""


def changed(old, new, head=HEAD, new_head=None):
    old, new = f"{head}quantity q = {old}", f"{new_head or head}quantity q = {new}"
    found = kbc.parse(old).diff(kbc.parse(new), ["a"]).amounts_changed
    return [(each.name, each.old, each.new) for each in found]


@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ("5 + count(a)", "5.5 + count(a)", [("true", 5, Decimal("5.5"))]),
        ('count("a b")', "count(b)", [("a b", 1, 0), ("b", 0, 1)]),
        ("3 + 10*count(!a)", "3 + 20*count(!a)", [("!a", 10, 20)]),
        ("2*count(size != s)", "3*count(size != s)", [("size=m", 2, 3), ("size=l", 2, 3)]),
        ("2*count(size = l)", "3*count(size = l)", [("size=l", 2, 3)]),
        ("2*count(a & size = l)", "3*count(size = l & a)", [("a & size = l", 2, 3)]),
        ("2*n", "3*n", [("n", 2, 3)]),
        ("2*count(n >= 3)", "2*count(n >= 1)", [("1 <= n <= 2", 0, 2)]),
        ("0.5*w", "w", [("w", Decimal("0.5"), 1)]),
        ("2*w*count(a)", "3*w*count(a)", [("w*count(a)", 2, 3)]),
        ("9*count(w > 500)", "9*count(w > 600)", [("501 <= w <= 600", 9, 0)]),
        ("count(a & 5 <= w & w < 9)", "0", [("a & 5 <= w <= 8", 1, 0)]),
        ("count(w + 2*h <= 70)", "2*count(w + 2*h <= 70)", [("(2*h + w <= 70)", 1, 2)]),
        ("count(land = fr)", "count(land = de)", [("land = fr", 1, 0), ("land = de", 0, 1)]),
        ("count(a | b) + n", "count(a) + count(b) - count(a & b) + 2*n", [("n", 1, 2)]),
    ],
)
def test_each_kind_of_term(old, new, wanted):
    assert changed(old, new) == wanted


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2*count(a) + w", "count(a) + w + count(a)"),
        ("10*count(!a)", "10 - 10*count(a)"),
        ("count(size = s) + count(size = m) + 2*count(size = l)", "1 + count(size = l)"),
        ("count(w < 7) + count(w >= 7)", "1"),
        ("w*count(a) + w*count(!a)", "w"),
        ("count(n >= 1) + count(n >= 2) + count(n >= 3) + count(n >= 4) + count(n >= 5)", "n"),
    ],
)
def test_a_sum_that_was_only_rewritten(old, new):
    assert changed(old, new) == []


def test_a_wider_range_changes_no_amount():
    for last in (9, 10**6):
        same = "2*n + count(n > 3)"
        assert changed(same, same, HEAD, HEAD.replace("0..5", f"0..{last}")) == []


def test_a_quantity_that_one_side_lacks():
    found = kbc.parse("atoms a\nquantity kg = 2*count(a)").diff(
        kbc.parse("atoms a\nquantity z = 0")
    )
    assert [tuple(vars(each).values()) for each in found.amounts_changed] == [
        ("kg", "a", 2, None),
        ("z", "true", None, 0),
    ]


def test_sheets_and_features(folder):
    (folder / "a.csv").write_text("w,price\n0..499,10\n500..1000,20\n")
    (folder / "b.csv").write_text("w,price\n0..99,10\n100..599,10\n600..1000,25\n")
    for name in "ab":
        (folder / f"{name}.kb").write_text(f'var w in 0..1000\nquantity price from "{name}.csv"')
    found = kbc.load("a.kb").diff(kbc.load("b.kb")).amounts_changed
    assert [(each.name, each.old, each.new) for each in found] == [
        ("500 <= w <= 599", 20, 10),
        ("w >= 600", 20, 25),
    ]
    old, new = (f"features\n\tBike\n\t\toptional\n\t\t\tRack {{kg {n}}}\n" for n in (1, 2))
    (change,) = kbc.parse(old, "uvl").diff(kbc.parse(new, "uvl")).amounts_changed
    assert (change.quantity, change.name, change.old, change.new) == ("kg", "Rack", 1, 2)


TERMS = {
    "1": lambda a, b, n: 1,
    "n": lambda a, b, n: n,
    "count(a)": lambda a, b, n: a,
    "count(!a)": lambda a, b, n: not a,
    "count(b)": lambda a, b, n: b,
    "count(a & b)": lambda a, b, n: a and b,
    "count(a | b)": lambda a, b, n: a or b,
    "count(a ^ b)": lambda a, b, n: a != b,
    "count(n > 0)": lambda a, b, n: n > 0,
    "count(n = 2)": lambda a, b, n: n == 2,
    "n*count(a)": lambda a, b, n: n * a,
    "n*count(!a)": lambda a, b, n: n * (not a),
}
ZEROS = (
    {"1": 1, "count(a)": -1, "count(!a)": -1},
    {"count(a | b)": 1, "count(a & b)": -1, "count(a ^ b)": -1},
    {"count(a)": 1, "count(b)": 1, "count(a | b)": -1, "count(a & b)": -1},
    {"n": 1, "count(n > 0)": -1, "count(n = 2)": -1},
    {"n": 1, "n*count(a)": -1, "n*count(!a)": -1},
)


@given(st.integers(0, 2**32))
def test_the_changes_add_up_to_the_difference(seed):
    rng, head = random.Random(seed), "atoms a, b\nvar n in 0..2\n"
    old = [(rng.randint(-2, 3), term) for term in rng.sample(list(TERMS), 3)]
    new = old + [(f, term) for zero in rng.sample(ZEROS, 2) for term, f in zero.items()]
    new += [(rng.randint(-2, 2), term) for term in rng.sample(list(TERMS), rng.randint(0, 2))]
    found = changed(*(" + ".join(f"({f})*{term}" for f, term in s) for s in (old, new)), head)
    base, differs = kbc.parse(head), False
    for a, b, n in product((False, True), (False, True), range(3)):
        before, after = (sum(f * TERMS[term](a, b, n) for f, term in s) for s in (old, new))
        facts, differs = {"a": a, "b": b, "n": n}, differs or before != after
        units = [n if name == "n" else base.entails(name, given=facts) for name, _, _ in found]
        added = (each * (now - was) for each, (_, was, now) in zip(units, found, strict=True))
        assert sum(added) == after - before
    assert bool(found) == differs


def test_unknown_if_the_time_runs_out(monkeypatch):
    monkeypatch.setattr(comparing, "_SECONDS_FOR_A_STEP", 0)
    old, new = (kbc.parse(f"atoms a\nquantity q = {n}*count(a)") for n in (1, 2))
    assert old.diff(new).amounts_changed is None
