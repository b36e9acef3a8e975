"""Time and memory at a usual size and at ten times that, each in a process of its own."""

import random

import kbc
from tests.benchmarks import sets
from tests.benchmarks.loading import rules
from tests.benchmarks.measure import Table, agree, figure, in_child, peak_megabytes, timed

LIMIT = 900
PARTIAL = "partial"


def loading(size):
    text = "".join(rules(size))
    return lambda: len(kbc.parse(text, "kb").rules) == size


def _product_lines(size, features, seed_at):
    """Feature models of the same size, under one root."""
    clauses = []
    for start in range(0, size, features):
        line = sets.clauses_of(sets.feature_model(features, seed=seed_at(start)))[1:]
        clauses += [[x + start if x > 0 else x - start for x in clause] for clause in line]
        clauses.append([-(start + 1), size + 1])
    return kbc.from_clauses(clauses)


def compiling(size):
    base = _product_lines(size, 1000, lambda start: start)
    return lambda: base.compile("ddnnf").complete


def compiling_hard(size):
    """Copies of one line with a large circuit."""
    base = _product_lines(size, 2500, lambda _: 0)
    return lambda: base.compile("ddnnf").complete or PARTIAL


def _loose_clauses(size):
    rng, atoms = random.Random(0), range(5, size // 2)
    return [[-a, -b, c, -d] for a, b, c, d in (rng.sample(atoms, 4) for _ in range(size))]


def diagnosing(size):
    base = kbc.from_clauses([*_loose_clauses(size), [1], [-1, 2], [-2, 5], [-5, -1]])

    def work():
        (conflict,), fix = base.conflicts(), next(base.fixes(smallest=True))
        return fix < conflict == base.kernel().rules

    return work


def inferring(size):
    """A tenth of the rules have exceptions, and a few atoms are forced to be abnormal."""
    clauses, first = _loose_clauses(size), size // 2
    abnormal = range(first, first + size // 10 + 2)
    for clause, atom in zip(clauses, abnormal[2:], strict=False):
        clause.append(atom)
    clauses += [[5, abnormal[0]], [-5, abnormal[1]], [-abnormal[0], 2], [-abnormal[1], 2]]
    base = kbc.from_clauses(clauses, abnormal=abnormal)
    return lambda: (base.infer("x2"), base.infer("x5")) == ("entailed", "open")


def run():
    table = Table("Ten times the size", "job", "size", "s", "peak MB", "10x, s", "10x, peak MB")
    for job, prepare, size, unit in (
        ("load", loading, 100_000, "rules"),
        ("compile", compiling, 15_000, "features"),
        ("compile, hard lines", compiling_hard, 15_000, "features"),
        ("diagnose", diagnosing, 100_000, "clauses"),
        ("infer", inferring, 100_000, "clauses"),
    ):
        cells = []
        for each in (size, 10 * size):

            def measure(prepare=prepare, each=each):
                yield *timed(prepare(each)), peak_megabytes()

            seconds, outcome, megabytes = (in_child(measure, LIMIT) or [("stopped", True, "")])[0]
            if outcome == PARTIAL:
                seconds = f"{PARTIAL} after {figure(seconds)}"
            else:
                agree(job, outcome, True)
            cells += [seconds, megabytes]
        table.row(job, f"{size:,} {unit}", *cells)
