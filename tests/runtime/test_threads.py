"""A base inside a server: threads, forks, exit, and a limit on memory."""

import gc
import resource
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import kbc
from tests import logic

HARD = """
import os, sys, threading, time, kbc
from tests import logic
hard = kbc.from_clauses([[*clause, 300] for clause in logic.pigeonhole(14)])
loose = kbc.generate("random", 300, 700, format="dimacs")

def meanwhile(work, stage):
    "Runs `work` in a daemon thread, and returns once that has reached `stage`."
    reached = threading.Event()
    budget = kbc.Budget(progress=lambda name, *_: stage in name and reached.set())
    threading.Thread(target=work, args=[budget], daemon=True).start()
    reached.wait()
"""


def run(script, request):
    command = [sys.executable, "-c", HARD + script]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=request.config.rootpath, timeout=300
    )
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    ("work", "stage"),
    [
        ("loose.count(timeout=budget)", "compiling"),
        ("loose.compile('ddnnf', timeout=budget)", "compiling"),
        ("loose.compile('ddnnf', jobs=2, timeout=budget)", "in parts"),
        ("hard.query('x300', timeout=budget)", "solving"),
        ("list(hard.conflicts('!x300', timeout=budget))", "solving"),
    ],
)
def test_exit_while_a_daemon_thread_works(request, work, stage):
    """The slow finaliser keeps the interpreter shutting down until the thread asks for the GIL."""
    script = f"""
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
sys.modules["slow"] = Slow()
meanwhile(lambda budget: {work}, {stage!r})
"""
    assert run(script, request) == (0, "", "")


def test_a_child_forked_during_a_query(request):
    script = """
import signal, warnings
warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning)
assert hard.query("x1", "x300") == "open"
meanwhile(lambda budget: hard.query("x300", timeout=budget), "solving")
if (child := os.fork()) == 0:
    signal.alarm(200)
    print(hard.query("x1", "x300"), flush=True)
    os._exit(0)
print(os.waitpid(child, 0)[1])
"""
    assert run(script, request) == (0, "open\n0\n", "")


@pytest.mark.threads
@pytest.mark.parametrize("effort", [0, 1 << 60], ids=["CaDiCaL", "own solver"])
def test_a_hard_question_holds_up_no_other(monkeypatch, effort):
    """The hard one ends only when the easy one, on the same base, has its answer."""
    monkeypatch.setattr("kbc.efforts.OWN_EFFORT", effort)
    base = kbc.from_clauses([[*clause, 300] for clause in logic.pigeonhole(14)])
    started = threading.Event()
    budget = kbc.Budget(progress=lambda *_: started.set())
    with ThreadPoolExecutor(1) as pool:
        hard = pool.submit(base.query, "x300", timeout=budget)
        started.wait()
        try:
            assert base.query("x1", "x300", timeout=100) is kbc.Verdict.OPEN
        finally:
            budget.cancel()
        assert hard.result() is kbc.Verdict.UNKNOWN


@pytest.mark.threads
def test_threads_leave_the_collector_alone():
    seen = set()
    budget = kbc.Budget(progress=lambda *_: seen.add(gc.isenabled()))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: kbc.parse("a -> b\n" * 700, timeout=budget), range(8)))
    assert (seen, gc.isenabled()) == ({True}, True)


@pytest.mark.threads
def test_a_large_batch_from_several_threads():
    base = kbc.generate("random", 40, 120, format="dimacs")
    fast, alone = base.compile("ddnnf", index=False), base.compile("ddnnf")
    rows = list(kbc.generate("random", 40, 7000, width=5, format="dimacs").to_pysat().clauses)
    with ThreadPoolExecutor(3) as pool:
        answers = [each.tolist() for each in pool.map(fast.entails_clauses, [rows] * 3)]
    assert answers == [list(map(alone.entails_clause, rows))] * 3


@pytest.mark.parametrize(("command", "answer"), [("check", 0), ("count", 0), ("solve", 10)])
def test_little_memory_is_an_answer_or_exit_3(folder, command, answer):
    (folder / "a.cnf").write_text("p cnf 3000000 1\n3000000 0\n")
    done = subprocess.run(
        [sys.executable, "-m", "kbc", command, "a.cnf"],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (900_000 << 10,) * 2),
    )
    assert (done.returncode in (answer, 3), b"Traceback" in done.stderr) == (True, False)
