"""The commands on variables over many numbers, dates or text."""

import pytest

from kbc.configuration.wide import Totals

RULES = """
var income in 0..10000000
var ltv in 0.00..1.00
var start in 2024-01-01..2024-12-31
var debt in number
var country in text
var doors in 1..3
input income, debt
rich: income >= 30000 -> ok
risky: debt > 0.5 -> !ok
cap: ltv <= 0.95
eu: country in {fr, de} <-> in_eu
"""
SIZES = "var w in 300..900 step 10\nvar r in 0.00..1.00\nbig: w > 500 -> motor\ngap: w != 400\n"


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "a.kb").write_text(RULES)
    (folder / "w.kb").write_text(SIZES)


def test_options_show_ranges_without_making_the_lists(cli, monkeypatch):
    monkeypatch.setattr(Totals, "by_value", lambda *_: pytest.fail("a list was made"))
    assert cli("options w.kb --cost w").out.splitlines()[:2] == [
        "w      300..390 (300), 410..900 (410) step 10",
        "r      0.00..1.00 (300)",
    ]
    assert cli("options a.kb --given 'ok & !in_eu'").out.splitlines()[:6] == [
        "income   0..10000000",
        "ltv      0.00..0.95",
        "start    2024-01-01..2024-12-31",
        "debt     <= 0.5",
        "country  any text except fr, de",
        "doors    1, 2, 3",
    ]


def test_json_has_ranges_beside_the_lists(cli):
    found = cli("options a.kb --given 'debt > 1/3' --cost 'count(ok)' --json").json
    assert found["ranges"]["debt"] == [
        {"low": "1/3", "high": None, "low_open": True, "lowest": "0"}
    ]
    assert found["options"]["ltv"][:2] == list(found["cheapest"]["ltv"])[:2] == ["0.00", "0.01"]
    assert found["others"] == ["country"]
    for line in ("backbone a.kb", "infer a.kb --all"):
        found = cli(f"{line} --given '!ok' --json").json
        assert found["ranges"]["income"] == [{"low": 0, "high": 29999}]
        assert "ltv=0.96" in found["false"]


@pytest.mark.parametrize("line", ["solve", "models", "optimize --minimize income"])
def test_decimals_and_dates_are_text_in_json(cli, line):
    found = cli(f"{line} a.kb --given 'ltv = 0.5 & start = 2024-02-29' --json").json
    model = found.get("model") or found["models"][0]
    assert (model["ltv"], model["start"], type(model["income"])) == ("0.50", "2024-02-29", int)


def test_value_atoms_are_folded_into_ranges(cli, folder):
    assert cli("backbone w.kb --given '!motor'").out.splitlines() == [
        "true    none",
        "false   motor",
        "ranges  w: 300..390, 410..500 step 10",
        "        r: 0.00..1.00",
    ]
    rows = cli("count w.kb --each --over w").out.splitlines()[3:6]
    assert [row.rsplit(None, 1) for row in rows] == [
        ["w in 300..390 step 10", "1"],
        ["w = 400", "0"],
        ["w in 410..900 step 10", "1"],
    ]
    (folder / "b.kb").write_text(RULES + "ltv <= 0.9\nincome > 4\nstart < 2024-12-01")
    dead = "income <= 4, ltv in 0.91..0.95, start in 2024-12-01..2024-12-31"
    assert dead in cli("diff a.kb b.kb").out


def test_shared_names_include_variables_without_atoms(cli, folder):
    (folder / "b.kb").write_text(RULES + "income > 4\natoms extra")
    assert cli("diff a.kb b.kb --shared --json").json["relation"] == "stricter"


def test_v_lines_need_an_atom_for_each_value(cli):
    lines = cli("solve w.kb --given 'w = 310 & r = 0.1 & !motor'").out.splitlines()
    numbers = [int(word) for line in lines if line[0] == "v" for word in line.split()[1:]]
    assert [number for number in numbers if number > 0] == [2, 72]
    assert [line[0] for line in cli("solve a.kb").out.splitlines()] == ["c", "s", "c"]


def test_a_finding_says_where(cli, folder):
    (found,) = cli("lint a.kb --select impossible --html a.html --json").json["findings"]
    assert found["where"] == "income >= 30000 & debt > 0.5"
    assert "income &gt;= 30000 &amp; debt &gt; 0.5" in (folder / "a.html").read_text()


def test_a_case_has_its_range_unquoted(cli, folder):
    rules = "var n in integer\nfixed n\nn >= 18 -> ok unless ab_x\nn < 18 -> ok unless ab_y"
    (folder / "f.kb").write_text(rules)
    assert "where n >= 18\n" in cli("infer f.kb ok --why").out


def test_a_value_out_of_range_warns_once(cli):
    assert cli("query a.kb ok --why --given 'ltv = 2'").err.count("its range is") == 1


def test_the_shell_says_how_ranges_change(cli):
    assert cli("shell a.kb", b"assume ltv < 0.5\nretract\n").out.splitlines() == [
        "ltv: 0.00..0.49",
        "infinitely many models remain",
        "ltv: 0.00..0.95",
        "infinitely many models remain",
    ]
    out = cli("shell w.kb", b"assume r = 1\nretract\n").out
    assert out.splitlines()[::2] == ["r: 1.00", "r: 0.00..1.00"]
