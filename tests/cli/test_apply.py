"""`kbc apply` and `kbc diff --records`: what they print, write and exit with."""

import csv
import re

import pytest

from kbc.errors import Timeout
from kbc.formats.records import reading
from tests import corpus

HEAD = "var score in 300..850\nvar way in {accept, refer}\ninput score, bankrupt\noutput way\n"
RULES = """good: score >= 600 -> way = accept
poor: score < 600 -> way = refer
broke: bankrupt -> way = refer
"""
FILES = {
    "a.kb": HEAD + RULES,
    "b.kb": HEAD + RULES.replace("600", "710"),
    "r.csv": "id;Score;bankrupt\nA;700;no\nB;;no\nC;700;yes\nD;high;no\n",
    "fine.csv": "score,bankrupt\n590,no\n720,no\n",
}
ONE_OF_EACH = {"ok": 1, "undecided": 1, "impossible": 1, "invalid": 1}


@pytest.fixture(autouse=True)
def files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)


def test_for_people(cli):
    outcome = cli("apply a.kb r.csv")
    assert outcome.status == 1
    assert outcome.out.startswith("4 records: 1 ok, 1 undecided, 1 impossible, 1 invalid\n")
    for part in (
        "  1  a.kb:7  broke: bankrupt -> way = refer\n",
        "row 2 (id B): undecided\n    way can be: accept, refer\n    missing: score\n",
        "row 3 (id C): impossible\n    because: good, broke\n",
        "row 4 (id D): invalid\n",
    ):
        assert part in outcome.out
    assert "row 1" not in outcome.out
    assert outcome.err.count("warning") == 1


def test_only_the_first_few_are_shown(cli, folder):
    (folder / "many.csv").write_text("score,bankrupt\n" + "700,yes\n" * 1200)
    out = cli("apply a.kb many.csv").out
    assert "1,200  a.kb:5" in out
    assert re.findall(r"row (\d+)", out) == [str(n) for n in range(1, 11)]


@pytest.mark.parametrize("held", [1, 1 << 20])
def test_json_has_every_record(cli, monkeypatch, held):
    monkeypatch.setattr("kbc.cli.commands.apply._BYTES_HELD", held)
    found = cli("apply a.kb r.csv --why --json").json
    assert (found["counts"], found["complete"]) == (ONE_OF_EACH, True)
    assert [(each["row"], each["status"]) for each in found["records"]] == [
        *enumerate(ONE_OF_EACH, 1)
    ]
    assert [each["outputs"]["way"] for each in found["records"]] == ["accept", None, None, None]
    assert found["failing"] == [{"rule": "good", "count": 1}, {"rule": "broke", "count": 1}]
    assert found["rules"]["broke"]["line"] == 7
    assert "high" in found["records"][3]["error"]


@pytest.mark.parametrize("options", ["", "--json", "-o out.csv"])
def test_all_ok_is_exit_0(cli, options):
    assert cli(f"apply a.kb fine.csv {options}").status == 0


def test_no_records(cli, folder):
    (folder / "none.csv").write_text("score,bankrupt\n")
    assert cli("apply a.kb none.csv").out == "0 records\n"
    assert cli("apply a.kb none.csv --json").json["records"] == []


def test_writing(cli, folder):
    outcome = cli("apply a.kb r.csv -o out.csv --json")
    assert outcome.json == {"counts": ONE_OF_EACH, "complete": True, "written": "out.csv"}
    text = (folder / "out.csv").read_text("utf-8-sig")
    rows = csv.DictReader(text.splitlines(), delimiter=text[2])
    assert [(row["id"], row["status"]) for row in rows] == [*zip("ABCD", ONE_OF_EACH, strict=True)]


def test_in_a_pipe(cli):
    outcome = cli("apply a.kb - -o -", FILES["fine.csv"].encode())
    assert [row["way"] for row in csv.DictReader(outcome.out.splitlines())] == ["refer", "accept"]
    assert (
        "change to: bankrupt" in cli("apply a.kb - --want bankrupt", FILES["fine.csv"].encode()).out
    )


