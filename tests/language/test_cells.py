"""Ranges, comparisons and negations in cells, checked against a direct evaluation of each row."""

import operator
import subprocess
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import product
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import kbc
from tests.language.test_sheets import as_csv

pytestmark = pytest.mark.usefixtures("folder")

TABLE, QUANTITY = 't: table "t.csv"', 'quantity price from "t.csv"'
SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, "≥": operator.ge, "!=": operator.ne}
KINDS = {
    "-2..4": list(range(-2, 5)),
    "0..600000 step 100000": list(range(0, 600001, 100000)),
    "0.00..1.50 step 0.25": [Decimal(n).scaleb(-2) for n in range(0, 151, 25)],
    "2024-02-26..2024-03-03": [date(2024, 2, 26) + timedelta(n) for n in range(7)],
    "{1, 2, 5, 6, 9}": [1, 2, 5, 6, 9],
}


def load(declared, content, statement=TABLE):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    Path("a.kb").write_text(f"{declared}\n{statement}\n")
    return kbc.load("a.kb")


def written_out():
    """Return the base as it is saved once its table is gone."""
    base = kbc.load("a.kb")
    Path("t.csv").unlink()
    base.save("b.kb")
    return kbc.load("b.kb")


def means(base, formula):
    plain = kbc.parse("\n".join([*Path("a.kb").read_text().splitlines()[:-1], formula]))
    return base.diff(plain).relation == "equivalent"


@st.composite
def cells(draw, values):
    """Draw the text of a cell, with the values that it allows."""
    texts, allowed = [], set()
    for _ in range(draw(st.integers(1, 2))):
        low, high = sorted(draw(st.sampled_from(values)) for _ in range(2))
        shape = draw(st.sampled_from(["", "..", "[]", "[)", "(]", "][", *SIGNS]))
        if shape in SIGNS:
            text, own = f"{shape} {low}", {v for v in values if SIGNS[shape](v, low)}
        elif shape in ("", ".."):
            high = high if shape else low
            text = f"{low}..{high}" if shape else str(low)
            own = {v for v in values if low <= v <= high}
        else:
            text, own = (
                f"{shape[0]}{low}..{high}{shape[1]}",
                {v for v in values if low <= v <= high},
            )
            own -= {end for end, mark in ((low, shape[0] != "["), (high, shape[1] != "]")) if mark}
        texts += [text] if own else []
        allowed |= own
    text = draw(st.sampled_from([", ", "|"])).join(texts)
    if texts and len(allowed) < len(values) and draw(st.booleans()):
        return f"not({text})", set(values) - allowed
    return (text, allowed) if texts else ("-", set(values))


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_a_list_allows_what_some_row_does(data):
    x, y = (data.draw(st.sampled_from(list(KINDS))) for _ in range(2))
    drawn = data.draw(st.lists(st.tuples(cells(KINDS[x]), cells(KINDS[y])), min_size=1, max_size=4))
    declared = f"var x in {x}\nvar y in {y}\nvar row in 0..3"
    rows = [["x", "y", "row"], *([a[0], b[0], n] for n, (a, b) in enumerate(drawn))]
    expected = {(*pair, n) for n, (a, b) in enumerate(drawn) for pair in product(a[1], b[1])}
    for base in (load(declared, as_csv(rows)), written_out()):
        assert {(m["x"], m["y"], m["row"]) for m in base.models()} == expected


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(st.data(), st.sampled_from(list(KINDS)), st.sampled_from(["keys", "variants", "matrix"]))
def test_rows_may_not_overlap(data, kind, shape):
    values = KINDS[kind]
    drawn = data.draw(st.lists(cells(values), min_size=1, max_size=2))
    if rest := set(values).difference(*(own for _, own in drawn)):
        drawn.append(("|".join(map(str, rest)), rest))
    header = {"keys": ["group", "option", "price"], "variants": ["x", "price", "y"]}
    rows = [header.get(shape, ["x/y", "1", "2", "3"])]
    for n, (text, _) in enumerate(drawn, 1):
        marks = ["x" * (n == column) for column in (1, 2, 3)]
        rows.append(
            {"keys": ["x", text, n], "variants": [text, n, "1..3"]}.get(shape, [text, *marks])
        )
    arguments = (
        f"var x in {kind}\nvar y in 1..3",
        as_csv(rows),
        TABLE if len(rows[0]) > 3 else QUANTITY,
    )
    if sum(len(own) for _, own in drawn) > len(values):
        with pytest.raises(kbc.InputError, match=r"overlaps|repeats|this variant too"):
            load(*arguments)
        return
    for base in (load(*arguments), written_out()):
        found = base.models(given="true" if shape == "matrix" else "y = price")
        expected = {(v, n) for n, (_, own) in enumerate(drawn, 1) for v in own}
        assert {(m["x"], m["y"]) for m in found} == expected


