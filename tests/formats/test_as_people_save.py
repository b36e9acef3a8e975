"""A sample of every format, saved and pasted in other ways, must give the same answers."""

import re
import unicodedata
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[1] / "samples"
PROOF = 'kbc proof 1 natural\ngoal café ^ thé\n1. café ^ thé ; rule "base"\n'
COMMANDS = {path.name: "count {} --each" for path in SAMPLES.glob("*.*")} | {
    "menu.col": "count {} --each --colours 3",
    "d4.nnf": "count {} --each --atoms 3",
    "formulas.txt": f"query {SAMPLES}/menu.kb --batch {{}}",
    "clauses.txt": f"query {SAMPLES}/menu.cnf --batch {{}}",
    "menu.proof": f"verify {SAMPLES}/menu.kb 'café ^ thé' {{}}",
}
WAYS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.replace("\n", " \r\n").encode("cp1252") + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n").rstrip()).encode(),
    "curly quotes": lambda text: re.sub('"(.*?)"', r"“\1”", text).encode(),
    "half-curly quotes": lambda text: re.sub('"(.*?)"', r'„\1"', text).encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "thin spaces": lambda text: text.replace(" ", "\u202f").replace("\n", "\u200b\n").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "minus signs": lambda text: text.replace("-", "−").encode(),
    "dashes": lambda text: re.sub(r"-(?=[0-9>])", "–", text).encode(),
}


@pytest.mark.parametrize("name", sorted(COMMANDS))
def test_every_way_gives_the_same_answers(cli, folder, name):
    text = PROOF if name == "menu.proof" else (SAMPLES / name).read_text("utf-8")

    def answers(data, file=name):
        (folder / file).write_bytes(data)
        outcome = cli(COMMANDS[name].format(file) + " --json")
        return outcome.status, outcome.err, [line.get("verdict", line) for line in outcome.lines]

    expected = answers(text.encode())
    assert expected[:2] == (0, "")
    for way, save in WAYS.items():
        assert answers(save(text)) == expected, way
        assert answers(save(text), "PASTED") == expected, f"{way}, known by content"


def test_a_pasted_formula(cli):
    formula = unicodedata.normalize("NFD", "“crème\xa0fraîche” –>\xa0café | ab_foam")
    assert cli(f"query {SAMPLES}/menu.kb '{formula}'").out == "entailed\n"


def test_signs_inside_a_name_stay(cli):
    rules = '"the “big” one –>" & "−1"'.encode()
    assert cli("backbone - --json", rules).json["true"] == ["the “big” one –>", "−1"]


def test_a_revision_leaves_pasted_text_as_it_was(cli, folder):
    (folder / "a.kb").write_text("r:\xa0“a b” –> c\n“a b”\n", "utf-8")
    cli("revise a.kb !c --policy minimal --in-place")
    assert (folder / "a.kb").read_text("utf-8").replace(
        " unless ab_R1", ""
    ) == "r:\xa0“a b” –> c\n“a b”\n!c\n"


@pytest.mark.parametrize("name", sorted(name for name in COMMANDS if "count" in COMMANDS[name]))
def test_capitals(cli, folder, name):
    text, line = (SAMPLES / name).read_text("utf-8"), COMMANDS[name].format(name) + " --json"
    (folder / name).write_text(text.replace("ab_", "x_"), "utf-8")
    expected = cli(line).json["count"]
    (folder / name).write_text(text.upper(), "utf-8")
    outcome = cli(line).json
    is_xml = text.startswith("<")
    assert outcome["error"]["line"] in (1, 2) if is_xml else outcome["count"] == expected
