"""The d-DNNF compiler against d4 and tididi, and counting against ddnnife."""

import math
import random
import statistics
import tempfile
from functools import partial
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
from tests.logic import random_clauses

# Everyone gets the first limit, and the second if nobody has finished by then.
LIMITS = (15, 60)
# A run that has taken this long is not repeated: noise no longer matters.
LONG = 2
START_UP = 0.1


def by_kbc(clauses, variables):
    fast = kbc.from_clauses(clauses, variables).compile("ddnnf")
    return fast.count() if fast.complete else None


def by_d4(clauses, variables, decomposer=None):
    options = py_d4.OptionDpllStyleMethod()
    if decomposer is not None:
        order = options.optionBranchingHeuristic.optionPartialOrderHeuristic
        order.treeDecompositionerMethod = decomposer
    return int(str(py_d4.Solver(clauses, variables, options).compile().count([])))


def by_tididi(clauses, variables):
    return tididi_cnf.count(clauses, mode="compile", num_vars=variables).count


PEERS = {"d4 with htd": partial(by_d4, decomposer=1), "tididi": by_tididi, "d4": by_d4}


def measure(count, base, limit):
    """Median seconds from lists of integers to a count, or infinity; the count; the peak memory."""
    distinct = (list(dict.fromkeys(clause)) for clause in sets.clauses_of(base))
    clauses = [clause for clause in distinct if len(set(map(abs, clause))) == len(clause)]

    def once():
        yield *timed(lambda: count(clauses, len(base.atoms))), peak_megabytes()

    results = in_child(once, limit)
    if not results or results[0][1] is None:
        return math.inf, None, ""
    while results[0][0] < LONG and len(results) < RUNS:
        results += in_child(once, limit) or results[:1]
    return statistics.median(result[0] for result in results), *results[0][1:]


def race(name, base):
    """The seconds of each peer and then of kbc, and kbc's memory."""
    for limit in LIMITS:
        seconds, counts = [], set()
        for peer in PEERS.values():
            taken, count, _ = measure(peer, base, min([limit, *(1.2 * s + 1 for s in seconds)]))
            seconds.append(taken)
            counts.add(count)
        if min(seconds) < math.inf:
            break
    ours, count, megabytes = measure(by_kbc, base, LIMITS[-1])
    agree(name, len((counts | {count}) - {None}) < 2, True)
    return [*seconds, ours], megabytes


def compilers():
    by_kbc([[1, 2]], 2)  # kbc imports its parts on first use, and no peer is charged for imports
    config = {name: base for name, base in sets.config().items() if name != "Linux"}
    groups = {"config": config, "hard": sets.hard()}
    rows = {name: race(name, base) for bases in groups.values() for name, base in bases.items()}
    headings = "base", *(f"{peer}, s" for peer in PEERS), "kbc, s", "kbc, MB", "ratio"
    for is_small, title in ((False, "From"), (True, "Where the quickest takes under")):
        table, ratios = Table(f"{title} {START_UP} s", *headings), {}
        for name, (seconds, megabytes) in rows.items():
            if (min(seconds) < START_UP) == is_small:
                if min(seconds) < math.inf:  # Whoever was stopped is taken to need just the limit.
                    ratios[name] = min(*seconds[:-1], LIMITS[-1]) / min(seconds[-1], LIMITS[-1])
                shown = ("stopped" if each == math.inf else each for each in seconds)
                table.row(name, *shown, megabytes, ratios.get(name, ""))
        summarise("both sets", ratios)
        for group, bases in groups.items():
            summarise(f"the {group} set", {name: ratios[name] for name in bases if name in ratios})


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
        "`count_assuming`, on automotive01's published partial configurations",
        "configurations",
        "ddnnife, µs",
        "kbc, µs",
        "ratio",
    )
    table.row(len(cubes), 1e6 * theirs / len(cubes), 1e6 * ours / len(cubes), theirs / ours)
    summarise("`count_assuming`", {"automotive01": theirs / ours})


def run():
    compilers()
    counting()
