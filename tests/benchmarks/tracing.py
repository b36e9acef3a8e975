"""How well the trace points at contradictions, and what a flip costs."""

import random
from itertools import product
from statistics import mean

from pysat.solvers import Cadical153

import kbc
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.trace import trace_rules
from tests import corpus, logic
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, in_child, median_time, timed

LIMIT = 10
HOSTS = (2000, 4.0), (5000, 3.9), (20_000, 3.9)  # variables, and clauses to each


def hidden_contradiction():
    host = sets.real("satlib/blocksworld/bw_large.c.cnf") or {
        "features": sets.feature_model(3000, 1)
    }
    ((name, base),) = host.items()
    table = Table(f"24 Dubois clauses hidden in {name}", "abnormality atoms", "in the top 24", "s")
    for share in (0, 0.1):
        rng, variables = random.Random(0), len(base.atoms)
        clauses = sets.clauses_of(base)
        for clause in rng.sample(clauses, int(share * len(clauses))):
            variables += 1
            clause.append(variables)
        mixed = kbc.from_clauses(sets.dubois(3, first=variables + 1) + clauses)
        seconds, trace = timed(mixed.trace)
        table.row(
            f"{share:.0%}", len(set(list(trace.scores)[:24]) & set(mixed.rules[:24])), seconds
        )


def in_a_hard_base():
    headings = "host's variables", "ratio", "solver alone, s", "CaDiCaL decides, s"
    headings += "first conflict, s", "`diagnose`, s"
    table = Table(f"A conflict in random 3-SAT (stopped at {LIMIT} s)", "conflict", *headings)
    cores = {"Dubois 20": sets.dubois(20), "7 pigeons": logic.pigeonhole(6)}
    for (name, core), (variables, ratio) in product(cores.items(), HOSTS):
        clauses, own = sets.hidden_contradiction(core, variables, ratio)
        base = kbc.from_clauses(clauses)

        def alone(base=base):
            problem = base._diagnoser(None, 0, kbc.Budget()).problem
            yield timed(lambda: one_conflict(problem, kbc.Budget(), guided=False))[0]

        def by_cadical(clauses=clauses):
            yield timed(lambda: Cadical153(bootstrap_with=clauses).solve())[0]

        others = [next(iter(in_child(work, LIMIT)), "stopped") for work in (alone, by_cadical)]
        fresh = kbc.from_clauses(clauses)
        first, _ = timed(lambda base=fresh: next(base.conflicts()))
        seconds, found = timed(lambda base=base: base.diagnose(conflicts=1))
        agree(name, sorted(clauses[int(r.name[1:]) - 1] for r in found.conflict), sorted(own))
        table.row(name, variables, ratio, *others, first, seconds)


def known_kernels():
    table = Table("Suspects against known kernels", "files", "count", "precision", "recall")
    for pattern in ("daimler/unsat/*.cnf", "satlib/ssa/*", "satlib/aim/*", "mus/marco/*.cnf"):
        results = []
        for path in corpus.files(pattern):
            if kernel := set(corpus.answers(path).get("kernel", ())):
                suspects = {int(rule.name[1:]) for rule in kbc.load(path).trace().suspects}
                right = len(suspects & kernel)
                results.append((right / len(suspects), right / len(kernel)))
        if results:
            table.row(pattern, len(results), *map(mean, zip(*results, strict=True)))


def cost_of_a_flip():
    table = Table("TSAT on random 3-SAT, ratio 5", "variables", "µs per flip")
    for variables in (1000, 10_000, 100_000):
        groups = sets.random_3sat(variables, 5, 0)._diagnoser(None, 0, kbc.Budget()).problem.groups
        few, many = (
            median_time(lambda f=flips, g=groups: trace_rules(g, kbc.Budget(), flips=f), 1)[0]
            for flips in (20_000, 1_020_000)
        )
        table.row(variables, many - few)


def run():
    hidden_contradiction()
    in_a_hard_base()
    known_kernels()
    cost_of_a_flip()
