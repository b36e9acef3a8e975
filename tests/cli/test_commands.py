"""What all commands share: errors, exit codes, time limits, standard input and batches."""

import random

import pytest

from tests import logic


@pytest.fixture(autouse=True)
def _files(folder):
    (folder / "a.kb").write_text("a -> b\nb -> c\natoms d\n")
    (folder / "hard.cnf").write_text(logic.dimacs(logic.pigeonhole(13)))
    (folder / "loose.cnf").write_text(
        logic.dimacs(logic.random_clauses(random.Random(0), 300, 700))
    )


def test_an_error_shows_its_place(cli, folder):
    (folder / "b.kb").write_text("a\n日本\t& | c\n")
    assert cli("check b.kb").err == (
        "b.kb:2:6: error: expected a formula, found '|'\n"
        "    日本 & | c\n"
        "           ^\n"
        "hint: an operand is missing before '|'\n"
    )


@pytest.mark.parametrize(
    "line",
    [
        "check missing.kb",
        "check .",
        "check a.kb --format xml",
        "check a.kb --timeout soon",
        "check a.kb --timeout -1",
        "check a.kb --frobnicate",
        "chekc a.kb",
        "query a.kb",
        "query a.kb ''",
        "query a.kb a --batch a.kb",
        "query a.kb --batch a.kb --given z",
        "query - --batch -",
        "count a.kb --over z",
        "show a.kb",
        "diagnose a.kb --conflicts some",
        "trace a.kb --flips -1",
        "revise a.kb 'a &' --in-place",
        "revise a.kb a --in-place -o b.kb",
        "revise a.kb a --in-place --name '#1'",
        "revise a.kb a -o b.cnf",
        "repair a.kb --policy kind",
        "repair loose.cnf --in-place",
        "promote a.kb ab_R1 --as x --in-place",
        "compile a.kb",
        "compile a.kb -o a.kb",
        "compile a.kb -o hard.cnf",
        "compile a.kb -o nowhere/a.kbc",
        "compile a.kb -o a.kbc --form zdd",
    ],
)
def test_bad_usage_is_exit_2_and_loses_nothing(cli, folder, line):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = cli(f"{line} --json")
    assert outcome.status == 2
    assert set(outcome.json["error"]) >= {"message", "file", "line", "column"}
    assert "error: " in outcome.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("line", "field", "value"),
    [("check", "consistent", None), ("query", "verdict", "unknown"), ("count", "count", None)],
)
def test_a_timeout_is_exit_3(cli, line, field, value):
    outcome = cli(f"{line} hard.cnf {'x1' * (line == 'query')} --timeout 0.1 --json")
    assert (outcome.status, outcome.json[field]) == (3, value)


@pytest.mark.parametrize(("form", "status"), [("prime", 3), ("bdd", 3), ("auto", 0)])
@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_timeout_leaves_a_usable_file(cli, form, status, seconds):
    outcome = cli(f"compile loose.cnf -o p.kbc --form {form} --timeout {seconds} --json")
    assert (outcome.status, outcome.json["complete"]) == (status, False)
    assert "partial" in outcome.err
    assert cli("query p.kbc 'x1 | x2'").out == cli("query loose.cnf 'x1 | x2'").out
    assert cli("show p.kbc").status == 0


def test_standard_input(cli, folder):
    assert cli("query - 'x1 & x2'", b"p cnf 2 2\n1 0 2 0").out == "entailed\n"
    cli("compile a.kb -o a.kbc")
    assert cli("count -", (folder / "a.kbc").read_bytes()).out == "8\n"


def test_warnings_stay_off_standard_output(cli):
    outcome = cli("check - --json", b"p cnf 1 2\n1 0")
    assert outcome.json["consistent"]
    assert outcome.err == "warning: <stdin>:1: the header says 2 clauses; found 1\n"
    assert cli("check - --quiet", b"p cnf 1 2\n1 0").err == ""


@pytest.mark.parametrize("source", ["q", "-"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("batch", "expected"),
    [
        ("c\r\n\r\n# é\r\na &\r\nc or !a\r\nz", {1: "open", 4: None, 5: "entailed", 6: None}),
        ("c é a\np cnf 4 3\n-1 3 0 1\n2 0\n9 0\n4", {3: "open", 5: None, 6: "open"}),
        ("-1 3 0\n1 2\n3\n", {1: "entailed", 2: None}),
    ],
)
def test_batches(cli, folder, source, codec, batch, expected):
    (folder / "q").write_bytes(batch.encode(codec))
    outcome = cli(f"query a.kb --batch {source}", batch.encode(codec))
    assert {line["line"]: line.get("verdict") for line in outcome.lines} == expected
    assert all("verdict" in line or line["error"]["message"] for line in outcome.lines)
    assert outcome.status == 2


def test_a_good_batch_is_exit_0_whatever_the_verdicts(cli):
    outcome = cli("query a.kb --batch - --given a --given d", b"c & d\n!b\n")
    assert [line["verdict"] for line in outcome.lines] == ["entailed", "refuted"]
    assert outcome.status == 0


def test_a_count_of_any_length(cli):
    assert len(cli("count - --json", b"p cnf 20000 0").json["count"]) == 6021


@pytest.mark.parametrize("form", logic.FORMS)
def test_show_speaks_of_atoms_and_keeps_text_as_text(cli, folder, form):
    (folder / "b.kb").write_text('("[bold]x" & b) | (c & "\x1b[2J") | (d ^ b)\ne\nf <-> !b')
    cli(f"compile b.kb -o b.kbc --form {form}")
    fields = cli("show b.kbc --json").json
    assert (fields["forced"], fields["equivalences"]) == ({"e": True}, ["f <-> !b"])
    assert {a for m in fields["members"] for a in m["values"]} <= {"[bold]x", "\x1b[2J", *"bcd"}
    assert "\x1b" not in cli("show b.kbc").out
    assert "[bold]x" in cli("count b.kbc --each").out
    assert cli("show b.kbc --limit 0 --json").json["truncated"]


def test_info(cli):
    cli("compile - -o b.kbc --form hyper", b"r: a ~> b\nabnormal c priority 2")
    fields = cli("info b.kbc --json").json
    assert (fields["atom_count"], fields["rule_count"], fields["form"]) == (4, 1, "hyper")
    assert fields["abnormal"] == ["ab(r)", "c"]
    assert fields["classes"] == ["reverse-horn", "renamable-horn"]
