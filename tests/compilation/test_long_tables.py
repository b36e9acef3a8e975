"""Long lists of allowed combinations, which are compiled as tries, and the longest in parts."""

import random
from collections import Counter
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc import _native
from tests.planning.bases import list_table

NAMES, VALUES = ["w", "x", "y", "z"], range(4)
# Each is a formula, and the same in Python.
ODD_CELLS = [("a", "a"), ("!a", "not a"), ("(a ^ b)", "a != b"), ("w != 1", "w != 1")]
CROSSING_CELLS = [("(a | x = 0)", "(a or x == 0)"), ("y = 2", "y == 2")]
OTHER_RULES = [
    ("true", "True"),
    ("w = 0 -> x != 1", "w != 0 or x != 1"),
    ("y != 3", "y != 3"),
    ("a -> z = 1", "not a or z == 1"),
    ("x = 2 <-> b", "(x == 2) == b"),
]


def random_row(rng, looseness, odd):
    cells = []
    for name in NAMES:
        values = rng.sample(VALUES, rng.choice((2, 4)) if rng.random() < looseness else 1)
        if len(values) < len(VALUES):
            cells.append((f"{name} in {set(values)}",) * 2)
    return cells + rng.sample(odd, 1 if odd and rng.random() < 0.4 else 0) or [("b", "b")]


@given(st.integers(0, 1 << 32))
def test_tries_against_truth_tables(seed):
    rng = random.Random(seed)
    looseness = rng.choice((0, 0.05, 0.2))
    odd = rng.choice(([], ODD_CELLS, ODD_CELLS + CROSSING_CELLS))
    rules = rng.sample(OTHER_RULES, 2)
    for _ in range(rng.randint(1, 2)):
        rows = [random_row(rng, looseness, odd) for _ in range(rng.randint(45, 120))]
        rows += [[("b", "b")]] * (rng.random() < 0.3)
        text = " | ".join(" & ".join(cell[0] for cell in row) for row in rows)
        rules.append((text, " or ".join(" and ".join(cell[1] for cell in row) for row in rows)))
    holds = eval(f"lambda a, b, w, x, y, z: ({') and ('.join(code for _, code in rules)})")
    expected = [m for m in product((False, True), (False, True), *[VALUES] * 4) if holds(*m)]
    base = kbc.parse("atoms a, b\nvar w, x, y, z in 0..3\n" + "\n".join(t for t, _ in rules))
    found = base.compile("ddnnf").models()
    assert sorted(tuple(m[name] for name in ["a", "b", *NAMES]) for m in found) == expected
    assert base.count(over=["a", "x"]) == len({(m[0], m[3]) for m in expected})


def listed_base(folder, more="", **shape):
    text, rows = list_table(**shape)
    (folder / "rows.csv").write_text(rows)
    (folder / "base.kb").write_text(text + more)
    return kbc.load(folder / "base.kb"), [row.split(",") for row in rows.split()[1:]]


def test_no_row_keeps_its_helper(tmp_path):
    base, _ = listed_base(tmp_path, rows=300, values=4)
    cnf = _native.fit_for_compiling(base._context.beliefs(kbc.Budget()), kbc.Budget())
    constraints = (cnf[place] for place in range(cnf.definition_count, len(cnf)))
    assert max(abs(literal) for clause in constraints for literal in clause) <= cnf.atoms


@pytest.mark.parametrize(
    ("more", "allows", "extras"),
    [
        ("", lambda row: True, lambda row: 1),
        ("c0 = v1 -> c4 = v2", lambda row: row[0] != "v1" or row[4] == "v2", lambda row: 1),
        ("c3 = v0 | p | q", lambda row: True, lambda row: 4 if row[3] == "v0" else 3),
        ("c0 = v2 -> (p ^ q) & (p <-> q)", lambda row: row[0] != "v2", lambda row: 4),
    ],
)
def test_a_table_that_is_compiled_in_parts(tmp_path, more, allows, extras):
    base, rows = listed_base(tmp_path, more, rows=4000, values=12)
    rows = list(filter(allows, rows))
    assert base.count() == sum(map(extras, rows))
    assert base.count(over=["c0", "c1", "c3"]) == len({(r[0], r[1], r[3]) for r in rows})
    base.compile("ddnnf").save(tmp_path / "base.kbc")
    compiled, each = kbc.load(tmp_path / "base.kbc"), Counter()
    for row in rows:
        each[row[0], row[4]] += extras(row)
    for a, b in product(("v0", "v1", "v2", "v11"), repeat=2):
        assert compiled.count({"c0": a, "c4": b}) == each[a, b]
        assert compiled.entails(f"c0 != {a} | c4 != {b}") == (each[a, b] == 0)
