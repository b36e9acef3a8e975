"""A configurator's clicks against a backbone loop, and its cheapest completions against RC2."""

import random
import statistics
from itertools import product

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Solver

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.clauses import PEERS
from tests.benchmarks.measure import (
    Table,
    agree,
    figure,
    in_child,
    median_of,
    median_time,
    summarise,
    timed,
)

CLICKS, COMPLETIONS, PEER_SECONDS = 6, 3, 10.0
SETTINGS = {"solver": "g3", "adapt": True, "exhaust": True, "minz": True}


def priced(base):
    """The same rules with a seeded price of 1 to 1,000 for each atom, compiled."""
    rng = random.Random(0)
    prices = [rng.randint(1, 1000) for _ in base.atoms]
    spell = base._context.vocabulary.spell
    terms = (
        f"{price}*count({spell(atom)})" for price, atom in zip(prices, base.atoms, strict=True)
    )
    rules = kbc.parse(f"{base.text}quantity price = {' + '.join(terms)}", "kb")
    return rules.compile(timeout=sets.COMPILE_SECONDS), prices


def choices_for(clauses, atoms):
    """From 1 to 30 values of a random model, each of which propagation has left open."""
    rng, sessions = random.Random(1), []
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        for click in range(CLICKS):
            solver.set_phases([rng.choice((v, -v)) for v in range(1, atoms + 1)])
            solver.solve()
            model, chosen = solver.get_model()[:atoms], []
            for literal in rng.sample(model, len(model)):
                is_open = solver.propagate([*chosen, -literal])[0]
                if is_open and len(chosen) < 1 + 29 * click // (CLICKS - 1):
                    chosen.append(literal)
                elif is_open:
                    break
            sessions.append(chosen)
    return sessions


def backbone_loop(solver, chosen, atoms, steers):
    """Each model rules candidates out. If it `steers`, the solver is asked to contradict them."""
    solver.solve(chosen)
    candidates, forced = {x for x in solver.get_model() if abs(x) <= atoms}, set()
    while candidates:
        literal = candidates.pop()
        if not solver.solve([*chosen, -literal]):
            forced.add(literal)
            continue
        candidates.intersection_update(solver.get_model())
        if steers:
            solver.set_phases([-x for x in candidates])
    return forced


def clicks_by_pysat(clauses, atoms, sessions):
    def run(name, steers):
        with Solver(name=name, bootstrap_with=clauses) as solver:
            backbone_loop(solver, sessions[-1], atoms, steers)
            yield timed(lambda: [backbone_loop(solver, c, atoms, steers) for c in sessions])

    runs = []
    for steers, name in product((True, False), PEERS):
        patience = 3 * min(runs)[0] + 1 if runs else 600
        runs += in_child(lambda name=name, steers=steers: run(name, steers), patience)
    return min(runs)


def completion_by_rc2(clauses, prices, chosen, patience=PEER_SECONDS):
    """Seconds and the price, by the better of two settings; or the limit and None."""
    formula = WCNF()
    formula.extend([*clauses, *([literal] for literal in chosen)])
    for atom, price in enumerate(prices, 1):
        formula.append([-atom], weight=price)

    def solve(kind, settings):
        with kind(formula, **settings) as solver:
            solver.compute()
            return solver.cost

    runs = [(patience, None)]
    for kind, settings in ((RC2Stratified, SETTINGS), (RC2, {"solver": "g3"})):
        limit = min(seconds for seconds, _ in runs)
        runs += in_child(lambda k=kind, s=settings: [timed(lambda: solve(k, s))], limit + 0.2)
    return min(runs, key=lambda run: run[0])


def forced_in(options):
    pairs = enumerate(options.values(), 1)
    return {atom if values[0] else -atom for atom, values in pairs if len(values) == 1}


def measure(name, base):
    """Seconds for a click by the peer, by kbc, and with a budget; and for a completion by each."""
    (fast, prices), clauses, atoms = priced(base), sets.clauses_of(base), len(base.atoms)
    sessions = choices_for(clauses, atoms)
    facts = [{base.atoms[abs(x) - 1]: x > 0 for x in chosen} for chosen in sessions]
    first, _ = timed(lambda: fast.options(facts[0]))
    theirs, expected = clicks_by_pysat(clauses, atoms, sessions)
    ours, found = median_time(lambda: [fast.options(given) for given in facts])
    agree(name, list(map(forced_in, found)), expected)
    asked = list(zip(sessions, facts, strict=True))[:: CLICKS // COMPLETIONS]
    next(fast.optimize("price", timeout=6 * PEER_SECONDS))

    def complete():
        return [next(fast.optimize("price", given=g, timeout=PEER_SECONDS)) for _, g in asked]

    quick, best = median_time(complete, 3 if fast.complete else 1)
    peer = [completion_by_rc2(clauses, prices, chosen) for chosen, _ in asked]
    for own, (_, price) in zip(best, peer, strict=True):
        agree(name, own.bound <= (own.value if price is None else price) <= own.value, True)
    within = None
    if fast.complete:
        least = [next(fast.optimize("price", given=given)).value for given in facts]
        budgets = [
            [given, f"price <= {low + 1500}"] for given, low in zip(facts, least, strict=True)
        ]
        within = median_time(lambda: [fast.options(given) for given in budgets])[0] / CLICKS
    unfinished = sum(price is None for _, price in peer), sum(not own.optimal for own in best)
    completion = statistics.mean(seconds for seconds, _ in peer), quick / len(asked), unfinished
    return (first, theirs / CLICKS, ours / CLICKS, within), completion


def bicycle():
    path = corpus.ROOT and corpus.ROOT.parent / "samples/bicycle/bicycle.kb"
    if not (path and path.exists()):
        return
    base = kbc.load(path)
    compiling, _ = median_time(base.compile, 9)

    def count():
        fast = base.compile()
        return timed(lambda: fast.count("price <= 1500"))

    counting, total = median_of(count, 9)
    agree("the bicycle", total, 1_815_966)
    table = Table(
        "The bicycle line", "compiling, ms", "the first count under a budget, ms", "ratio"
    )
    table.row(1000 * compiling, 1000 * counting, counting / compiling)


def run():
    results = {name: measure(name, base) for name, base in sets.config().items()}
    table = Table(
        "A click, ms", "base", "PySAT", "kbc", "ratio", "kbc with a budget", "kbc's first"
    )
    for name, ((first, theirs, ours, within), _) in results.items():
        budgeted = "partial" if within is None else 1000 * within
        table.row(name, 1000 * theirs, 1000 * ours, theirs / ours, budgeted, 1000 * first)
    summarise("a click", {n: c[1] / c[2] for n, (c, _) in results.items()}, "click")
    slower = {n: c[2] / c[3] for n, (c, _) in results.items() if c[3]}
    summarise("the speed of a click with a budget, over that of one without", slower)
    table = Table("The cheapest completion, ms", "base", "RC2", "kbc", "ratio", "stopped: RC2, kbc")
    for name, (_, (theirs, ours, stopped)) in results.items():
        table.row(name, 1000 * theirs, 1000 * ours, theirs / ours, ", ".join(map(figure, stopped)))
    summarise("a completion", {n: c[0] / c[1] for n, (_, c) in results.items()}, "cheapest")
    bicycle()
