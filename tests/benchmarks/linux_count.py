"""Counting Linux: the estimates for two whole kernels, and a slice that is counted twice."""

import math
import re
import tempfile
from collections import Counter

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.kconfig import count_by_ganak
from tests.benchmarks.measure import Table, agree, in_child, say, timed

SAMPLE_SECONDS, SLICE_SECONDS, GANAK_SECONDS = 50, 45, 20
SLICE = "!PCI & !USB"
# Ganak can count a slice with so many of the busiest atoms set as in one model.
SET_ATOMS = 150


def counted(path, seconds, given=None, seed=0):
    """A checkpoint gives the cubes nearly all of the time."""
    with tempfile.TemporaryDirectory() as folder:
        return kbc.load(path).count(given, checkpoint=f"{folder}/count", seed=seed, timeout=seconds)


def estimate(path):
    try:
        return "all", f"none; log10 of the count is {math.log10(counted(path, SAMPLE_SECONDS)):.6f}"
    except kbc.Timeout as error:
        found = re.search(r"going by (\S+) cube.* roughly (.*) on one core", str(error))
        return found.groups() if found else (0, "unknown")


def slices(path):
    base = kbc.load(path)
    clauses, model = sets.clauses_of(base), next(base.models())
    uses = Counter(abs(literal) for clause in clauses for literal in clause)
    fixed = base.backbone()
    busiest = [a for a, _ in uses.most_common() if base.atoms[a - 1] not in fixed][:SET_ATOMS]
    facts = {base.atoms[a - 1]: model[base.atoms[a - 1]] for a in busiest}
    units = [[a if model[base.atoms[a - 1]] else -a] for a in busiest]
    theirs = in_child(lambda: [count_by_ganak(clauses + units, len(base.atoms))], GANAK_SECONDS)
    agree("Ganak's slice", [counted(path, SLICE_SECONDS, facts)], theirs)
    table = Table(f"2.6.33.3, given `{SLICE}`", "seed", "`count`, s", "log10 of the count")
    counts = []
    for seed in (0, 1):
        seconds, count = timed(lambda seed=seed: counted(path, SLICE_SECONDS, SLICE, seed))
        table.row(seed, seconds, f"{math.log10(count):.6f}")
        counts.append(count)
    agree("two splits", *counts)


def run():
    paths = corpus.files("feature-models/fmb/Linux_*.dimacs", "standard/linux/linux-2.6.28*")
    if not paths:
        say("The models of Linux cannot be generated.")
        return
    headings = "kernel", "cubes counted", "estimated time left"
    table = Table(f"After {SAMPLE_SECONDS} s of a whole count", *headings)
    for path in paths:
        table.row(re.search(r"2\.6[.\d]*\d", path.name)[0], *estimate(path))
    for path in paths:
        if "2.6.33" in path.name:
            slices(path)