@pytest.mark.parametrize(
    ("kind", "cell", "formula"),
    [
        ("integer", "18–21", "18 <= x <= 21"),
        ("integer", "−5 … –2", "-5 <= x <= -2"),
        ("integer", "1,2,3", "1 <= x <= 3"),
        ("integer", "1..3,7..9", "x in {1..3, 7..9}"),
        ("integer", "≤ 1.000.000", "x <= 1000000"),
        ("integer", "30.000..1.000.000", "30000 <= x <= 1000000"),
        ("integer", "> $30,000", "x > 30000"),
        ("integer", "<> 30 000", "x != 30000"),
        ("number", "(0,5..1]", "0.5 < x <= 1"),
        ("number", "]1..2[; 7", "1 < x < 2 | x = 7"),
        ("number", "NOT([1..2[, 3)", "(x < 1 | x >= 2) & x != 3"),
        ("0.0..9.0", "1,5", "x = 1.5"),
        ("0.000..9.000", "1.299", "x = 1.299"),
        ("date", ">= 01.07.2025", "x >= 2025-07-01"),
        ("date", "2025-01-01–2025-06-30", "2025-01-01 <= x <= 2025-06-30"),
        ("text", "New Zealand|01", 'x = "New Zealand" | x = "01"'),
        ("text", "not(fr, de)", "x != fr & x != de"),
        ("text", '"Korea, South", "*"', 'x = "Korea, South" | x = "*"'),
        ("{a, b, c}", "not(a, B)", "x = c"),
        ("{a, b, c}", "-", "true"),
        ('{a, "-", "not(a)"}', "-", 'x = "-"'),
        ('{a, "-", "not(a)"}', "not(a)", 'x = "not(a)"'),
    ],
)
def test_a_cell_means(kind, cell, formula):
    rows = as_csv([["x", "on"], [cell, "yes"]], ";")
    for base in (load(f"var x in {kind}\natoms on", rows), written_out()):
        assert means(base, f"({formula}) & on")


@pytest.mark.parametrize(
    ("kind", "cell", "says"),
    [
        ("0..999", "21..18", "reversed"),
        ("0..9", "[5..2)", "reversed"),
        ("0..999", "(3..4)", "leaves no value"),
        ("0..999", "> 999", "leaves no value"),
        ("0..999", "1000", "not a value"),
        ("0..990 step 10", "1..50, 55", "'55' is not a value"),
        ("0..999", "18-21", "18..21"),
        ("0..999", "1...5", "no range"),
        ("-99..999", "12-", "not a value"),
        ("integer", "1,5", "a number or a list"),
        ("integer", "> 30.000", "could be 30000"),
        ("integer", "30,000", "could be"),
        ("date", "< 2025-02-31", "no date"),
        ("date", "01/02/2025", "2025-07-01"),
        ("text", "Korea, South", "one text or several"),
        ("text", "a\nb", "line break"),
        ("text", "> a", "compares text"),
        ("{a, b}", "not(a, b)", "leaves no value"),
        ("{a, b}", "not(zzz)", "not a value"),
    ],
)
def test_a_faulty_cell_is_no_heading_or_unit(kind, cell, says):
    with pytest.raises(kbc.InputError, match=f"cell A2: .*{says}"):
        load(f"var x in {kind}\natoms on", as_csv([["x", "on"], [cell, ""], ["*", "yes"]]))


