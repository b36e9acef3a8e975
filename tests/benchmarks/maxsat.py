"""Exact MaxSAT: `next(optimize())` against RC2, UWrMaxSat and CP-SAT."""

import math
from collections import Counter
from importlib.util import find_spec

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF

from tests import corpus
from tests.benchmarks import anytime, sets
from tests.benchmarks.measure import Table, agree, in_child, median_of, summarise, timed

SECONDS = 10
REPEATED_BELOW = 1  # second
STOPPED = f"> {SECONDS}"


def by_rc2(formula, solver):
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    formula = formula.copy()  # RC2 writes its selectors into the soft clauses.

    def solve():
        with kind(formula, solver=solver, adapt=True, exhaust=True, minz=True) as rc2:
            rc2.compute()
            return rc2.cost

    return timed(solve)


def with_selectors(formula):
    """Hard clauses, and the weight of each soft literal. UWrMaxSat errs on a repeated one."""
    hard, soft = list(formula.hard), Counter()
    rules = zip(formula.soft, formula.wght, strict=True)
    for selector, (clause, weight) in enumerate(rules, formula.nv + 1):
        soft[clause[0] if len(clause) == 1 else selector] += weight
        hard += [] if len(clause) == 1 else [[*clause, -selector]]
    return hard, soft


def by_uwrmaxsat(formula):
    from hermax.incremental import UWrMaxSAT

    hard, soft = with_selectors(formula)

    def solve():
        solver = UWrMaxSAT()
        for _ in range(formula.nv + len(formula.soft)):
            solver.new_var()
        for clause in hard:
            solver.add_clause(clause)
        for literal, weight in soft.items():
            solver.set_soft(literal, weight)
        solver.solve()
        return solver.get_cost()

    return timed(solve)


def by_cp_sat(formula, by_cores):
    from ortools.sat.python import cp_model

    hard, soft = with_selectors(formula)
    model = cp_model.CpModel()
    atoms = [model.new_bool_var("") for _ in range(formula.nv + len(formula.soft))]

    def literal(number):
        return atoms[number - 1] if number > 0 else ~atoms[-number - 1]

    for clause in hard:
        model.add_bool_or(map(literal, clause))
    model.minimize(sum(weight * literal(-number) for number, weight in soft.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.optimize_with_core = 1, by_cores
    seconds, status = timed(lambda: solver.solve(model))
    agree("CP-SAT's status", status, cp_model.OPTIMAL)
    return seconds, round(solver.objective_value)


def by_kbc(formula):
    base = anytime.loaded(formula)
    seconds, best = timed(lambda: next(base.optimize()))
    true = {int(name[1:]) * (1 if value else -1) for name, value in best.model.items()}
    agree("the hard clauses", any(map(true.isdisjoint, formula.hard)), False)
    lost = (w for c, w in zip(formula.soft, formula.wght, strict=True) if true.isdisjoint(c))
    agree("the cost of the model", best.value, sum(lost))
    return seconds, best.value


def measured(solve, formula, settings=((),)):
    """Seconds at the best of the settings, and the optimum. If all are stopped, there is none."""
    best = math.inf, None
    for setting in settings:

        def runs(setting=setting):
            yield (first := solve(formula, *setting))
            if first[0] < REPEATED_BELOW:
                yield median_of(lambda: solve(formula, *setting))

        # The extra time is for the repeats, and for putting the formula in the solver's terms.
        for found in in_child(runs, min(SECONDS, 4 * best[0]) + 2)[-1:]:
            best = found if found[0] < min(best[0], SECONDS) else best
    return best


def formulas():
    for path in corpus.files("standard/maxsat/*.wcnf.xz"):
        yield path.name.removesuffix(".wcnf.xz"), WCNF(from_file=str(path))
    if corpus.ROOT is None:
        yield "features", anytime.wishes(sets.feature_model(1500, 1), 1500)


# Each has the module that it needs, and the settings that are tried.
PEERS = {
    "RC2": ("pysat", by_rc2, [("glucose3",), ("minisat22",), ("cadical195",)]),
    "UWrMaxSat": ("hermax", by_uwrmaxsat, [()]),
    "CP-SAT": ("ortools", by_cp_sat, [(True,), (False,)]),
}


def run():
    peers = {name: rest for name, (module, *rest) in PEERS.items() if find_spec(module)}
    table = Table("Seconds to a proved optimum", "file", "optimum", "kbc", *peers, "RC2 / kbc")
    ratios = {name: {} for name in peers}
    for name, formula in formulas():
        ours, optimum = measured(by_kbc, formula)
        theirs = {peer: measured(solve, formula, tried) for peer, (solve, tried) in peers.items()}
        costs = {optimum, *(cost for _, cost in theirs.values())} - {None}
        agree(name, len(costs) <= 1, True)
        for peer, (seconds, _) in theirs.items():
            if min(ours, seconds) < math.inf:
                ratios[peer][name] = min(seconds, SECONDS) / min(ours, SECONDS)
        times = [ours, *(seconds for seconds, _ in theirs.values())]
        shown = (STOPPED if seconds == math.inf else seconds for seconds in times)
        table.row(name, max(costs, default="unknown"), *shown, ratios["RC2"].get(name, ""))
    for peer in peers:
        summarise(f"against {peer}", ratios[peer], headline="maxsat" if peer == "RC2" else None)
