"""Clauses of integers on compiled bases, against the better of two warm PySAT solvers."""

import random
import statistics
from array import array
from functools import cache

import numpy as np
from pysat.solvers import Solver

from tests.benchmarks import sets
from tests.benchmarks.measure import RUNS, Table, agree, summarise, timed

PEERS = ("minisat22", "cadical195")
# The peers answer the first of kbc's queries. kbc gets more, so that its rare slow ones count.
PEER_QUERIES = 500
QUERIES = {"short": 30_000, "long": 10_000}


def short_queries(base, count, rng):
    atoms = range(1, len(base.atoms) + 1)
    return _distinct(lambda: [rng.choice((a, -a)) for a in rng.sample(atoms, 3)], count)


def long_queries(base, count, rng):
    """The negation of 10 to 30 literals of a model, one of them flipped half of the time."""
    models = _models(base)

    def query():
        clause = [-literal for literal in rng.sample(rng.choice(models), rng.randint(10, 30))]
        clause[0] *= rng.choice((1, -1))
        return clause

    return _distinct(query, count)


@cache
def _models(base):
    atoms, rng, models = range(1, len(base.atoms) + 1), random.Random(0), []
    with Solver(name="minisat22", bootstrap_with=sets.clauses_of(base)) as solver:
        for _ in range(200):
            solver.set_phases([rng.choice((a, -a)) for a in atoms])
            solver.solve()
            models.append(array("i", solver.get_model()[: len(atoms)]))
    return models


def _distinct(make, count):
    found = {}
    while len(found) < count:
        clause = make()
        found[frozenset(clause)] = clause
    return [list(clause) for clause in found.values()]


def padded(clauses):
    width = max(map(len, clauses))
    return np.array([clause + [0] * (width - len(clause)) for clause in clauses], np.int32)


def peer_time(base, warm_up, rounds):
    """Seconds per query of the better peer, and its answers to each round."""
    best = None
    for name in PEERS:
        with Solver(name=name, bootstrap_with=sets.clauses_of(base)) as solver:

            def answer(clauses, solve=solver.solve):
                cubes = [[-literal for literal in clause] for clause in clauses]
                return timed(lambda: [not solve(cube) for cube in cubes])

            answer(warm_up)
            times, answers = zip(*map(answer, rounds), strict=True)
        result = statistics.median(times) / len(rounds[0]), answers
        best = min(best or result, result)
    return best


def measure(name, base, compiled, workload):
    """Seconds per query: the peer, kbc singly, kbc in a batch. No query is timed twice."""
    size = QUERIES[workload]
    make = short_queries if workload == "short" else long_queries
    queries = make(base, (2 * RUNS + 1) * size, random.Random(1))
    warm_up, *rounds = (queries[start : start + size] for start in range(0, len(queries), size))
    peer, expected = peer_time(base, warm_up[:200], [r[:PEER_QUERIES] for r in rounds])

    compiled.entails_clauses(warm_up[:200])
    entails = compiled.entails_clause
    results = [timed(lambda r=r: [entails(clause) for clause in r]) for r in rounds[:RUNS]]
    for rows in map(padded, rounds[RUNS:]):
        results.append(timed(lambda rows=rows: compiled.entails_clauses(rows)))
    for (_, answers), theirs in zip(results, expected, strict=True):
        agree(name, list(answers[:PEER_QUERIES]), theirs)
    times = [seconds / size for seconds, _ in results]
    return peer, statistics.median(times[:RUNS]), statistics.median(times[RUNS:])


def run():
    for workload in QUERIES:
        headings = "base", "PySAT, µs", "single, µs", "batch, µs", "single, x", "batch, x"
        bases = sets.compiled_config()
        table = Table(f"{workload.capitalize()} clauses", *headings)
        singly, batched = {}, {}
        for name, (base, compiled, _) in bases.items():
            peer, single, batch = measure(name, base, compiled, workload)
            singly[name], batched[name] = peer / single, peer / batch
            table.row(name, 1e6 * peer, 1e6 * single, 1e6 * batch, singly[name], batched[name])
        summarise("`entails_clause`", singly)
        summarise("`entails_clauses`", batched)
