"""A name with markup or control characters stays text, on the terminal and in written rules."""

import re

import pytest

import kbc

NAME = '[bold red]\x1b[2J\x9b\x07\u202e" | b\\ # [/]'
SPELLED = '"' + NAME.replace("\\", "\\\\").replace('"', '\\"') + '"'
RULES = f"{SPELLED}: {SPELLED} | c\nd: c ~> {SPELLED}\n!c\n"


@pytest.mark.parametrize(
    "line",
    [
        "models a.kb",
        "count a.kb --each",
        "backbone a.kb",
        "info b.kb --symmetry",
        "show a.kbc",
        "show a.kbc --dot",
        "check b.kb",
        "diagnose b.kb",
        "trace b.kb",
        "repair b.kb",
        "merge a.kb b.kb",
        "solve a.kb",
        "prove b.kb false",
        "prove a.kb c",
        "query b.kb c --why",
        "infer b.kb c --why",
        "query a.kb bold",
        "shell a.kb",
        "check c.kb",
    ],
)
def test_on_the_terminal(cli, folder, line):
    (folder / "a.kb").write_text(RULES)
    (folder / "b.kb").write_text(f"{RULES}!{SPELLED}\nabnormal {SPELLED}\n")
    (folder / "c.kb").write_text(f"{SPELLED} &")
    cli("compile a.kb -o a.kbc")
    outcome = cli(line, b"choices")
    shown = outcome.out + outcome.err
    assert "[bold red]" in shown
    assert re.findall("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", shown) == []


def test_in_written_rules(cli, folder):
    (folder / "a\nb | c.cnf").write_text(
        f"c 1 {NAME}\nc 2 true\nc 3 ab_R1\np cnf 3 3\n1 0\n-1 2 0\n-2 0\n"
    )
    cli("merge 'a\nb | c.cnf' -o out.kb")
    base = kbc.load("out.kb")
    assert (base.atoms, len(base.rules)) == ((NAME, "true", "ab_R1"), 3)
    assert NAME in {rule.name for rule in base.revise("true", name=NAME).base.rules}


def test_a_name_cannot_smuggle_in_a_rule():
    text = '<instance><variables><var id="x&#10;false&#10;y"> 0 1 </var></variables></instance>'
    with pytest.raises(kbc.InputError, match="line break"):
        kbc.parse(text)
    with pytest.raises(kbc.InputError):
        kbc.parse("a").revise("a", name="x\nfalse")
