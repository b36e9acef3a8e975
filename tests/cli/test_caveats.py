"""Answers name the rules that a revision has switched off, and say if exceptions are needed."""

import pytest

import kbc

REVISED = "old: a unless ab_R1\nalso: b unless ab_R1\nkept: c unless ab_R2\nnew: !a\n"


@pytest.mark.parametrize("base", ["a.kb", "a.kbc"])
@pytest.mark.parametrize(
    ("line", "hidden"),
    [
        ("check {}", ["old", "also"]),
        ("diagnose {}", ["old", "also"]),
        ("diagnose {} --given !c", ["old", "also", "kept"]),
        ("diagnose {} --given a", []),
        ("query {} b --why", ["old", "also"]),
        ("query {} c --why --given !c", ["old", "also"]),
        ("infer {} b --why --given !c", ["old", "also", "kept"]),
    ],
)
def test_hidden_rules(cli, folder, base, line, hidden):
    (folder / "a.kb").write_text(REVISED)
    cli("compile a.kb -o a.kbc")
    fields = cli(line.format(base) + " --json").json
    assert fields["hidden"] == hidden
    assert fields["rules"].keys() >= set(hidden)
    shown = cli(line.format(base)).out.partition("switches off")[2]
    assert [name for name in ("old", "also", "kept") if f"{name}:" in shown] == hidden


def test_hidden_rules_in_python_and_on_the_page(cli, folder):
    base = kbc.parse(REVISED)
    assert base.hidden() == base.explain("b").hidden == set(base.rules[:2])
    assert base.compile().hidden({"c": False}) == set(base.rules[:3])
    assert kbc.parse("a unless ab_R1").hidden() == kbc.parse("a").hidden() == set()
    cli("diagnose - --html a.html", REVISED.encode())
    assert "switches off <code>old</code>, <code>also</code>" in (folder / "a.html").read_text()


@pytest.mark.parametrize(("given", "needs"), [("a & y", True), ("a & !y", False)])
def test_a_device_that_must_be_faulty(cli, folder, given, needs):
    (folder / "a.bench").write_text("INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n")
    assert cli(f"diagnose a.bench --given '{given}' --json").json["needs_exceptions"] is needs
    assert ("kbc exceptions" in cli(f"diagnose a.bench --given '{given}'").out) is needs


def test_dropping_rules_keeps_their_atoms():
    base = kbc.parse('r: a ~> b\na & !ab(r)\n"ab_x" -> a & ab_y\n"ab_x" & !b')
    repaired = base.repair(policy="widtio").base
    assert (set(repaired.atoms), repaired.abnormal) == (set(base.atoms), base.abnormal)
