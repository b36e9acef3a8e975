"""Picks that are impossible, though propagation does not show it, against warm PySAT solvers."""

import random
import statistics
import tempfile
from array import array
from pathlib import Path

from pysat.solvers import Solver

import kbc
from tests.benchmarks import sets
from tests.benchmarks.clauses import peer_time
from tests.benchmarks.configuring import forced_in
from tests.benchmarks.measure import RUNS, Table, agree, say, summarise, timed

# So many sets of picks are drawn, unless they give enough queries sooner. A base with fewer than
# the least is left out: propagation refutes nearly all that is impossible there.
DRAWS, MOST_QUERIES, LEAST_QUERIES, QUERIES_PER_DRAW = 2500, 2000, 200, 4
MODELS, WARM_UP_SHARE = 500, 0.1


def forced_by(compiled, picks):
    """The literals that every model of the picks has. A solver would take minutes over these."""
    return forced_in(compiled.options({compiled.atoms[abs(x) - 1]: x > 0 for x in picks}))


def impossible_picks(base, compiled, rng):
    """9 to 29 values of a random model, and one more that they exclude, in a random order.

    No pick is of an atom that has only one value. MiniSat decides which sets are kept: those that
    it refutes, but not by propagation on the base's own clauses.
    """
    clauses, atoms, found = sets.clauses_of(base), range(1, len(base.atoms) + 1), {}
    always = forced_by(compiled, [])
    with (
        Solver(name="minisat22", bootstrap_with=clauses) as solver,
        Solver(name="minisat22", bootstrap_with=clauses) as unlearned,
    ):
        models = []
        for _ in range(MODELS):
            solver.set_phases([rng.choice((a, -a)) for a in atoms])
            solver.solve()
            models.append([x for x in solver.get_model()[: len(atoms)] if x not in always])
        for _ in range(DRAWS):
            model = rng.choice(models)
            picks = rng.sample(model, rng.randint(9, 29))
            excluded = forced_by(compiled, picks) - always - set(unlearned.propagate(picks)[1])
            cubes = ([*picks, -literal] for literal in sorted(excluded))
            hidden = [cube for cube in cubes if unlearned.propagate(cube)[0]]
            for cube in rng.sample(hidden, min(QUERIES_PER_DRAW, len(hidden))):
                agree("a forced literal", solver.solve(cube), False)
                found[frozenset(cube)] = [-literal for literal in rng.sample(cube, len(cube))]
            if len(found) >= MOST_QUERIES:
                break
    return rng.sample(list(found.values()), len(found))


def measure(name, base, saved, clauses):
    """Seconds per query, for the peer and for kbc. Each run has a new solver and a new base."""
    first = int(WARM_UP_SHARE * len(clauses))
    warm_up, rest = clauses[:first], clauses[first:]
    peer, ours = [], []
    for _ in range(RUNS):
        seconds, [expected] = peer_time(base, warm_up, [rest])
        peer.append(seconds)
        entails = kbc.load(saved).entails_clause
        # The peer is handed newly made lists, and old ones would lie scattered over the memory.
        own = [array("i", clause).tolist() for clause in rest]
        seconds, answers = timed(lambda entails=entails, own=own: [entails(each) for each in own])
        agree(name, answers, expected)
        ours.append(seconds / len(rest))
    return statistics.median(peer), statistics.median(ours)


def run():
    table, ratios, left_out = None, {}, []
    with tempfile.TemporaryDirectory() as folder:
        for name, (base, compiled, _) in sets.compiled_config().items():
            clauses = impossible_picks(base, compiled, random.Random(1))
            if len(clauses) < LEAST_QUERIES:
                left_out.append(name)
                continue
            compiled.save(saved := Path(folder, "base.kbc"))
            peer, ours = measure(name, base, saved, clauses)
            ratios[name] = peer / ours
            headings = "base", "queries", "PySAT, µs", "kbc, µs", "ratio"
            table = table or Table("Impossible picks", *headings)
            table.row(name, len(clauses), 1e6 * peer, 1e6 * ours, ratios[name])
    say(f"\nToo few such queries were found for: {', '.join(left_out) or 'none'}.")
    summarise("impossible picks", ratios)