def test_want_shows_the_records_that_are_ok_too(cli):
    outcome = cli("apply a.kb fine.csv --want 'way = accept'")
    assert outcome.status == 0
    assert "row 1: ok\n    outputs: way = refer\n    change to: score = 600\n" in outcome.out
    assert "row 2" not in outcome.out
    assert (
        "no change would help" in cli("apply a.kb fine.csv --want 'way = accept' --keep score").out
    )
    assert "No record needs" in cli("apply a.kb fine.csv --want '!bankrupt'").out


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("apply a.kb r.csv -o r.csv", "replace the input"),
        ("apply a.kb r.csv -o link.csv", "replace the input"),
        ("apply a.kb r.csv -o a.kb", "replace the input"),
        ("apply a.kb r.csv --keep score", "--keep goes with"),
        ("apply a.kb r.csv --mend --keep scroe", "scroe"),
        ("apply a.kb absent.csv", "absent.csv"),
        ("apply a.kb r.csv -o -", "standard output"),
        ("apply - -", "standard input"),
        ("diff a.kb - --records -", "standard input"),
        ("diff a.kb b.kb --records r.csv --strict", "--records goes with none"),
    ],
)
def test_bad_usage(cli, folder, line, complaint):
    (folder / "link.csv").symlink_to("r.csv")
    outcome = cli(f"{line} --json")
    assert (outcome.status, list(outcome.json)) == (2, ["error"])
    assert complaint in outcome.err
    assert {name: (folder / name).read_text() for name in FILES} == FILES


@pytest.fixture
def one_block_in_time(monkeypatch):
    """The file seems to go on, and the time runs out after its first block."""

    def blocks(*arguments, own=reading.read_records):
        yield from own(*arguments)
        raise Timeout

    monkeypatch.setattr(reading, "read_records", blocks)


@pytest.mark.usefixtures("one_block_in_time")
def test_a_time_limit_keeps_what_is_done(cli, folder):
    for options in ("", "-o out.csv"):
        outcome = cli(f"apply a.kb r.csv --json {options}")
        assert outcome.status == 3
        assert (outcome.json["counts"], outcome.json["complete"]) == (ONE_OF_EACH, False)
        assert len(outcome.json.get("records", ())) == (0 if options else 4)
        assert "time ran out" in cli(f"apply a.kb r.csv {options}").out
    assert sorted(path.name for path in folder.iterdir()) == sorted(FILES)
    assert cli("diff a.kb b.kb --records r.csv").status == 1
    assert cli("diff a.kb b.kb --records fine.csv").status == 3


def test_no_time_at_all(cli):
    assert cli("apply a.kb r.csv --timeout 0 --json").json["complete"] is False
    outcome = cli("diff a.kb b.kb --records r.csv --timeout 0 --json")
    assert (outcome.status, outcome.json["records"], outcome.json["complete"]) == (3, 0, False)


def test_the_records_that_an_edit_affects(cli, monkeypatch):
    monkeypatch.setattr("kbc.KnowledgeBase.diff", None)  # The search over all cases must not run.
    outcome = cli("diff a.kb b.kb --records r.csv")
    assert outcome.status == 1
    assert outcome.out.splitlines() == [
        "2 of 4 records change",
        "",
        "status: impossible -> ok, 1 record (row 3)",
        "way: accept -> refer, 1 record (row 1)",
        "way: no value -> refer, 1 record (row 3)",
    ]
    cli("compile b.kb -o b.kbc")
    assert cli("diff a.kb b.kbc --records r.csv --json").json["records_changed"] == 2
    assert cli("diff a.kb b.kb --records fine.csv").status == 0


def test_cells_stay_text(cli, folder):
    (folder / "odd.csv").write_text("id,score\n[bold]\x1b[2J\u202e,\x1b[2J\n")
    outcome = cli("apply a.kb odd.csv")
    assert "[bold]" in outcome.out
    assert not re.search("[\x1b\u202e]", outcome.out + outcome.err)


@corpus.each("orders/*_sales.csv.xz")
def test_real_orders(cli, path):
    name = path.name.removesuffix("_sales.csv.xz")
    (model,) = corpus.files(f"orders/{name}.xml.xz", f"renault/{name}.xml")
    counts = cli(f"apply {model} {path} -o out.csv --json").json["counts"]
    assert counts == {"undecided": 0} | corpus.answers(path)["records"]


def test_what_remains_of_a_text_or_an_amount(cli, folder):
    (folder / "t.kb").write_text(
        'var t in text\nvar fee in 0.00..900.00\ninput a\noutput t, fee\na -> t != "x"\nfee > 1.5'
    )
    (folder / "t.csv").write_text("a;note\nyes;1,5\nno;2,5\n")
    rows = csv.DictReader(cli("apply t.kb t.csv -o -").out.splitlines(), delimiter=";")
    assert [row["remaining"] for row in rows] == [
        "t = any text except x; fee = 1,51..900,00",
        "t = any text; fee = 1,51..900,00",
    ]
    assert "t can be: any text except x" in cli("apply t.kb t.csv").out
    left = cli("apply t.kb t.csv --json").json["records"][0]["remaining"]
    assert left["t"] == {"kind": "text", "names": [], "excluded": ["x"]}
