"""What only a real process shows: signals, pipes and terminals."""

import json
import os
import pty
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests import logic

KBC = [sys.executable, "-m", "kbc"]


def processes_in(folder):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        try:
            if link.readlink() == folder and int(link.parent.name) != os.getpid():
                found.append(link.parent.name)
        except OSError:
            pass
    return found


def start_on_a_terminal(arguments, stage):
    """The process, once its progress bar has named `stage`."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*KBC, *arguments.split()],
        stderr=theirs,
        stdout=subprocess.PIPE,
        env=os.environ | {"TERM": "xterm", "TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    seen = b""
    while stage.encode() not in seen:
        seen += os.read(ours, 4096)
    return process, ours


@pytest.mark.parametrize(
    ("arguments", "stage"),
    [
        ("check hard.cnf", "solving"),
        ("compile hard.cnf -o out.kbc", "solving"),
        ("repair hard.cnf -o out.kb", "locating"),
        ("compile loose.cnf -o out.kbc --form hyper --no-index", "hyper members"),
        ("compile loose.cnf -o out.kbc --form bdd --no-index", "BDD"),
        ("count loose.cnf", "counting"),
        ("compile loose.cnf -o out.kbc --jobs 2", "in parts"),
        ("diagnose hard.cnf --html out.html", "solving"),
        ("trace hard.cnf --flips 4000000000", "locally"),
        ("infer hard.cnf x1", "solving"),
        ("models hard.cnf", "solving"),
        ("prove hard.cnf false --drat out", "refuting"),
        ("solve hard.cnf --engine dp", "solving"),
        ("solve hard.cnf --engine mac", "solving"),
        ("solve hard.cnf --engine gsat", "locally"),
        ("diagnose many.cnf --fixes 1 --smallest", "cheapest fix"),
    ],
)
def test_ctrl_c(folder, arguments, stage):
    (folder / "hard.cnf").write_text(logic.dimacs(logic.pigeonhole(14)))
    (folder / "loose.cnf").write_text(
        logic.dimacs(logic.random_clauses(random.Random(0), 300, 700))
    )
    (folder / "many.cnf").write_text(logic.dimacs(logic.random_clauses(random.Random(0), 80, 1000)))
    process, terminal = start_on_a_terminal(f"{arguments} --timeout 60", stage)
    process.send_signal(signal.SIGINT)
    assert process.communicate()[0] == b""
    os.close(terminal)
    assert process.returncode == 130
    assert sorted(path.name for path in folder.iterdir()) == ["hard.cnf", "loose.cnf", "many.cnf"]
    assert processes_in(folder) == []


def test_a_batch_answers_each_line_before_the_next_and_survives_a_closed_pipe(folder):
    (folder / "a.kb").write_text("a")
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*KBC, "query", "a.kb", "--batch", "-"], bufsize=0, **pipes) as process:
        for query, verdict in [(b"a\n", "entailed"), (b"!a\n", "refuted")]:
            process.stdin.write(query)
            assert json.loads(process.stdout.readline())["verdict"] == verdict
        process.stdout.close()
        process.stdin.write(b"a\n")
        process.stdin.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141
