"""Decision tables in sheets that a .kb file names."""

import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kbc
from kbc.budget import Budget
from kbc.language.sheets import cells
from kbc.language.sheets.constants import Constants
from kbc.language.sheets.grid import Grid
from kbc.language.source import Source
from kbc.language.syntax import Sheet
from tests.language.test_sheets import as_csv, as_ods, as_xlsx

pytestmark = pytest.mark.usefixtures("folder")
DECLARED = """
var age in 18..120
var job in {employed, student, retired}
var net_income in 0.00..100000.00
var city in text
var day in date
var risk in {low, high}
var points in 0..100
atoms bankrupt, ok
quantity price = 5*count(ok)
"""
ROWS = [
    ["age", "job", "bankrupt", "risk"],
    ["-", "", "yes", "high"],
    ["[18..25]", "student|retired", "-", "high"],
    ["> 25", "*", "no", "low"],
]


def read(content, decides="risk"):
    """Return the table, and the warnings."""
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    Path("a.kb").write_text(f'{DECLARED}t: table "t.csv" decides {decides}')
    with warnings.catch_warnings(record=True, action="always") as caught:
        (table,) = kbc.load("a.kb")._context.theory.tables
    return table.table, [str(each.message) for each in caught]


def meaning(table):
    names = [column.name for column in table.conditions]
    return [
        ({x: set(t.values) for x, t in zip(names, row.tests, strict=True) if t}, *row.results)
        for row in table.rows
    ]


MEANING = [
    ({"bankrupt": {True}}, "high"),
    ({"age": set(range(18, 26)), "job": {"student", "retired"}}, "high"),
    ({"age": set(range(26, 121)), "bankrupt": {False}}, "low"),
]


def beside(head, *column, first=False):
    pairs = zip([head, *column], ROWS, strict=True)
    return [[cell, *row] if first else [*row, cell] for cell, row in pairs]


@pytest.mark.parametrize("save", [as_csv, lambda rows: as_csv(rows, ";"), as_xlsx, as_ods])
def test_a_table_however_it_is_saved(save):
    rows = [[c.replace("> 25", "not(18..25)") for c in row] for row in ROWS]
    table, said = read(save(rows))
    assert (meaning(table), said) == (MEANING, [])
    assert table.rows[1].cells == ("[18..25]", "student|retired", "-", "high")


@pytest.mark.parametrize(
    ("rows", "passed"),
    [
        ([["Risk"], [], *ROWS], None),
        ([["Age (years)", "JOB", "Bankrupt", "Risk"], *ROWS[1:]], None),
        ([["Applicant", "", "", "risk"], *ROWS], "row 1"),
        ([ROWS[0], ["(years)", "", "y/n", ""], *ROWS[1:]], "row 2"),
        ([ROWS[0], ["integer", "string", "boolean", "string"], *ROWS[1:]], "row 2"),
        ([*ROWS[:2], ["Solvent people"], *ROWS[2:]], "row 3"),
        ([*ROWS[:2], ["Solvent people"] * 4, *ROWS[2:]], "row 3"),
        ([*ROWS[:3], ROWS[0], ROWS[3]], "row 4"),
        (beside("note", "yes", "", "< 5"), "column E"),
        ([*beside("note", "", "", ""), ["", "", "", "", "to be continued"]], "column E"),
        (beside("Rule no.", "1", "2", "3", first=True), "column A"),
        (beside("U", "1", "2", "3", first=True), "column A"),
    ],
)
def test_what_is_no_rule_is_passed_over(rows, passed):
    table, said = read(as_csv(rows))
    assert meaning(table) == MEANING
    assert [f"passed over {passed}" in each for each in said] == [True] * bool(passed)


