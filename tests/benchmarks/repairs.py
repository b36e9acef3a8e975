"""What holds in every repair of a broken base, against listing the fixes with PySAT's LBX."""

import random
import time

from pysat.examples.lbx import LBX
from pysat.solvers import Solver

import kbc
from tests.benchmarks import sets
from tests.benchmarks.diagnosis import soft
from tests.benchmarks.measure import Table, agree, in_child, median_of, summarise, timed

QUERIES, PEER_SECONDS = 10, 20
VERDICTS = {(True, False): "entailed", (False, True): "refuted", (True, True): "open"}


def by_listing(clauses, atoms):
    """Yields the seconds to list the fixes, and their number; then, off the clock, the verdicts."""
    formula, fixes = soft(clauses), []
    start = time.perf_counter()
    with LBX(formula, use_cld=True) as lbx:
        for fix in lbx.enumerate():
            lbx.block(fix)
            fixes.append(set(fix))
    yield time.perf_counter() - start, len(fixes)
    first, places = formula.nv, sorted(set().union(*fixes))
    guarded = set(places)
    with Solver("minisat22") as solver:
        for place, clause in enumerate(clauses, 1):
            solver.add_clause([*clause, -first - place] if place in guarded else clause)

        def can(literal):
            kept = ([first + place for place in places if place not in fix] for fix in fixes)
            return any(solver.solve([*own, literal]) for own in kept)

        yield [VERDICTS[can(atom), can(-atom)] for atom in atoms]


def run():
    headings = "base", "fixes", "LBX, s", "kbc, s", "ratio"
    table, ratios = Table(f"{QUERIES} queries over all repairs", *headings), {}
    for name, base in sets.broken("daimler/unsat/*.cnf").items():
        clauses = sets.clauses_of(base)
        atoms = random.Random(0).sample(sorted({abs(x) for c in clauses for x in c}), QUERIES)

        def ask(clauses=clauses, atoms=atoms):
            fresh = kbc.from_clauses(clauses)
            return timed(lambda: [fresh.query(f"x{a}", repairs="all", timeout=60) for a in atoms])

        ours, verdicts = median_of(ask)
        peer = in_child(lambda c=clauses, a=atoms: by_listing(c, a), 2 * PEER_SECONDS)
        if not peer or peer[0][0] > PEER_SECONDS:
            table.row(name, "", "stopped", ours, "")
            continue
        (theirs, fixes), *expected = peer
        for own in expected:
            agree(name, verdicts, own)
        ratios[name] = theirs / ours
        table.row(name, fixes, theirs, ours, ratios[name])
    summarise("where LBX ends", ratios)
