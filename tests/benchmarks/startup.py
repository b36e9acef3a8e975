"""A cold `kbc query`, against importing the two libraries that any such command needs."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, timed

RUNS = 21
CAR = Path(__file__).parents[2] / "examples" / "car.kb"


def seconds(command):
    elapsed, done = timed(lambda: subprocess.run(command, capture_output=True))
    if done.returncode not in (0, 1) or done.stderr:
        raise SystemExit(f"{command} failed: {done.stderr.decode()}")
    return elapsed


def run():
    baseline = [sys.executable, "-c", "import lark, rich.console"]
    cases = [(CAR, "diesel -> !sport")]
    cases += [(path, "x2 | !x30 | x400") for path in corpus.files("feature-models/fmb/Linux*")]
    table = Table("Cold start", "base", "imports, s", "kbc query, s", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for path, formula in cases:
            compiled = Path(folder, "base.kbc")
            kbc.load(path).compile(timeout=10).save(compiled)
            query = [Path(sys.executable).with_name("kbc"), "query", compiled, formula]
            pairs = [(seconds(baseline), seconds(query)) for _ in range(RUNS)]
            theirs, ours = map(statistics.median, zip(*pairs, strict=True))
            table.row(sets.name_of(path), theirs, ours, ours / theirs)
