"""The bases that the benchmarks run on: real ones if there is a corpus, else generated ones."""

import os
import random
from functools import cache

import kbc
from tests import corpus, logic
from tests.benchmarks.measure import timed

COMPILE_SECONDS = float(os.environ.get("KBC_BENCH_COMPILE_SECONDS", 60))


def name_of(path):
    return path.stem.split("_")[0] if path.suffix == ".dimacs" else path.stem


def clauses_of(base):
    return list(base._context.theory.cnf)


def real(*patterns):
    return {name_of(path): kbc.load(path) for path in corpus.files(*patterns)}


def config():
    bases = real("feature-models/fmb/*.dimacs", "daimler/sat/*.cnf")
    large = {name: base for name, base in bases.items() if len(base.atoms) > 300}
    return large or {f"features-{n}": feature_model(n, seed=n) for n in (400, 1500, 5000)}


@cache
def compiled_config():
    """Each base, what it compiles to by default, and the seconds that took."""
    return {
        name: (base, *timed(lambda base=base: base.compile(timeout=COMPILE_SECONDS))[::-1])
        for name, base in config().items()
    }


def hard():
    files = ("uf/uf200-0[123]", "flat/flat200-1", "ais/ais10", "logistics/logistics.a")
    files += ("blocksworld/bw_large.b", "ssa/ssa7552-038")
    generated = {"3-SAT": satisfiable_3sat(120, 4.1, 1)[0]} if corpus.ROOT is None else {}
    return real(*(f"satlib/{file}.cnf" for file in files)) or generated


def broken(*patterns):
    every = ("daimler/unsat/*.cnf", "satlib/bf/*", "satlib/ssa/*", "satlib/aim/aim-200-*")
    paths = corpus.files(*patterns or (*every, "mus/marco/dlx2_aa.cnf"))
    bases = {p.stem: kbc.load(p) for p in paths if corpus.answers(p).get("consistent") is False}
    return bases or {
        f"features-{n}": kbc.from_clauses([*clauses_of(feature_model(n, n)), [-1], [n], [n - 9]])
        for n in (400, 1500)
    }


def dubois(degree, first=1):
    clauses = clauses_of(kbc.generate("dubois", degree, format="dimacs"))
    return [[x + first - 1 if x > 0 else x - first + 1 for x in clause] for clause in clauses]


def random_3sat(variables, ratio, seed):
    return kbc.generate("random", variables, round(ratio * variables), format="dimacs", seed=seed)


def satisfiable_3sat(variables, ratio, count):
    candidates = (random_3sat(variables, ratio, seed) for seed in range(100 * count))
    satisfiable = (base for base in candidates if base.is_consistent())
    return [next(satisfiable) for _ in range(count)]


def feature_model(features, seed):
    """A tree of optional features and alternatives, with some requirements across it."""
    rng = random.Random(seed)
    clauses, made = [[1]], 1
    while made < features:
        parent = rng.randint(1, made)
        children = range(made + 1, min(made + rng.randint(2, 6), features) + 1)
        made = children[-1]
        clauses += [[-child, parent] for child in children]
        if rng.random() < 0.4:
            clauses.append([-parent, *children])
            clauses += [[-a, -b] for a in children for b in children if a < b]
    for _ in range(features // 20):
        a, b = rng.sample(range(features // 4, features + 1), 2)
        clauses.append([-a, rng.choice((b, -b))])
    return kbc.from_clauses(clauses, features)


def veiled_pigeons(holes, has_a_way_out=False):
    """Pigeonhole clauses, and others that spoil their symmetry until a hub is found to be true."""
    rng, clauses = random.Random(0), logic.pigeonhole(holes)
    places = holes * (holes + 1)
    hub, other = places + 1, places + 2
    veil = [[hub, *clause] for clause in logic.random_clauses(rng, places, 6 * places, (2,))]
    return [*clauses[has_a_way_out:], *veil, [hub, other], [hub, -other, 1], [hub, -other, -1]]


def hidden_contradiction(core, variables, ratio):
    """Satisfiable random 3-SAT that is hard for a solver, and a `core` that is tied into it."""
    rng = random.Random(0)
    own = [[x + variables if x > 0 else x - variables for x in clause] for clause in core]
    ties = [
        [rng.choice((atom, -atom)), *logic.random_clauses(rng, variables, 1, (2,))[0]]
        for atom in sorted({abs(literal) for clause in own for literal in clause})
    ]
    clauses = logic.random_clauses(rng, variables, round(ratio * variables)) + own + ties
    rng.shuffle(clauses)
    return clauses, own
