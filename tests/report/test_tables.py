"""Decision tables on the page of findings."""

import pytest

import kbc
from kbc.results import Finding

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