@pytest.mark.parametrize(
    ("text", "decides", "says"),
    [
        ("age,risk\n> 30,\n< 30,low", "risk", "B2: this row has no result for risk"),
        ("age,risk\n[18..30],\n> 30,low", "risk", "B2: this row has no result"),
        ("bankrupt,risk\nno,low\nyes,", "risk", "B3: this row has no result"),
        ("city,risk\nRome,low\nOslo,", "risk", "B3: this row has no result"),
        ("age,ok\n> 30,-", "ok", "B2: this row has no result for ok"),
        ("age,risk\n> 30,low|high", "risk", "B2: 'low|high' is not a value of risk"),
        ('age,city\n> 30,"""a"", ""b"""', "city", "is more than one result"),
        ("age,points\n> 30,1..5", "points hit sum", "B2: '1..5' is not a number"),
        ("age,points\n> 30,101", "points hit max", "B2: '101' is not a value"),
        ("age,risk\n> 30,low", "risk hit sum", "risk must be a variable over numbers"),
        ("age,day\n> 30,2025-01-01", "day hit count", "day must be a variable over numbers"),
        ("age,ok\n> 30,yes", "ok hit min", "over numbers or dates"),
        ("age,rsik\n> 30,low", "risk", "no column for the result risk (did you mean rsik?)"),
        ("aeg,risk\n30,low", "risk", "A1: 'aeg' is not a variable or an atom"),
        ("weight,risk\n> 30,low", "risk", "A1: 'weight' is not a variable or an atom"),
        ("date,risk\n< 2025-01-01,low", "risk", "A1: 'date' is not a variable or an atom"),
        ("net_income (min),risk\n300,low", "risk", "give net_income one column"),
        ("age,age,risk\n18,25,low", "risk", "B1: 'age' repeats column A"),
        ("price,risk\n> 3,low", "risk", "A1: 'price' is a quantity"),
        ("bankrupt,risk\nmaybe,low", "risk", "A2: 'maybe' is not a mark"),
        ("city,risk\nRome,low\nelse,high", "risk", "A3: 'else' could be a text or mean any"),
        ("net_income,points\n>= 30,000,5", "points", "more cells than the header"),
        ("city,points\nRome,5\nTotal,5", "points hit sum", "A3: this row is a total"),
        ("age,risk\n", "risk", "this table has no rows"),
        ("age,< 30,>= 30\nrisk,low,high", "risk", "a column for each rule"),
    ],
)
def test_a_fault_is_an_error_at_its_cell(text, decides, says):
    with pytest.raises(kbc.InputError) as raised:
        read(text, decides)
    assert says in str(raised.value)
    assert raised.value.file == "t.csv"


def test_several_faults_are_reported_at_once():
    with pytest.raises(kbc.InputError) as raised:
        read("age,risk\n5,low\n20,low\n21,hgih")
    assert [each.line for each in (raised.value, *raised.value.others)] == [2, 4]


@pytest.mark.parametrize(
    ("text", "decides", "expected"),
    [
        ("age,points\n18,-5\n18,-5", "points hit sum", [({"age": {18}}, -5)] * 2),
        (
            "age,points\n18,a\n19,1.0",
            "points hit count",
            [({"age": {18}}, "a"), ({"age": {19}}, 1)],
        ),
        ("ok,age\nx,20\n-,30", "age", [({"ok": {True}}, 20), ({}, 30)]),
        ("age,ok\n18,no\n,yes", "ok", [({"age": {18}}, False), ({}, True)]),
        ("job=student,ok\nno,no", "ok", [({"job": {"employed", "retired"}}, False)]),
        ('age,city\n18,"""a|b"""', "city", [({"age": {18}}, "a|b")]),
    ],
)
def test_what_cells_mean(text, decides, expected):
    assert meaning(read(text, decides)[0]) == expected


def test_cells_that_are_alike_share_a_test():
    first, second = read("age,risk\n> 30,low\n> 30,high")[0].rows
    assert first.tests[0] is second.tests[0]


WHOLES = kbc.parse(
    "var a in integer\nvar b in number\nvar c in -5.00..9.00\nvar d in 0..90 step 10\nvar e in date"
).domains
NUMBERS = ["0", "-0", "1", "-3", "10", "15", "007", "1.5", "-0.25", "2.00", "1.000", "1.250"]
CONSTANTS = st.sampled_from([*NUMBERS, "0.1234", "2025-01-31", "2025-02-30", "20250131"])


@settings(max_examples=600, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(list(WHOLES.values())),
    st.sampled_from(
        ["{}", "< {}", ">={}", "{}..{}", "[{}..{})", "({} .. {}]", "[{}..{}", "({}..{})"]
    ),
    CONSTANTS,
    CONSTANTS,
)
def test_the_quick_reading_of_a_cell_agrees_with_the_full_one(whole, shape, low, high):
    text = shape.format(low, high)
    if (quick := cells.plainly(text, whole)) is not None:
        grid = Grid(Source("t", text), Sheet(text), Budget())
        assert quick == cells.numbers_in(text, whole, Constants(grid))
