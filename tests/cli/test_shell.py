"""`kbc shell`, on a terminal and as a script."""

import os
import signal
import sys

import pexpect
import pytest

import kbc

RULES = 'towing: tow_bar -> diesel\nengine: diesel ^ electric\natoms "Big Screen"\n'


@pytest.fixture
def shell(folder):
    (folder / "a.kb").write_text(RULES)
    children = []

    def start(name="a.kb"):
        environment = {
            "TERM": "xterm",
            "XDG_STATE_HOME": str(folder / "state"),
            "PROMPT_TOOLKIT_NO_CPR": "1",
        }
        child = pexpect.spawn(
            sys.executable,
            ["-m", "kbc", "shell", name],
            env=os.environ | environment,
            encoding="utf-8",
            timeout=60,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        children.append(child)
        child.expect("kbc>")
        return child

    yield start
    for child in children:
        child.close(force=True)


def ask(child, line, *answers):
    child.send(line + "\r")
    for answer in answers:
        child.expect_exact(answer)
    child.expect("kbc>")


def status_of(child):
    child.expect(pexpect.EOF)
    child.close()
    return child.exitstatus


def test_a_sitting(shell, folder):
    child = shell()
    child.send("assume tow\t")
    child.expect("_bar")
    ask(child, "", "forces tow_bar, diesel, !electric", "2 models remain")
    ask(child, "assume electric", "Not assumed", "towing:")
    ask(child, "query dissel", "did you mean diesel")
    ask(child, "qery (", "unknown command")
    child.send("query big\t")
    child.expect("Screen")
    ask(child, "", "open")
    ask(child, "retract", "frees", "6 models remain")
    ask(child, "undo", "Choices: tow_bar")
    child.sendeof()
    assert status_of(child) == 0

    child = shell()
    child.send("\x1b[A")
    child.expect("undo")
    assert (folder / "a.kb").read_text() == RULES


def test_unsaved_revisions_are_asked_about(shell, folder):
    child = shell()
    ask(child, "revise tow_bar & electric", "Weakened with ab_R1")
    child.sendeof()
    child.expect("Save the revisions")
    ask(child, "cancel")
    child.send("quit\r")
    child.expect("Save the revisions")
    child.sendeof()
    child.expect("kbc>")
    assert (folder / "a.kb").read_text() == RULES
    child.send("quit\r")
    child.expect("Save the revisions")
    child.send("yes\r")
    assert status_of(child) == 0
    assert kbc.load("a.kb").entails("electric")


def test_a_revision_is_retracted_or_made_final(shell):
    child = shell()
    ask(child, "revise tow_bar & electric", "Weakened with ab_R1")
    ask(child, f"retract rule #{kbc.parse(RULES).rule_count + 1}", "In force again")
    ask(child, "undo", "Undid the last revision")
    ask(child, "tidy", "Stripped ab_R1")


def test_ctrl_c_stops_only_the_command(shell, cli):
    cli("generate pigeonhole 15 -o hard.cnf")
    child = shell("hard.cnf")
    child.send("query sits(1,1)\r")
    child.expect("solving")
    child.sendintr()
    child.expect("interrupted")
    child.expect("kbc>")
    ask(child, "query sits(1,1) & x999", "unknown atom")


def script(cli, folder, *lines, base="a.kb"):
    if not (folder / "a.kb").exists():
        (folder / "a.kb").write_text(RULES)
    return cli(f"shell {base} --json", "\n".join(lines).encode())


def test_a_script(cli, folder):
    lines = [
        "assume tow_bar",
        'assume "Big Screen"',
        "retract 1",
        "count",
        "models 1",
        "# note",
        "choices",
    ]
    outcome = script(
        cli, folder, *lines, "retract all", "infer diesel", "why diesel | electric", "help"
    )
    assert outcome.status == 0
    _, _, retracted, counted, listed, choices, cleared, inferred, why, _ = outcome.lines
    assert (retracted["count"], counted["count"], cleared["count"]) == ("3", "3", "6")
    assert (len(listed["models"]), choices["forced"]) == (1, {"Big Screen": True})
    assert (inferred["verdict"], why["because"]) == ("open", ["engine"])


def test_mistakes_change_nothing(cli, folder):
    mistakes = [
        "undo",
        "retract",
        "retract 3",
        "assume",
        "assume (",
        "count 3",
        "models x",
        "save a.cnf",
        "run",
    ]
    outcome = script(cli, folder, *mistakes, "revise false", "count")
    assert outcome.status == 2
    assert ["error" in line for line in outcome.lines] == [True] * len(mistakes) + [False, False]
    assert (outcome.lines[-1], outcome.err.count("not saved")) == ({"count": "6"}, 0)


def test_saving(cli, folder):
    assert "not saved" in script(cli, folder, "revise diesel").err
    assert "not saved" not in script(cli, folder, "revise diesel", "undo").err
    assert (
        script(
            cli, folder, "revise diesel", "save", "revise tow_bar", "save", "undo", "save"
        ).status
        == 0
    )
    assert (folder / "a.kb").read_text() == RULES + "diesel\n"
    cli("compile a.kb -o a.kbc")
    outcome = script(
        cli, folder, "revise tow_bar", "save", "save a.kb", "save 'b c.kb'", base="a.kbc"
    )
    assert ["error" in line for line in outcome.lines] == [False, True, True, False]
    assert kbc.load("b c.kb").entails("tow_bar")
