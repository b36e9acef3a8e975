"""Decision tables on the page of findings."""

import pytest

import kbc
from kbc.results import Finding
from tests.language.test_sheets import as_xlsx

TEXTS = "[...document.querySelectorAll({!r})].map(e => e.textContent.trim())"
ROWS = (
    "[...document.querySelectorAll({!r})].map(row => [...row.cells].map(c => c.textContent.trim()))"
)
BROKEN_LINKS = "[...document.links].map(a => a.hash).filter(hash => !document.querySelector(hash))"
VISIBLE_ROWS = "[...document.querySelectorAll('.rows tr')].filter(row => row.offsetHeight).length"
DECLARED = 'var n in 0..99999\nvar band in {a, b}\ninput n\nt: table "t.csv" decides band\n'


@pytest.fixture
def opened(browser, folder):
    def open_page(**looks):
        browser.open(folder / "a.html", **looks)
        assert len(browser.seen("Network.requestWillBeSent")) == 1
        assert browser.value(BROKEN_LINKS) == []
        return browser

    return open_page


def long_page(folder, count, *faulty):
    """Write the page of a table in which some rows are said to be masked."""
    (folder / "a.kb").write_text(DECLARED)
    (folder / "t.csv").write_text("n,band\n" + "".join(f"{n},a\n" for n in range(count)))
    findings = [
        Finding("masked", "it never decides", "t.csv", row + 1, 1, table="t", rows=(row,))
        for row in faulty
    ]
    (folder / "a.html").write_text(kbc.load("a.kb").findings_html(findings), "utf-8")


def test_a_long_table_is_folded_around_its_faults(folder, opened):
    long_page(folder, 500, 200, 500)
    page = opened()
    assert page.value(TEXTS.format(".fold summary")) == ["Rows 4 to 198", "Rows 202 to 498"]
    assert page.value(ROWS.format(".fault")) == [
        ["200", "masked 1", "199", "a"],
        ["500", "masked 2", "499", "a"],
    ]
    assert page.value(VISIBLE_ROWS) == 3 + 3 + 2
    page.value("document.querySelector('.fold summary').click()")
    assert page.value(VISIBLE_ROWS) == 201 + 2


def test_rows_beyond_the_room_are_said_to_be_left_out(folder, opened, monkeypatch):
    monkeypatch.setattr("kbc.report.tables._MOST_FOLDED_CELLS", 100)
    long_page(folder, 100, 30)
    page = opened()
    assert page.value(TEXTS.format(".fold")) == [
        "Rows 4 to 28",
        "Rows 32 to 100 are left out for size.",
    ]


@pytest.mark.parametrize(("scheme", "width"), [("light", 1100), ("dark", 380)])
def test_faults_are_marked_and_missing_rows_proposed(cli, folder, opened, scheme, width):
    (folder / "a.kb").write_text(DECLARED)
    (folder / "t.csv").write_text("n,band\n< 5,a\n[4..9],b\n> 10,a\n")
    cli("lint a.kb --html a.html")
    page = opened(scheme=scheme, width=width)
    assert page.value(ROWS.format("#tables .rows tr, #tables .missing")) == [
        ["1", "overlap 1", "< 5", "a"],
        ["2", "overlap 1", "[4..9]", "b"],
        ["3", "", "> 10", "a"],
        ["+", "gap 2", "10", "?"],
    ]
    assert page.value(TEXTS.format(".fault th")) == ["1", "2"]
    for link, target in [
        ("#overlap .reason:last-child a", ".fault + .fault"),
        (".fault a", "#overlap article"),
        ("#gap a", ".missing"),
        (".missing a", "#gap article"),
    ]:
        page.value(f"document.querySelector('{link}').click()")
        assert page.value(f"document.querySelector(':target').matches('{target}')")
    assert page.value(TEXTS.format("#source h2")) == ["a.kb"]
    assert page.value("document.documentElement.scrollWidth") <= width


def test_a_sheet_alone_with_a_masked_row_and_markup_in_its_cells(cli, folder, opened):
    image = "<img src=x onerror=alert(1)>{{7*7}}"
    (folder / "<b>.csv").write_text(f"n,<i>band\n< 5,{image}\n< 3,</table>\n")
    cli("lint '<b>.csv' --outputs '\"<i>band\"' --hit first --html a.html")
    page = opened(width=380)
    assert page.value(TEXTS.format("thead th"))[2:] == ["n", "→ <i>band"]
    assert page.value(ROWS.format(".cited")) == [["1", "reason for 1", "< 5", image]]
    assert page.value(ROWS.format(".fault")) == [["2", "masked 1", "< 3", "</table>"]]
    assert page.value("document.querySelectorAll('img, i, h1 b, #source h2').length") == 0
    assert page.value("document.documentElement.scrollWidth") <= 380


def test_dmn_is_shown_as_tables_and_not_as_xml(cli, folder, opened):
    def rule(test, result):
        cells = f"<inputEntry><text>{test}</text></inputEntry>"
        return f"<rule>{cells}<outputEntry><text>{result}</text></outputEntry></rule>"

    (folder / "a.dmn").write_text(
        '<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" name="d" namespace="d">'
        '<inputData id="i" name="Age"><variable name="Age" typeRef="number"/></inputData>'
        '<decision id="d" name="Band"><decisionTable><input><inputExpression typeRef="number">'
        '<text>Age</text></inputExpression></input><output typeRef="string">'
        '<defaultOutputEntry><text>"none"</text></defaultOutputEntry></output>'
        + rule("&lt;= 18", '"young"')
        + rule("[18..65]", '"grown"')
        + "</decisionTable></decision></definitions>"
    )
    cli("lint a.dmn --html a.html")
    page = opened()
    assert page.value(ROWS.format("#tables tbody tr")) == [
        ["1", "overlap 1", "<= 18", '"young"'],
        ["2", "overlap 1", "[18..65]", '"grown"'],
        ["else", "", "", "none"],
    ]
    assert "inputEntry" not in page.value("document.body.textContent")


@pytest.mark.parametrize("base", ["t.xlsx --outputs band", "a.kb"])
def test_a_workbook(cli, folder, opened, base):
    (folder / "a.kb").write_text(DECLARED.replace("t.csv", "t.xlsx"))
    (folder / "t.xlsx").write_bytes(as_xlsx([["n", "band"], ["< 5", "a"], [">= 4", "b"]]))
    cli(f"lint {base} --html a.html")
    page = opened()
    assert page.value(TEXTS.format(".fault td:not(.marks)")) == ["< 5", "a", ">= 4", "b"]
    assert page.value(TEXTS.format("#source h2")) == (["a.kb"] if base == "a.kb" else [])
