"""Long steps look at the budget. No test here measures time: each stops the work at a set point,
and would not end if the step carried on."""

import os
import subprocess
import sys

import pytest

import kbc
from kbc.cli.app import _COMMANDS
from tests import logic


def stopping_in(stage, polls=3):
    left = iter(range(polls))

    def progress(name, *_):
        if stage in name and next(left, None) is None:
            budget.cancel()

    budget = kbc.Budget(progress=progress)
    return budget


def test_one_long_rule_is_read_under_the_budget():
    with pytest.raises(kbc.Timeout):
        kbc.parse(" | ".join(["a"] * 20_000), timeout=stopping_in("reading"))


def test_a_sum_is_encoded_under_the_budget():
    with pytest.raises(kbc.Timeout):
        kbc.parse("var x, y, z in 0..2000\nz = x + y", timeout=stopping_in("encoding"))
    base = kbc.parse("var x, y, z in 0..2000")
    assert base.query("z = x + y", timeout=0) is kbc.Verdict.UNKNOWN
    for call in (base.count, base.conflicts, base.exceptions, base.symmetry, base.revise):
        with pytest.raises(kbc.Timeout):
            call("z = x + y", timeout=0)


@pytest.mark.parametrize("stage", ["smoothing", "writing"])
@pytest.mark.parametrize("dialect", ["c2d", "d4"])
def test_a_circuit_is_written_under_the_budget(folder, stage, dialect):
    with pytest.raises(kbc.Timeout):
        kbc.from_clauses([range(1, 5001)]).save_nnf("a.nnf", dialect, timeout=stopping_in(stage, 1))
    assert list(folder.iterdir()) == []


def test_conversions_look_at_the_budget(folder):
    base = kbc.from_clauses([[n, -n - 1] for n in range(1, 3000)])
    for convert in (base.export, base.to_csp, base.to_pysat, lambda **k: base.save("a.kb", **k)):
        with pytest.raises(kbc.Timeout):
            convert(timeout=0)


@pytest.mark.parametrize("length", [900, 1500])
@pytest.mark.parametrize("dialect", ["c2d", "d4"])
def test_a_long_clause_makes_a_small_circuit(folder, length, dialect):
    kbc.from_clauses([range(1, length + 1)]).save_nnf("a.nnf", dialect)
    assert (folder / "a.nnf").stat().st_size < 200 * length
    assert kbc.load("a.nnf", atoms=length).count() == 2**length - 1


def test_a_long_clause_is_counted_with_little_effort(monkeypatch):
    """The effort allowed is a fixed multiple of the length, far below its square."""
    length, compile_ddnnf = 30_000, kbc._native.compile_ddnnf
    monkeypatch.setattr(
        "kbc._native.compile_ddnnf",
        lambda cnf, kept, counted, _, *rest, **more: compile_ddnnf(
            cnf, kept, counted, 2000 * length, *rest, **more
        ),
    )
    clause, hub = list(range(1, length + 1)), length + 1
    assert kbc.from_clauses([clause]).count() == 2**length - 1
    assert kbc.from_clauses([[*clause, -hub], *([-x, hub] for x in clause)]).count() == 2**length


def test_long_clauses_inside_definitions():
    some, every = (sign.join(f"x{n}" for n in range(1200)) for sign in "|&")
    base = kbc.parse(f"(({some}) & p) | (({every}) & q) | (p ^ q & r)")
    counts = {"none": 1, "all": 1, "some": 2**1200 - 2}
    expected = sum(
        models
        for kind, models in counts.items()
        for m in logic.assignments("pqr")
        if (kind != "none" and m["p"]) or (kind == "all" and m["q"]) or m["p"] ^ (m["q"] and m["r"])
    )
    fast = base.compile()
    assert base.count() == fast.count() == kbc.from_pysat(fast.to_pysat()).count() == expected
    assert fast.query("x7", "!p & q & !r") is kbc.Verdict.ENTAILED


ARGUMENTS = {
    "compile": "-o a.kbc",
    "convert": "-o a.cnf",
    "query": "a",
    "infer": "a",
    "prove": "a",
    "verify": "a proof",
    "revise": "a",
    "contract": "a",
    "retract": "a",
    "diff": "pipe",
    "apply": "pipe",
    "promote": "ab_R1 --as b",
}


@pytest.mark.parametrize("command", sorted(set(_COMMANDS) - {"generate"}))
def test_every_command_ends_though_its_input_never_does(cli, folder, monkeypatch, command):
    monkeypatch.setattr("kbc.cli.alarm.GRACE_SECONDS", 0.01)
    (folder / "proof").touch()
    os.mkfifo("pipe")
    outcome = cli(f"{command} pipe {ARGUMENTS.get(command, '')} --timeout 0.01")
    assert "time limit" in outcome.out + outcome.err
    assert outcome.status == (0 if command == "solve" else 3)


def test_generating_ends_too():
    script = "from kbc.cli import alarm, main\nalarm.GRACE_SECONDS = 0.01\nmain()"
    line = "generate random 1000000 --timeout 0.01"
    assert subprocess.run([sys.executable, "-c", script, *line.split()]).returncode == 3
