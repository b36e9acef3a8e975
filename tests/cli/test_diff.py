"""What `diff` says of amounts, conclusions and outcomes."""

import pytest

from kbc.comparing import comparing, outcomes
from kbc.errors import Timeout

NIXON = "q: quaker ~> pacifist\nr: republican ~> !pacifist\n"
SCORE = "var score in 300..850\nvar way in {accept, refer}\ninput score\n"
FILES = {
    "q.kb": f"{NIXON}abnormal ab(q) priority 1",
    "r.kb": f"{NIXON}abnormal ab(r) priority 1",
    "cheap.kb": "atoms a\nquantity price = 10*count(a)",
    "dear.kb": "atoms a\nquantity price = 2 + 10.5*count(a)\nquantity kg = count(a)",
    "580.kb": f"{SCORE}output way\nr: score >= 580 <-> way = accept",
    "600.kb": f"{SCORE}output way\nr: score >= 600 <-> way = accept",
    "bare.kb": f"{SCORE}r: score >= 600 <-> way = accept",
    "holes.kb": f"{SCORE}output way\nscore > 600 -> way = accept\n"
    "score < 600 | score > 800 -> way = refer",
}


@pytest.fixture(autouse=True)
def files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("q.kb r.kb", 0),
        ("q.kb r.kb --strict", 1),
        ("q.kb q.kb --strict", 0),
        ("cheap.kb dear.kb", 0),
        ("cheap.kb dear.kb --strict", 1),
        ("580.kb 600.kb", 1),
        ("580.kb 580.kb --strict", 0),
        ("580.kb 600.kb --over way", 0),
        ("580.kb 600.kb --inputs nothing", 2),
        ("q.kb r.kb --inputs quaker", 2),
        ("q.kb r.kb --inputs quaker,republican --outputs pacifist", 1),
    ],
)
def test_exit_codes(cli, line, status):
    assert cli(f"diff {line}").status == status


def test_amounts(cli):
    assert cli("diff cheap.kb dear.kb").out.splitlines() == [
        "equivalent: they have the same models, but other amounts",
        "",
        "quantity price",
        "  always: 0 -> 2",
        "  a: 10 -> 10.5",
        "",
        "quantity kg",
        "  a: none -> 1",
    ]
    assert cli("diff cheap.kb dear.kb --json").json["amounts_changed"][1:] == [
        {"quantity": "price", "name": "a", "old": "10", "new": "10.5"},
        {"quantity": "kg", "name": "a", "old": None, "new": "1"},
    ]


def test_conclusions(cli, monkeypatch):
    assert (
        "Given quaker & republican, only the new base infers !pacifist."
        in cli("diff q.kb r.kb").out
    )
    found = cli("diff q.kb r.kb --json").json
    assert (found["conclusions_differ"], found["changes"]) == (True, None)
    assert found["disagreement"]["facts"] == {"quaker": True, "republican": True}
    monkeypatch.setattr(comparing, "_SECONDS_FOR_A_STEP", 0)
    late = cli("diff q.kb r.kb --strict")
    assert (late.status, "but perhaps other conclusions" in late.out) == (3, True)


def test_outcomes(cli):
    assert "way\n  580 <= score <= 599: accept -> refer\n" in cli("diff 580.kb 600.kb").out
    said = cli("diff 600.kb holes.kb").out
    assert "  score = 600: accept -> undecided\n" in said
    assert "  score >= 801: accept -> impossible\n" in said
    changes = cli("diff 600.kb holes.kb --json").json["changes"]
    wanted = {"output": "way", "where": "score = 600", "old": "accept", "new": None}
    assert wanted | {"example": {"score": 600}, "no_model": None} in changes
    assert "Only the old base has outputs" in cli("diff 580.kb bare.kb").out


def test_an_incomplete_search_is_unknown(cli, monkeypatch):
    monkeypatch.setattr(outcomes, "changes_between", lambda *_: ([], Timeout()))
    said, found = cli("diff 580.kb 600.kb"), cli("diff 580.kb 600.kb --json").json
    assert (said.status, said.out.startswith("unknown:")) == (3, True)
    assert (found["relation"], found["complete"], found["changes"]) == (None, False, [])
