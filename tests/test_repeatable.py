"""The same command gives the same output, whatever the clock and the order of hashes."""

import os
import random
import subprocess
import sys
import time

import pytest

from kbc import efforts

LINES = [
    "generate random 200 820 --seed 2 -o sat.cnf",
    "generate random 36 240 --seed 1 -o unsat.cnf",
    "solve sat.cnf --seed 1",
    "query sat.cnf x1 --why",
    "prove sat.cnf false",
    "repair unsat.cnf",
    "diagnose unsat.cnf --fixes 2 --smallest",
]


def outputs(cli):
    results = [cli(f"{line} --json").json for line in LINES]
    for result in results:
        result.get("stats", {}).pop("seconds", None)
    return results


@pytest.mark.parametrize("effort", [efforts.OWN_EFFORT, 0], ids=["own solver", "CaDiCaL"])
def test_a_jittering_clock(cli, monkeypatch, effort):
    monkeypatch.setattr("kbc.efforts.OWN_EFFORT", effort)
    monkeypatch.setattr("kbc.efforts.OWN_EFFORT_PER_CLAUSE", 0)
    monkeypatch.setattr("kbc.sat.racing.Racing.run", lambda *_: None)
    steady, rng, real = outputs(cli), random.Random(0), time.monotonic
    assert steady[2]["stats"]["conflicts"] > 500
    assert len(steady[5]["weakened"]) > 3
    lag = [0.0]

    def jittering():
        lag[0] += rng.choice((0, 0.001, 0.3))
        return real() + lag[0]

    # The limit on what was not asked for is the one thing that a clock may decide.
    for module in ("listing", "diagnosis.consistency", "diagnosis.summary"):
        monkeypatch.setattr(f"kbc.{module}.EXTRA_SECONDS", 1e9)
    monkeypatch.setattr("kbc.revision.incision._SECONDS_FOR_A_TIE", 1e9)
    monkeypatch.setattr(time, "monotonic", jittering)
    assert outputs(cli) == steady


def test_the_order_of_hashes(request, folder):
    examples = request.config.rootpath / "examples"
    lines = [
        f"diagnose {examples}/office.kb --conflicts all --fixes all --kernel",
        f"merge {examples}/office.kb {examples}/policy.kb",
        f"revise {examples}/car.kb electric&diesel --policy widtio",
        f"infer {examples}/nixon.kb pacifist --given quaker&republican --why",
        f"models {examples}/van.kb --sample 5",
        f"prove {examples}/policy.kb false --system tableau",
    ]
    script = "import sys\nfrom kbc.cli.app import run\nfor line in sys.argv[1:]: run(line.split())"
    seen = {
        subprocess.check_output(
            [sys.executable, "-c", script, *lines], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(seen) == 1
