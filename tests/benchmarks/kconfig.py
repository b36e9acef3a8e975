"""The large Kconfig models, which no peer finishes whole. So parts of each answer are checked."""

import math
import random
from collections import Counter

import pyganak
from pysat.solvers import Cadical153

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, in_child, peak_megabytes, say, timed

SECONDS, MEMORY = 600, 16 << 30
# With the busiest atoms set, the rest falls apart and Ganak can count it.
SET_ATOMS, SLICES, QUERIES = 150, 3, 500


def count_by_ganak(clauses, variables):
    counter = pyganak.Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    return counter.count()


def checks(base, fast):
    """Yields whether a peer agrees: on clauses near a model, and on counts under a cube."""
    rng, clauses = random.Random(0), sets.clauses_of(base)
    uses = Counter(abs(literal) for clause in clauses for literal in clause)
    busiest = [atom for atom, _ in uses.most_common(SET_ATOMS)]
    with Cadical153(bootstrap_with=clauses) as solver:
        for model in fast.sample(SLICES, seed=0):
            literals = [n if model[atom] else -n for n, atom in enumerate(base.atoms, 1)]
            yield solver.solve(literals)
            for _ in range(QUERIES):
                cube = [-rng.choice(literals), *rng.sample(literals, 20)]
                yield fast.entails_clause([-x for x in cube]) != solver.solve(cube)
            cube = [literals[atom - 1] for atom in busiest]
            units = [[literal] for literal in cube]
            yield fast.count_assuming(cube) == count_by_ganak(clauses + units, len(literals))


def measure(path):
    base, nodes = kbc.load(path), [0]

    def note(stage, done, _):
        if stage == "compiling":
            nodes[0] = max(nodes[0], done)

    budget = kbc.Budget(SECONDS, progress=note)
    seconds, fast = timed(lambda: base.compile("ddnnf", memory=MEMORY, timeout=budget))
    outcome = (seconds, fast.size) if fast.complete else ("stopped", nodes[0])
    row = [len(base.atoms), *outcome, peak_megabytes()]
    if not fast.complete:
        yield [*row, "", ""], True
        return
    counting, count = timed(lambda: kbc.load(path).count(timeout=SECONDS))
    is_right = count == fast.count() and all(checks(base, fast))
    yield [*row, counting, f"{math.log10(count):.6f}"], is_right


def run():
    paths = corpus.files("standard/large/*.xz", "feature-models/fmb/Linux_*.dimacs")
    if not paths:
        say("The Kconfig models cannot be generated.")
        return
    headings = "atoms", "`compile`, s", "nodes", "peak, MB", "`load` and `count`, s"
    table = Table("Whole models", "base", *headings, "log10 of the count")
    for path in paths:
        name = path.name.split("_")[0]
        [(row, is_right)] = in_child(lambda path=path: measure(path), 3 * SECONDS)
        agree(name, is_right, True)
        table.row(name, *row)
