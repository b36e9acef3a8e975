"""Kernels against PySAT's LBX, and single conflicts against its MUSX."""

import random
import time

from pysat.examples.lbx import LBX
from pysat.examples.musx import MUSX
from pysat.formula import WCNF
from pysat.solvers import Minisat22

import kbc
from tests.benchmarks import sets
from tests.benchmarks.measure import (
    Table,
    agree,
    in_child,
    median_of,
    median_time,
    summarise,
    timed,
)

PEER_SECONDS, OWN_SECONDS, LONGER_SECONDS = 20, 2, 10
SLOW_MUSX = 0.2


def soft(clauses):
    formula = WCNF()
    for clause in clauses:
        formula.append(list(clause), weight=1)
    return formula


def lbx_kernel(formula):
    """Seconds, or None if it was stopped; and the members found."""

    def fixes():
        start = time.perf_counter()
        with LBX(formula, use_cld=True) as lbx:
            for fix in lbx.enumerate():
                yield fix
                lbx.block(fix)
        yield time.perf_counter() - start

    items = in_child(fixes, PEER_SECONDS)
    seconds = items.pop() if items and isinstance(items[-1], float) else None
    return seconds, set().union(*items)


def positions(rules):
    return {int(rule.name[1:]) for rule in rules}


def kernels(bases):
    headings = "LBX, s", "LBX members", "kbc, s", "kbc members", "undecided"
    table = Table("Kernels", "base", *headings, f"undecided in {LONGER_SECONDS} s")
    speed, members = {}, {}
    for name, base in bases.items():
        formula = soft(sets.clauses_of(base))
        seconds, theirs = lbx_kernel(formula)
        if (finished := seconds is not None) and seconds < PEER_SECONDS / 4:
            seconds = median_of(lambda f=formula: lbx_kernel(f))[0]
        limit = None if finished else OWN_SECONDS
        ours, kernel = median_time(
            lambda b=base, t=limit: b.kernel(timeout=t), 3 if finished else 1
        )
        agree(name, theirs <= positions(kernel.rules | kernel.undecided), True)
        if finished:
            agree(name, positions(kernel.rules), theirs)
            speed[name] = seconds / ours
        else:
            members[name] = len(kernel.rules) / max(1, len(theirs))
        shown = seconds if finished else "stopped"
        later = kernel
        if kernel.undecided:
            later = timed(lambda b=base: b.kernel(timeout=LONGER_SECONDS))[1]
            agree(
                name,
                theirs | positions(kernel.rules) <= positions(later.rules | later.undecided),
                True,
            )
        counts = len(kernel.rules), len(kernel.undecided), len(later.undecided)
        table.row(name, shown, len(theirs), ours, *counts)
    summarise("the exact kernel, where LBX finishes", speed)
    summarise(f"members in {OWN_SECONDS} s over LBX's in {PEER_SECONDS} s", members)


def is_conflict(clauses):
    def has_model(some):
        with Minisat22(bootstrap_with=some) as solver:
            return solver.solve()

    sample = random.Random(0).sample(range(len(clauses)), min(20, len(clauses)))
    return not has_model(clauses) and all(has_model(clauses[:i] + clauses[i + 1 :]) for i in sample)


def conflicts(bases):
    table = Table("One conflict", "base", "MUSX, ms", "kbc, ms", "ratio")
    ratios, slow = {}, {}
    for name, base in bases.items():
        clauses = sets.clauses_of(base)
        theirs, _ = median_time(lambda f=soft(clauses): MUSX(f, verbosity=0).compute())  # noqa: B008
        ours, conflict = median_time(lambda b=base: next(b.conflicts()))
        agree(name, is_conflict([clauses[n - 1] for n in positions(conflict)]), True)
        ratios[name] = theirs / ours
        if theirs > SLOW_MUSX:
            slow[name] = theirs / ours
        table.row(name, 1e3 * theirs, 1e3 * ours, ratios[name])
    summarise("one conflict", ratios, "conflict")
    summarise(f"where MUSX takes over {SLOW_MUSX} s", slow)


def large_base():
    rng = random.Random(0)
    rules = [
        "o{} & o{} -> o{} | !o{}".format(*(rng.randrange(50_000) for _ in range(4)))
        for _ in range(99_996)
    ]
    rules[70_000:70_000] = ["o1", "o1 -> o2 & o3", "o2 -> o4", "!(o3 & o4)"]
    loading, base = timed(lambda: kbc.parse("\n".join(rules)))

    def diagnose():
        return list(base.conflicts()), next(base.fixes(smallest=True)), base.kernel()

    seconds, (found, _, kernel) = median_time(diagnose)
    agree("the large base", found, [kernel.rules])
    headings = "load, s", "conflicts, cheapest fix and kernel, s", "ratio"
    Table("100,000 rules with one small contradiction", *headings).row(
        loading, seconds, seconds / loading
    )


def run():
    bases = sets.broken()
    conflicts(bases)
    large_base()
    kernels(bases)
