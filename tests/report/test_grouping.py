"""Findings that differ only in a value, as they are joined and as the text shows them."""

import re
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kbc
from kbc.report.grouping import grouped, telling_example
from kbc.report.joining import joined, terms_of
from kbc.results import Finding

NAMES = 'atoms a, b, "p | q & (r"\nvar n in 0..3\nvar m in 0..1\nvar c in {red, "x, y", blue}\n'
# Each part of a formula comes with its meaning, in terms of a, b, the quoted atom, n, m and c.
PARTS = {
    "a": lambda *v: v[0],
    "!a": lambda *v: not v[0],
    "b": lambda *v: v[1],
    '"p | q & (r"': lambda *v: v[2],
    "n = 0": lambda *v: v[3] == 0,
    "n = 3": lambda *v: v[3] == 3,
    "n = m": lambda *v: v[3] == v[4],
    "1 <= n <= 2": lambda *v: 1 <= v[3] <= 2,
    "(n < 1 | n > 2)": lambda *v: v[3] in (0, 3),
    "c = red": lambda *v: v[5] == "red",
    'c = "x, y"': lambda *v: v[5] == "x, y",
    "!(c in {red, blue})": lambda *v: v[5] == "x, y",
}
POINTS = list(product(*[(False, True)] * 3, range(4), range(2), ("red", "x, y", "blue")))
TERMS = st.lists(st.sampled_from(list(PARTS)), min_size=1, max_size=3, unique=True)
BASE = kbc.parse(NAMES)
POLICY = """input away, a, b, c
leave: away -> !key
by_a: a -> key
by_b: b -> door
door: door -> key
by_c: c -> door
"""


def gap(where, **more):
    return Finding("gap", f"no row of t matches {where}", "t.csv", 1, 1, "t", where=where, **more)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.lists(TERMS, min_size=1, max_size=2), min_size=2, max_size=7))
def test_a_group_means_exactly_the_union(formulas):
    findings = [gap(" | ".join(map(" & ".join, terms))) for terms in formulas]
    (group,) = grouped(findings)
    models = BASE.models(" | ".join(region.text for region in group.regions))
    found = {tuple(m[name] for name in ("a", "b", "p | q & (r", "n", "m", "c")) for m in models}
    terms = [term for terms in formulas for term in terms]
    assert found == {v for v in POINTS if any(all(PARTS[p](*v) for p in term) for term in terms)}


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (["a & x", "b & x", "x & c"], ["x & (a | b | c)"]),
        (["c = red & x", "c = blue & x"], ["x & c in {red, blue}"]),
        (["d = 2026-01-01", "d = 2026-03-01"], ["d in {2026-01-01, 2026-03-01}"]),
        (["c = red", "d = red"], ["(c = red | d = red)"]),
        (["n = m + 1", "n = 2"], ["(n = m + 1 | n = 2)"]),
        (["a & x", "b & x", "a & y", "b & y"], ["(x | y) & (a | b)"]),
        (["a & x", "b & y"], ["a & x", "b & y"]),
        (["a & x | b & x", "a & y"], ["x & (a | b)", "a & y"]),
        (["x & a -> b", "x & c"], ["(x & a -> b)", "x & c"]),
    ],
)
def test_what_is_joined(formulas, expected):
    def factors(text):
        return sorted(*terms_of(text))

    found = [each.text for each in joined(map(terms_of, formulas))]
    assert list(map(factors, found)) == list(map(factors, expected))


def test_only_findings_that_are_alike_go_together():
    elsewhere = Finding("gap", "no row of t matches n = 3", "t.csv", 9, 1, where="n = 3")
    cut = Finding("gap", "no row of t matches a, or 5 more", "t.csv", 1, 1, where="a | b")
    findings = [gap("n = 1"), gap("n = 4", approximate=True), elsewhere, cut, gap("n = 2")]
    assert [group.message.removeprefix("no row of t matches ") for group in grouped(findings)] == [
        "n in {1, 2}",
        "n = 4",
        "n = 3",
        "a, or 5 more",
    ]


@pytest.mark.parametrize(
    ("where", "is_shown"),
    [("1 <= n <= 2 & !a", False), ("points = 3", True), ("n > m", True), ("true", True)],
)
def test_an_example_is_shown_where_it_adds_something(where, is_shown):
    values = telling_example(gap(where, example={"a": False, "n": 2, "m": 1}))
    assert values == (["n = 2", "m = 1", "!a"] if is_shown else [])


def test_shared_rules_are_printed_once(cli, folder):
    (folder / "a.kb").write_text(POLICY)
    assert cli("lint a.kb").out.splitlines() == [
        "a.kb:2:1: impossible: no model has away & (a | b | c) (3 findings)",
        "  a.kb:2  leave: away -> !key",
        "  a.kb:3  by_a: a -> key  # for a",
        "  a.kb:4  by_b: b -> door  # for b",
        "  a.kb:5  door: door -> key  # for b, c",
        "  a.kb:6  by_c: c -> door  # for c",
        "3 findings.",
    ]
    assert len(cli("lint a.kb --json").json["findings"]) == 3


def test_rules_from_above_are_named_within_one_base_only(cli, folder):
    (folder / "part.kb").write_text("input ill\nsick: ill -> !key\n" + POLICY)
    for name in "ab":
        (folder / f"{name}.kb").write_text('include "part.kb"')
    *one, _ = cli("lint a.kb").out.splitlines()
    assert "  and from above: by_a (for a); by_b (for b); door (for b, c); by_c (for c)" in one
    assert cli("lint a.kb b.kb").out.splitlines()[:-1] == one * 2


def test_dead_values_and_instances_go_together(cli, folder):
    (folder / "a.kb").write_text("var c in {r, g, b}\nx\nonly: x -> c = r\n")
    assert "a.kb:3:1: dead: c in {g, b} can never be true (2 findings)" in cli("lint a.kb").out
    (folder / "a.kb").write_text("f(i in 1..2): p(i)\nr(i in 1..2): p(i) | q\n")
    assert cli("lint a.kb --select redundant").out.splitlines()[:2] == [
        "a.kb:2:1: redundant: each of r(1), r(2) follows from the other rules (2 findings)",
        "  a.kb:1  f(1): f(i in 1..2): p(i)  # for r(1)",
    ]


def test_every_rule_that_a_finding_has_is_said_to_be_for_it(cli, folder):
    (folder / "a.kb").write_text(
        "input r, u, v, a, b\nneed: r & key -> net\nx: u -> !net\ny: v -> !net\n"
        "by_a: a -> key\nby_b: b -> key\n"
    )
    heading, shared, *own, _ = cli("lint a.kb").out.splitlines()
    assert heading.endswith("(4 findings)")
    assert "need" in shared
    labels = dict(re.search(r"(\w+): .*# for (.*)", line).groups() for line in own)
    assert labels == {"x": "u", "y": "v", "by_a": "a", "by_b": "b"}


def test_rows_with_the_same_fault_go_together(cli, folder):
    (folder / "t.csv").write_text("n,band\n< 9,a\n1,b\n2,b\n3,b\n>= 9,b\n4,b\n10,a\n")
    lines = cli("lint t.csv --outputs band --hit first --html a.html").out.splitlines()
    assert [line.partition(": masked: ")[2] for line in lines if ": masked: " in line] == [
        "each of rows 2 to 4, 6 of band never decides: row 1 comes first (4 findings)",
        "row 7 of band never decides: row 5 comes first",
    ]
    assert re.findall(r">row (\d)</a>", (folder / "a.html").read_text("utf-8")) == [*"23467"]
