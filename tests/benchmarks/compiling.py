"""The d-DNNF compiler against d4 and tididi, and counting against ddnnife."""

import math
import random
import statistics
import tempfile
from pathlib import Path

import ddnnife
import py_d4
import tididi_cnf

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.measure import (
    RUNS,
    Table,
    agree,
    in_child,
    median_time,
    peak_megabytes,
    summarise,
    timed,
)
from tests.logic import dimacs, random_clauses

LIMIT = 60
# A peer that has taken this long is not run again: noise no longer matters.
LONG = 2


def by_kbc(base):
    seconds, fast = timed(lambda: base.compile("ddnnf", timeout=LIMIT))
    return seconds if fast.complete else math.inf, fast.count() if fast.complete else None


def by_d4(base):
    clauses = sets.clauses_of(base)
    seconds, circuit = timed(lambda: py_d4.Solver(clauses, len(base.atoms)).compile())
    return seconds, int(str(circuit.count([])))


def by_tididi(base):
    text = dimacs(sets.clauses_of(base), len(base.atoms))
    seconds, answer = timed(lambda: tididi_cnf.count(text))
    return seconds, answer.count


def measure(compile, base, limit):
    """Median seconds, infinite if it did not finish; the count; and the peak memory."""

    def once():
        yield *compile(base), peak_megabytes()

    results = in_child(once, limit)
    while results and results[0][0] < LONG and len(results) < RUNS:
        results += in_child(once, limit) or results[:1]
    return (
        (statistics.median(r[0] for r in results), *results[0][1:])
        if results
        else (math.inf, None, 0)
    )


def shown(seconds):
    return "stopped" if seconds == math.inf else seconds


def compilers():
    headings = "base", "tididi, s", "d4, s", "kbc, s", "kbc, MB", "ratio"
    table = Table(
        f"Compiling, index included (a peer stops at {LIMIT} s, or once it has lost)", *headings
    )
    ratios = {"config": {}, "hard": {}}
    for group, bases in (("config", sets.config()), ("hard", sets.hard())):
        for name, base in bases.items():
            ours, count, megabytes = measure(by_kbc, base, LIMIT + 10)
            tididi, one, _ = measure(by_tididi, base, LIMIT)
            d4, other, _ = measure(by_d4, base, min(LIMIT, 1.2 * tididi + 1))
            agree(name, len({count, one, other} - {None}) < 2, True)
            best = min(tididi, d4)
            if best < math.inf:
                ratios[group][name] = best / min(ours, 1e9)
            table.row(
                name, shown(tididi), shown(d4), shown(ours), megabytes, ratios[group].get(name, "")
            )
    for group, each in ratios.items():
        summarise(f"{group} set", each)
    summarise("both sets", ratios["config"] | ratios["hard"], 2)


def counting():
    with tempfile.TemporaryDirectory() as folder:
        if published := corpus.files("nnf/auto1_sb_pc.csv"):
            base, circuit = (
                kbc.load(corpus.ROOT / "nnf/auto1.cnf"),
                corpus.ROOT / "nnf/auto1_d4.nnf",
            )
            lines = published[0].read_text().splitlines()
            cubes = [[int(x) for x in line.partition(",")[0].split()] for line in lines]
        else:
            base, circuit = sets.feature_model(2500, 0), Path(folder, "features.nnf")
            base.save_nnf(circuit, "d4")
            cubes = random_clauses(random.Random(0), 2500, 2000, (2, 5, 10))
        peer = ddnnife.Ddnnf.from_file(str(circuit), len(base.atoms)).as_mut()
    fast = base.compile("ddnnf")
    theirs, expected = median_time(lambda: [peer.count(cube) for cube in cubes])
    ours, counts = median_time(lambda: [fast.count_assuming(cube) for cube in cubes])
    agree("partial configurations", counts, expected)
    table = Table(
        "count_assuming (target: 2x)", "configurations", "ddnnife, µs", "kbc, µs", "ratio"
    )
    table.row(len(cubes), 1e6 * theirs / len(cubes), 1e6 * ours / len(cubes), theirs / ours)


def run():
    compilers()
    counting()
