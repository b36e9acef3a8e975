"""Work that is shared among threads or a dask cluster gives the answers of a single worker."""

import os
import pickle
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given

import kbc
from kbc.compilation import parallel
from kbc.diagnosis import kernel
from kbc.runtime.cluster import connected
from kbc.runtime.pool import Task, Workers
from tests import corpus, logic
from tests.degenerate import every_degenerate_base


class Copying(ThreadPoolExecutor):
    """Sends each task and result through pickle, and notes what was asked."""

    def __init__(self):
        super().__init__(2)
        self.calls = []

    def submit(self, function, *arguments):
        self.calls.append(function.__name__)
        copies = pickle.loads(pickle.dumps(arguments))
        return super().submit(lambda: pickle.loads(pickle.dumps(function(*copies))))


@pytest.fixture
def always_split(monkeypatch):
    monkeypatch.setattr(parallel, "WHOLE_EFFORT", 0)
    monkeypatch.setattr(kernel, "EFFORT_BEFORE_SHARING", 0)


@pytest.mark.parametrize("form", logic.FORMS)
@given(sample=logic.samples(), claim=logic.formulas())
def test_against_truth_tables(always_split, form, sample, claim):
    with Copying() as executor:
        fast = sample.base().compile(form, jobs=3, executor=executor, index=False)
    assert fast.complete
    assert fast.count() == len(sample.models)
    assert fast.query(logic.text(claim)) == logic.verdict(sample.models, claim)


@every_degenerate_base
def test_degenerate_bases(always_split, text, atoms, models):
    base = kbc.parse(text)
    assert base.compile("ddnnf", jobs=2).count() == models
    assert base.kernel(jobs=2) == base.kernel()


@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.threads), *range(1, 6)])
def test_joined_circuits(always_split, folder, seed):
    parts = [
        list(kbc.generate("random", 30, 90, seed=s)._context.theory.cnf) for s in (seed, seed + 9)
    ]
    base = kbc.from_clauses(
        parts[0] + [[x + 30 if x > 0 else x - 30 for x in c] for c in parts[1]], 60
    )
    with Copying() as executor:
        shared = base.compile("ddnnf", jobs=2, executor=executor)
    assert executor.calls.count("compile_cube") > 10
    assert shared.count_each() == base.count_each()
    for name in ("a.kbc", "a.nnf"):
        shared.save(name)
        assert kbc.load(name).count() == base.count()
    assert pickle.dumps(shared) == pickle.dumps(base.compile("ddnnf", jobs=2))


def test_an_easy_base_gets_the_circuit_that_it_gets_alone():
    base = kbc.generate("random", 40, 120)
    assert pickle.dumps(base.compile("ddnnf", jobs=4)) == pickle.dumps(base.compile("ddnnf"))


@corpus.each("daimler/sat/C638_FKA.cnf")
def test_a_base_that_is_merely_large_is_not_split(path):
    base = kbc.load(path)
    assert base.compile("ddnnf", jobs=2).size == base.compile("ddnnf").size


@pytest.mark.threads
def test_kernels(always_split):
    with Copying() as executor:
        for seed in range(40):
            base = kbc.generate("random", 12, 26, width=2, seed=seed)
            assert base.kernel(jobs=3, executor=executor) == base.kernel()
    assert executor.calls.count("decide_rules") > 40


@corpus.each("daimler/unsat/C170_FR_RZ_32.cnf", "daimler/unsat/C168_FW_UT_851.cnf")
def test_real_kernels(always_split, path):
    found = kbc.load(path).kernel(jobs=2)
    assert found.exact
    assert sorted(int(rule.name[1:]) for rule in found.rules) == corpus.answers(path)["kernel"]


def test_running_out_of_time_leaves_exact_answers_and_no_threads():
    base, before = kbc.generate("random", 300, 700), threading.active_count()
    fast = base.compile("ddnnf", jobs=2, timeout=0.5)
    assert (fast.complete, threading.active_count()) == (False, before)
    assert fast.query("x1 | x2") == base.query("x1 | x2")


@pytest.mark.parametrize("line", ["compile - -o a.kbc --jobs 0", "diagnose - --jobs 2"])
def test_mistakes(cli, line):
    assert cli(line, b"a").status == 2


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed", reason="dask.distributed is not installed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:
        yield local


def test_a_cluster_gives_the_serial_answers(always_split, cluster, cli):
    cli("generate random 40 120 -o a.cnf")
    cli("generate random 12 30 -k 2 -o b.cnf")
    where = f"--cluster {cluster.scheduler_address}"
    for form in ("ddnnf", "carver", "bdd"):
        assert cli(f"compile a.cnf -o a.kbc --form {form} {where} --json").json["complete"]
        assert cli("count a.kbc --each").out == cli("count a.cnf --each").out
    assert (
        cli(f"diagnose b.cnf --kernel {where} --json").json
        == cli("diagnose b.cnf --kernel --json").json
    )


def test_a_worker_that_is_killed_mid_task(always_split, cluster, tmp_path):
    witness = str(tmp_path / "killed")

    def dying_once(function, *arguments):
        if function.__name__ == "compile_cube" and not os.path.exists(witness):
            Path(witness).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments)

    class Treacherous:
        def submit(self, *call):
            return workers.executor.submit(dying_once, *call)

    base = kbc.generate("random", 40, 120)
    with connected(cluster.scheduler_address, None, kbc.Budget()) as workers:
        fast = base.compile("ddnnf", jobs=2, executor=Treacherous())
    assert os.path.exists(witness)
    assert (fast.complete, fast.count_each()) == (True, base.count_each())


def test_a_task_that_nobody_waits_for_stops(cluster, tmp_path):
    def wait_for(name):
        while not (tmp_path / name).exists():
            time.sleep(0.02)

    def endless(folder, budget):
        (folder / "started").touch()
        while budget.poll():
            time.sleep(0.02)
        (folder / "stopped").touch()

    tasks = [Task(0, endless, (tmp_path,)), Task(1, lambda _: wait_for("started"), ())]
    with connected(cluster.scheduler_address, 2, kbc.Budget()) as workers:
        with Workers(2, workers.executor).running(tasks, kbc.Budget()) as results:
            assert next(results) == (1, None)
        wait_for("stopped")


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        ("sys.modules['kbc'] = None", "cannot import kbc"),
        ("sys.modules['kbc'] = types.SimpleNamespace(__version__='0.0.1')", "has kbc 0.0.1"),
        ("sys.modules['kbc.runtime.cluster'] = types.SimpleNamespace()", "another build"),
    ],
)
def test_a_worker_with_another_kbc_or_none(cluster, cli, spoil, says):
    from distributed import Client

    with Client(cluster, set_as_default=False) as client:
        worker = min(client.nthreads())
        keep = "import sys, types, kbc.runtime.cluster; sys.kept = dict(sys.modules)"
        client.run(exec, f"{keep}; {spoil}", {}, workers=[worker])
        try:
            outcome = cli(f"compile - -o a.kbc --cluster {cluster.scheduler_address}", b"a")
        finally:
            client.run(exec, "import sys; sys.modules.update(sys.kept)", {}, workers=[worker])
    assert (outcome.status, says in outcome.err, worker in outcome.err) == (2, True, True)


def test_a_cluster_that_is_not_there(cluster, cli):
    import socket

    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        outcome = cli(f"compile - -o a.kbc --cluster {address} --timeout 0.5", b"a")
    assert (outcome.status, "cannot reach the cluster" in outcome.err) == (2, True)