def test_a_row_of_units_may_give_the_ranges():
    with pytest.warns(kbc.InputWarning, match="passed over row 2"):
        assert load("var x in 0..100\nvar y in 1..2", "x,y\n[0..100],-\n5,1\n").count() == 1


def test_a_comma_splits_no_number():
    with pytest.raises(kbc.InputError, match="may have split"):
        load("var x in integer\natoms on", "on,x\nyes,>= 30,000\n")
    with pytest.warns(kbc.InputWarning, match="passed over column C"):
        assert load("var x, y in 0..999", "x,y\n5,100,\n6,100,a note\n").count() == 2


def test_a_matrix_covers_its_variables():
    declared = "var age in 0..1000000\nvar land in text"
    rows = 'age/land,fr|de,"not(fr, de)"\n< 18,x,\n[18..65),x,x,\n>= 65,,x,\n'
    base = load(declared, rows)
    assert means(base, "(age < 18 -> land in {fr, de}) & (age >= 65 -> !(land in {fr, de}))")
    revised = base.revise("age = 3 & land = it").base
    revised.save("c.kb")
    assert kbc.load("c.kb").diff(revised).relation == "equivalent"
    with pytest.raises(kbc.InputError, match=r"no row for age = 65\b"):
        load(declared, "age/land,-\n< 65,x\n> 65,x\n")
    with pytest.raises(kbc.InputError, match="no column for land = any other"):
        load(declared, "age/land,fr\n-,x\n")


def test_prices_of_ranges_survive_compiling():
    rows = "group,option,price\nw,< 1000,10\n,[1000..5000),20\n,7000,5\nland,fr,1\n,w=8000,2\n"
    load("var w in 0..99999\nvar land in text", rows, QUANTITY).compile().save("a.kbc")
    for base in (kbc.load("a.kbc"), written_out()):
        assert base.count(given="price = 21", over=["w"]) == 4000
        assert base.count(given="price = 2", over=["w"]) == 1
    with pytest.raises(kbc.InputError, match="other amounts"):
        load(
            "var w in 0..999", "w,price\n<5,1\n>=5,0", f"{QUANTITY}\nquantity price = count(w < 6)"
        )


def test_a_sheet_leaves_a_wide_variable_coded():
    load("var x in 0..99999\natoms on", "x,on\n5,yes\n> 70,no\n").compile().save("a.kbc")
    assert Path("a.kbc").stat().st_size < 5000


def test_atoms_are_numbered_as_they_are_exported():
    base = load(TABLE, "x,on\n150,yes\n", "var x in 0..200\natoms on")
    subprocess.run([sys.executable, "-m", "kbc", "convert", "a.kb", "-o", "a.cnf"], check=True)
    assert list(kbc.load("a.cnf").atoms)[:202] == list(base.atoms)


def test_dates_in_a_workbook():
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["d", "r"], [date(2025, 7, 1), 0.125], [datetime(2025, 7, 2), "> 0.998"]):
        book.active.append(row)
    book.save("t.xlsx")
    assert load("var d in date\nvar r in 0.000..1.000", "", 'table "t.xlsx"').count() == 3


def test_observations():
    base = kbc.parse("var n in integer\nvar r in number\nvar d in date\nvar t in text")
    Path("o.csv").write_text("n;r;d;t\n1.000.000;0,5;01.07.2025;a, b\n?;-;;x\n")
    expected = ['n = 1000000 & r = 0.5 & d = 2025-07-01 & t = "a, b"', "t = x"]
    assert base.read_observations("o.csv") == expected
    Path("o.csv").write_text("n;r\n1..5;1\n")
    with pytest.raises(kbc.InputError, match="takes one value"):
        base.read_observations("o.csv")
