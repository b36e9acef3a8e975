"""The output of lint and diff, and --expect."""

import shutil
from pathlib import Path

import pytest

import kbc
from kbc.cli.output.findings import print_findings
from kbc.results import Finding

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def lab(folder):
    shutil.copy(ROOT / "examples/lab.kb", folder)
    (folder / "a.kb").write_text("a -> b\n  twice: a -> b | c\n")


def test_findings_are_placed_as_editors_read_them(cli):
    assert cli("lint a.kb").out.splitlines() == [
        "a.kb:2:3: redundant: twice follows from the other rules",
        "  a.kb:1  #1: a -> b",
        "1 finding.",
        "No situations were tried: declare `input a, b`, or give --inputs.",
    ]


def test_several_bases_and_a_limit(cli):
    found = cli("lint a.kb lab.kb --json --limit 2").json
    assert [each["file"] for each in found["findings"]] == ["a.kb", "lab.kb"]
    assert (found["complete"], list(found["findings"][0]["rules"])) == (False, ["#1", "twice"])
    assert cli("lint a.kb --json --limit 1").json["complete"]


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("lint a.kb --ignore redundant", 0),
        ("lint a.kb --timeout 0", 3),
        ("lint a.kb --select typo", 2),
        ("lint a.kb --inputs z", 2),
        ("lint a.kb lab.kb --html a.html", 2),
        ("diff a.kb a.kb", 0),
        ("diff a.kb lab.kb", 1),
        ("diff a.kb lab.kb --over z", 2),
        ("diff /dev/null a.kb", 1),
        ("query a.kb a --expect open", 0),
        ("query a.kb 'a -> b' --expect open", 1),
        ("query a.kb a --expect unknown", 2),
    ],
)
def test_exit_codes(cli, line, status):
    assert cli(line).status == status


@pytest.mark.parametrize("command", ["query", "infer"])
def test_a_batch_with_an_expected_verdict(cli, command):
    line = f"{command} a.kb --batch - --given a --expect entailed"
    assert cli(line, b"a\nb").status == 0
    outcome = cli(line, b"a\nc\nb\n!b")
    assert (outcome.status, len(outcome.lines)) == (1, 4)
    assert "not entailed, on lines 2, 4" in outcome.err
    assert cli(line, b"c\nz").status == 2
    assert cli(line, b"# nothing\n").status == 2


def test_diagnose_points_to_lint(cli):
    assert "kbc lint" in cli("diagnose lab.kb").out
    assert "kbc lint" not in cli("diagnose a.kb").out


def test_an_open_verdict_starts_with_what_matters(cli, folder):
    (folder / "b.kb").write_text(
        "".join(f"f{n}\n" for n in range(30)) + "var x in 1..2\na <-> !b\ng"
    )
    holds, fails, rest = cli("query b.kb 'b & x < 9' --given g --why").out.splitlines()[1:]
    assert (holds, fails) == ("it holds with b, g, !a", "it fails with !b, g, a")
    assert "--json" in rest
    assert next(iter(kbc.load("b.kb").explain_inference("x = 1").examples[0])) == "x"


def test_the_hook_runs_a_command_that_exists(cli):
    lines = (ROOT / ".pre-commit-hooks.yaml").read_text().splitlines()
    hook = dict(line.strip("- ").split(": ", 1) for line in lines)
    assert cli(hook["entry"].removeprefix("kbc ") + " a.kb lab.kb").status == 1


def test_a_changed_part_checks_the_bases_that_use_it(cli, folder):
    files = {
        "shop/van.kb": 'var size in {s, m}\ninclude "parts/middle.kb"',
        "shop/parts/middle.kb": 'include "roof.kb"\ntable "sizes.csv"',
        "shop/parts/roof.kb": "size = s -> !roof\ntwice: roof -> size = m",
        "shop/parts/sizes.csv": "size\ns\nm",
        "day.uvl": "imports\n menu\nfeatures\n Day\n  mandatory\n   menu.M\nconstraints\n Day",
        "menu.uvl": "features\n M",
        "other.csv": "not,ours",
        "loop.kb": 'include "loop.kb"',
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text)
    whole = cli("lint shop/van.kb").out
    assert ("twice" in whole, cli("lint shop/parts/roof.kb").status) == (True, 2)
    for changed in (
        "shop/parts/roof.kb",
        "shop/parts/sizes.csv other.csv",
        "shop/parts/roof.kb shop/van.kb",
    ):
        assert cli(f"lint --affected {changed}").out == whole
    assert (
        cli("lint --affected menu.uvl").out == cli("lint day.uvl").out != cli("lint menu.uvl").out
    )
    assert cli("lint --affected other.csv").out == "0 findings.\n"
    (folder / "shop/parts/sizes.csv").unlink()
    for broken in ("shop/parts/sizes.csv", "loop.kb", "missing.kb"):
        assert cli(f"lint --affected {broken}").status == 2


