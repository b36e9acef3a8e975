"""A small conflict in a large, hard base: `revise` against local search alone, and CaDiCaL."""

import random
import statistics
import time
from itertools import count, islice

from pysat.solvers import Solver

import kbc
from tests import logic
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, in_child, summarise, timed

# Each size has about as many clauses for an atom as still let `tsat` find a model in seconds.
SIZES = {300: 4.0, 2000: 3.9, 20_000: 3.5}
BASES, PEER_SECONDS = 3, 20


def with_a_conflict(kind, atoms, ratio, seed):
    """Random clauses, and the guilty ones. A chain is on their atoms; the others are tied in."""
    rng = random.Random(seed)
    rest = logic.random_clauses(rng, atoms, round(ratio * atoms))
    if kind == "a chain":
        return rest, [[1], [-1, 2], [-2, 3], [-3]]
    core = sets.dubois(10) if kind == "Dubois" else logic.pigeonhole(5)
    own = [[x + atoms if x > 0 else x - atoms for x in clause] for clause in core]
    for atom in sorted({abs(x) for clause in own for x in clause}):
        rest.append([rng.choice((atom, -atom)), *logic.random_clauses(rng, atoms, 1, (2,))[0]])
    return rest, own


def text_of(clause):
    return " | ".join(f"{'!' * (x < 0)}x{abs(x)}" for x in clause)


def by_cadical(soft, new):
    """Takes out one minimal conflict after another, until the rest has a model."""
    first = max(abs(x) for clause in (*soft, new) for x in clause) + 1
    start = time.perf_counter()
    with Solver("cadical195", [new]) as solver:
        for selector, clause in enumerate(soft, first):
            solver.add_clause([*clause, -selector])
        left = set(range(first, first + len(soft)))
        while not solver.solve(sorted(left)):
            needed, undecided = [], solver.get_core()
            while undecided:
                tried = undecided.pop()
                if solver.solve(needed + undecided):
                    needed.append(tried)
            left -= set(needed)
    yield time.perf_counter() - start


def measure(kind, atoms, seed):
    rest, (*guilty, new) = with_a_conflict(kind, atoms, SIZES[atoms], seed)
    text = "".join(f"{text_of(clause)}\n" for clause in rest)
    alone = kbc.parse(text)
    search, found = timed(lambda: alone.solve(engine="tsat", timeout=60))
    if not found.satisfiable:  # A few of the smallest have no model.
        return None
    base = kbc.parse(text + "".join(f"g{n}: {text_of(c)}\n" for n, c in enumerate(guilty)))
    ours, revised = timed(lambda: base.revise(text_of(new)))
    names = {rule.name for rule in revised.weakened}
    agree(f"the guilty rules of {kind}", names, {f"g{n}" for n in range(len(guilty))})
    peer = in_child(lambda: by_cadical(rest + guilty, new), PEER_SECONDS)
    return search, ours, peer[0] if peer else float(PEER_SECONDS), not peer


def run():
    kbc.parse("a").revise("!a").base.solve(engine="tsat")  # This takes the imports off the clock.
    headings = (
        "atoms",
        "conflict",
        "`tsat` alone",
        "`revise`",
        "ratio",
        "CaDiCaL",
        "stopped",
        "ratio",
    )
    table, ratios = Table("Locating a conflict, s", *headings), {}
    for atoms in SIZES:
        for kind in ("a chain", "Dubois", "pigeons"):
            runs = filter(None, (measure(kind, atoms, seed) for seed in count()))
            *times, stopped = zip(*islice(runs, BASES), strict=True)
            search, ours, peer = map(statistics.median, times)
            table.row(atoms, kind, search, ours, ours / search, peer, sum(stopped), peer / ours)
            ratios[f"{kind} in {atoms:,} atoms"] = peer / ours
    summarise("`revise`, against the peer", ratios)
