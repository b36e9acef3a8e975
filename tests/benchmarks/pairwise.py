"""The sizes of pairwise samples beside the published ones. PySAT checks each sample."""

import lzma
import re

from pysat.solvers import Solver

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, timed

# The best of the earlier methods, and the record (Fekete, Keldenich, Krupke and Perk, 2026).
PUBLISHED = {
    "axTLS": (16, 11),
    "E-Shop": (19, 12),
    "busybox": (26, 16),
    "eCos": (64, 37),
    "FreeBSD": (76, 40),
}


def faults(base, concrete, models):
    """The rows that are no models, and the possible pairs that no row holds."""
    rows = [{n if model[a] else -n for n, a in enumerate(base.atoms, 1)} for model in models]
    literals = [sign * atom for atom in range(1, concrete + 1) for sign in (1, -1)]
    with Solver(name="minisat22", bootstrap_with=sets.clauses_of(base)) as solver:
        found = [row for row in rows if not solver.solve(list(row))]
        for first in filter(lambda literal: solver.solve([literal]), literals):
            held = set().union(*(row for row in rows if first in row))
            found += [(first, x) for x in literals if x not in held and solver.solve([first, x])]
    return found


def run():
    table = Table(
        "Pairwise samples", "base", "features", "earlier methods", "record", "kbc", "kbc, s"
    )
    problems = {}
    for path in corpus.files("standard/pairwise/*"):
        with lzma.open(path, "rt") as text:
            concrete = int(re.search(r"1\.\.([0-9]+)", text.readline())[1])
        problems[next(n for n in PUBLISHED if path.name.startswith(n))] = kbc.load(path), concrete
    for name, (base, concrete) in (
        problems or {"features-400": (sets.feature_model(400, 0), 400)}
    ).items():
        seconds, found = timed(lambda b=base, n=concrete: b.covering(2, b.atoms[:n], timeout=60))
        agree(name, (found.complete, faults(base, concrete, found)), (True, []))
        table.row(name, concrete, *PUBLISHED.get(name, "--"), len(found), seconds)
