"""What a price list lacks."""

from pathlib import Path

import pytest

import kbc

ROOF = "var roof in {low, high, glass}\n"
LIST = 'quantity price from "p.csv"\n'


def unpriced(rules, sheet):
    Path("p.csv").write_text(sheet)
    Path("a.kb").write_text(rules)
    return [(each.subject, each.where) for each in kbc.load("a.kb").lint(select=["unpriced"])]


def test_a_value_without_a_price(cli, folder):
    unpriced(ROOF + LIST, "group,option,price\nroof,low,0\nroof,high,900\n")
    outcome = cli("lint a.kb --select unpriced")
    assert outcome.status == 1
    assert outcome.out.startswith("p.csv:2:6: unpriced: this list has no row for roof = glass")
    assert cli("lint a.kb --select unpriced --html a.html").status == 1
    assert "Missing prices" in (folder / "a.html").read_text()
    assert cli("lint a.kb --select unpriced --ignore unpriced").status == 0
    assert cli("lint a.kb").status == 0  # A file that passed an earlier release's lint still does.


def test_what_counts_as_priced(folder):
    rules, sheet = ROOF + "var bed in {a, b}\natoms x, y\n", "option,price,kg\nx,1,1\nroof=low,,\n"
    found = unpriced(rules + LIST + 'quantity kg from "p.csv"\n', sheet)
    assert [subject for subject, _ in found] == ["roof=high", "roof=glass"]
    assert unpriced(rules + "[allow unpriced] " + LIST, sheet) == []
    assert unpriced(ROOF + LIST, "group,option,price\nroof,low,0\nroof,not(low),9\n") == []


def test_numbers_come_as_ranges(folder):
    sheet = "group,option,price\nw,1000..1199,1\nw,1201..1500,2\n"
    found = unpriced("var w in 1000..2000\n" + LIST, sheet)
    assert found == [("w=1200", "w = 1200"), ("w", "w >= 1501")]


def test_a_list_of_variants(folder):
    sheet = "roof,price\nlow,1\nhigh,2\n"
    with pytest.warns(kbc.InputWarning, match="no row has roof = glass"):
        assert unpriced(ROOF + LIST, sheet) == [("roof=glass", "roof = glass")]
    assert unpriced(ROOF + LIST + 'table "p.csv"\n', sheet) == []


def test_alternative_features(folder):
    (folder / "m.uvl").write_text(
        "features\n PC\n  alternative\n   Intel\n    alternative\n     i3\n     i5\n   AMD\n"
        "   Arm\n    alternative\n     M1\n     M2\n  or\n   Mouse\n   Pen\n"
    )
    found = unpriced('include "m.uvl"\n' + LIST, "option,price\ni3,1\nArm,2\nMouse,3\n")
    assert [subject for subject, _ in found] == ["AMD", "i5"]
