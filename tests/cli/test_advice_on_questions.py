"""The mistakes that a newcomer makes get a message that says what to do next."""

import pytest

import kbc

FILES = {
    "team.kb": "[hard] kinds: !(staff & guest)\nwrites: write -> staff\nduty: on_call -> write\n",
    "soft.kb": "a\n!a\n",
    "hard.kb": "[hard] !(a & b)\na\nb\n",
    "dish.kb": "var season, dish in text\nvar cost in number\ninput season\noutput dish, cost\n"
    "season = Fall -> dish = Spareribs & cost = 9\n",
    "seasons.csv": "season\nFall\nSpring\n",
    "ages.dmn": """<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/">
      <decision name="Risk"><decisionTable>
        <input><inputExpression typeRef="integer"><text>age</text></inputExpression>
          <inputValues><text>[18..99]</text></inputValues></input>
        <output/>
        <rule><inputEntry><text>17</text></inputEntry><outputEntry><text>1</text></outputEntry></rule>
      </decisionTable></decision></definitions>""",
}


@pytest.fixture(autouse=True)
def files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("query staff team.kb", "the base comes before the formula"),
        ("infer 'staff | guest' team.kb", "as in: kbc infer"),
        ("infer team.kb --given staff", "--all"),
        ("query team.kb staff --given write guest", "quote each formula whole"),
        ("diagnose team.kb guest", "after --given"),
        ("check team.kb --given guest", "kbc diagnose --given"),
        ("apply seasons.csv dish.kb", "the rules come first"),
        ("apply dish.kb dish.kb", "not of records"),
        ("apply dish.kb seasons.csv out.csv", "with -o"),
        ("diff dish.kb dish.kb seasons.csv", "with --records"),
    ],
)
def test_a_wrong_command_line(cli, line, advice):
    outcome = cli(line)
    assert outcome.status == 2
    assert advice in outcome.err


@pytest.mark.parametrize("command", ["query", "infer"])
def test_an_inconsistent_verdict_points_to_why(cli, command):
    line = f"{command} team.kb write --given 'guest & on_call'"
    assert "--why shows" in cli(line).err
    assert "--why shows" not in cli(f"{line} --why").err
    assert cli(f"{line} --expect inconsistent").err == cli(f"{line} --json").err == ""


def test_a_conflict_says_that_hard_rules_are_left_out(cli):
    assert "Hard rules" in cli("diagnose team.kb --given 'guest & on_call'").out
    assert "Hard rules" in cli("check hard.kb").out
    assert "Hard rules" not in cli("diagnose team.kb --given 'guest & staff'").out
    for line in ("check soft.kb", "diagnose soft.kb", "check team.kb", "diagnose team.kb"):
        assert "Hard rules" not in cli(line).out


@pytest.mark.parametrize("command", ["query", "infer"])
@pytest.mark.parametrize("base", ["dish.kb", "dish.kbc"])
def test_a_misspelt_text(cli, command, base):
    cli("compile dish.kb -o dish.kbc")
    outcome = cli(f"{command} {base} 'dish = Sparerib' --given 'season in {{fall}}'")
    assert "no rule has dish = Sparerib; did you mean Spareribs?" in outcome.err
    assert "no rule has season = fall; did you mean Fall?" in outcome.err
    assert cli(f"{command} {base} 'dish = Spareribs' --given 'season = Spring'").err == ""


def test_a_record_in_a_gap(cli):
    out = cli("apply dish.kb seasons.csv").out
    assert "cost can be: any number\n    the rules leave this case open" in out
    assert "add -o" not in out
    assert "add -o" in cli("apply dish.kb seasons.csv --why").out


def test_without_inputs_nothing_is_said_of_further_inputs(cli, folder):
    (folder / "bare.kb").write_text("output y\na & b -> y\n")
    out = cli("apply bare.kb -", b"a\nyes\n").out
    assert "y can be" in out
    assert "further input" not in out


def test_a_row_outside_the_range(cli):
    assert "matches no value that its variable can have" in cli("lint ages.dmn").out


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("options a.kb frame=cargo", "--given"),
        ("optimize a.kb price", "--minimize"),
        ("convert a.kb a.html", "with -o"),
    ],
)
def test_a_forgotten_flag_is_named(cli, line, flag):
    outcome = cli(line)
    assert (outcome.status, flag in outcome.err) == (2, True)


def test_a_number_outside_its_range_is_told_the_range():
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse("var age in 18..120").count(given={"age": 17})
    assert caught.value.hint == "it is in 18..120"
