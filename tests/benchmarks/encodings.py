"""Exactly-one encodings on graph colouring, the pigeon-hole normal form, and reading UVL."""

from importlib.util import find_spec

from pysat.formula import CNF
from pysat.solvers import Solver

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, in_child, timed

# One fewer than the chromatic number, or that number.
COLOURS = {"myciel4": 4, "myciel5": 6, "myciel6": 7, "queen5_5": 5, "le450_5a": 5}
ROUTES = [
    ("pairwise", None),
    ("binary", None),
    ("chain", None),
    ("chain3", None),
    ("chain3", "xsat"),
]
SECONDS = 10


def solved(text):
    def solve():
        with Solver("cadical195", CNF(from_string=text)) as solver:
            yield timed(solver.solve)

    return next(iter(in_child(solve, SECONDS)), ("stopped", None))


def colouring():
    table = Table(
        "Exactly-one encodings, solved by CaDiCaL",
        "graph, colours",
        "encoding",
        "variables",
        "clauses",
        "s",
    )
    for name, colours in COLOURS.items():
        for path in corpus.files(f"col/{name}.col"):
            base = kbc.load(path, colours=colours)
            expected = base.is_consistent()
            for encoding, via in ROUTES:
                text = base.export(exactly_one=encoding, via=via)
                seconds, answer = solved(text)
                agree(name, expected, expected if answer is None else answer)
                sizes = map(int, text.partition("p cnf")[2].split(maxsplit=2)[:2])
                table.row(f"{name}, {colours}", encoding + " via xsat" * bool(via), *sizes, seconds)


def normal_form():
    bases = sets.real("satlib/uf/uf100-01.cnf", "satlib/flat/flat30-1.cnf")
    table = Table(
        "Pigeon-hole normal form",
        "base",
        "clauses",
        "bound",
        "CSP variables",
        "values",
        "conflicts",
        "s",
    )
    for name, base in (bases or {"3-SAT": sets.random_3sat(100, 4.3, 0)}).items():
        for bound in (20, 60):
            seconds, problem = timed(lambda base=base, bound=bound: base.to_csp(max_domain=bound))
            sizes = problem.domain_sizes
            table.row(
                name,
                len(base.rules),
                bound,
                len(sizes),
                sum(sizes),
                problem.conflict_count,
                seconds,
            )


def reading_uvl():
    if find_spec("flamapy") is None:
        return
    from flamapy.metamodels.fm_metamodel.transformations import UVLReader

    table = Table("Loading UVL (flamapy only parses)", "model", "flamapy, s", "kbc, s", "ratio")
    for path in corpus.files("uvl/automotive2*"):
        theirs, model = timed(UVLReader(str(path)).transform)
        ours, base = timed(lambda path=path: kbc.load(path))
        agree(path.name, len(base.atoms), len(model.get_features()))
        table.row(sets.name_of(path).split("_")[0], theirs, ours, theirs / ours)


def run():
    colouring()
    normal_form()
    reading_uvl()
