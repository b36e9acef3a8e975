"""The best fix within a second, against what PySAT's LBX and RC2 find in ten."""

import math
import random
import tempfile
from pathlib import Path

from pysat.examples.lbx import LBX
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Cadical153

import kbc
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, in_child, say, timed

PEER_SECONDS, OWN_SECONDS = 10, 1


def random_rules(variables, clauses, heaviest):
    rng, formula = random.Random(0), WCNF()
    for clause in sets.clauses_of(sets.random_3sat(variables, clauses / variables, 0)):
        formula.append(clause, weight=rng.randint(1, heaviest))
    return formula


def wishes(base, count):
    """The base is hard, and each wish is for one of two options, or against one."""
    rng, formula = random.Random(0), WCNF()
    formula.extend(sets.clauses_of(base))
    used = sorted({abs(literal) for clause in formula.hard for literal in clause})
    for _ in range(count):
        wish = [atom if rng.random() < 0.7 else -atom for atom in rng.sample(used, 2)]
        formula.append(wish, weight=rng.randint(1, 10))
    return formula


def formulas():
    for size in ((150, 1000, 1), (150, 1000, 10), (1000, 6000, 1), (10_000, 50_000, 10)):
        yield "random {:,} by {:,}, weights to {}".format(*size), random_rules(*size)
    products = sets.real("daimler/sat/C[126]??_F[KV]*.cnf", "daimler/sat/C163_FW.cnf")
    for name, base in (products or {"features": sets.feature_model(1500, 1)}).items():
        for count in (5000, 15_000):
            yield f"{name}, {count:,} wishes", wishes(base, count)


def by_lbx(formula):
    def costs():
        with LBX(formula, use_cld=True) as lbx:
            for fix in lbx.enumerate():
                yield sum(formula.wght[index - 1] for index in fix)
                lbx.block(fix)

    return min(in_child(costs, PEER_SECONDS), default=math.inf)


def by_rc2(formula):
    def cost():
        with RC2Stratified(formula, adapt=True, exhaust=True, minz=True) as rc2:
            rc2.compute()
            yield rc2.cost

    return min(in_child(cost, PEER_SECONDS), default=math.inf)


def loaded(formula):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "base.wcnf"
        formula.to_file(path)
        return kbc.load(path)


def check(name, base, revision):
    kept = zip(base.rules, sets.clauses_of(base), strict=True)
    with Cadical153(
        bootstrap_with=[c for rule, c in kept if rule not in revision.weakened]
    ) as rest:
        rest.conf_budget(20_000)  # A model of a large random base is beyond a solver.
        agree(name, rest.solve_limited() is False, False)
    agree(name, revision.cost, sum(rule.weight for rule in revision.weakened))


def run():
    headings = f"RC2 in {PEER_SECONDS} s", f"LBX in {PEER_SECONDS} s", f"kbc in {OWN_SECONDS} s"
    table = Table(
        "The cost of the best fix", "base", *headings, "bound", "minimal", "whole call, s"
    )
    wins = []
    for name, formula in formulas():
        optimum, theirs, base = by_rc2(formula), by_lbx(formula), loaded(formula)
        seconds, revision = timed(lambda b=base: b.repair(anytime=True, timeout=OWN_SECONDS))
        check(name, base, revision)
        agree(name, revision.bound <= min(optimum, theirs), True)
        wins += [revision.cost < theirs] if optimum == math.inf else []
        peers = ("none" if cost == math.inf else cost for cost in (optimum, theirs))
        is_minimal = "yes" if revision.minimal else "unknown"
        table.row(name, *peers, revision.cost, revision.bound, is_minimal, seconds)
    say(f"\nWhere RC2 does not finish, kbc's fix is cheaper on {sum(wins)} of {len(wins)}.")