def test_several_bases_are_said_to_be_apart(cli):
    assert "in 2 files, each checked alone." in cli("lint a.kb lab.kb").out


def test_a_converted_base_is_the_same_on_the_shared_atoms(cli, folder):
    (folder / "sums.kb").write_text("a & b & c | d & e & f | g & h & i\n")
    (folder / "less.kb").write_text("a & b & c | d & e & f\ng | h | i | !g\n")
    cli("convert sums.kb -o sums.cnf")
    whole = cli("diff sums.kb sums.cnf")
    assert (whole.status, "--shared" in whole.out) == (1, True)
    assert cli("diff sums.kb sums.cnf --shared").status == 0
    assert cli("diff sums.cnf less.kb --shared --json").json["relation"] == "stricter"
    assert cli("diff sums.cnf less.kb --shared --over a,b").status == 0
    assert "share no atom" in cli("diff a.kb lab.kb --shared").err


@pytest.mark.parametrize("options", ["--shared", "--shared --over size", "--over size"])
def test_a_shared_variable_is_compared_whole(cli, folder, options):
    (folder / "old.kb").write_text("var size in {s, m}\n")
    (folder / "new.kb").write_text("var size in {s, m, l}\natoms extra\n")
    said = cli(f"diff old.kb new.kb {options}").out
    assert "1 model, such as the one with just\n  size = l\n" in said
    assert "--shared" not in said


def test_a_repair_of_nothing_points_to_the_inputs(cli):
    assert "`kbc lint`" in cli("repair lab.kb").out
    assert "`kbc lint`" not in cli("repair a.kb").out + cli("repair lab.kb --given chemist").out


def test_facts_with_commas(cli):
    assert '"and" is written &' in cli("query lab.kb badge --given chemist,first_week").err


@pytest.fixture
def graded(folder):
    (folder / "t.csv").write_text("m,band\n< 5,a\n[4..9],b\n[11..19],a\n> 20,b\n")
    rules = 'var n, m in 0..30\nvar band in {a, b}\nm = n\nt: table "t.csv" decides band\n'
    (folder / "bare.kb").write_text(rules)
    (folder / "t.kb").write_text(rules + "input n\n")


def test_findings_about_a_table(cli, graded):
    heading, example, *rows, gaps, instance, count = cli("lint t.kb --ignore dead").out.splitlines()
    assert heading == "t.csv:3:1: overlap: rows 1 and 2 of t both match m = 4"
    assert (example, len(rows), count) == ("  for example: n = 4", 2, "3 findings.")
    assert (gaps, instance) in [
        (
            f"t.csv:1:1: gap: no row of t matches m in {{{a}, {b}}} (2 findings)",
            f"{example[:-1]}{a}",
        )
        for a, b in [(10, 20), (20, 10)]
    ]
    findings = cli("lint t.kb --ignore dead --json").json["findings"]
    keys = ("table", "rows", "example", "missing_row", "approximate")
    found = [[each[key] for key in keys] for each in findings]
    assert sorted(found, key=str) == [
        ["t", [1, 2], {"n": 4}, [], False],
        ["t", [], {"n": 10}, ["10"], False],
        ["t", [], {"n": 20}, ["20"], False],
    ]


def test_the_hint_about_inputs_stays_true(cli, folder, graded):
    assert "No situations were tried, except in tables:" in cli("lint bare.kb").out
    assert "No situations" not in cli("lint bare.kb --select gap").out + cli("lint t.kb").out
    (folder / "w.kb").write_text("output wet\nrain -> wet\n")
    assert "No situations were tried:" in cli("lint w.kb --select undecided").out


def test_a_long_example_is_cut_and_a_doubt_is_marked(capsys):
    example = {"off": False} | {f"x{n}": n for n in range(9)}
    more = {"where": "p = 1", "example": example, "approximate": True}
    print_findings([Finding("gap", "no row of t matches p = 1", "t.dmn", 7, 3, **more)])
    assert capsys.readouterr().out.splitlines() == [
        "t.dmn:7:3: gap: no row of t matches p = 1 (approximate)",
        f"  for example: {' & '.join(f'x{n} = {n}' for n in range(8))}, and 2 more in --json",
    ]
