"""Minimal diagnoses and cautious queries, against PySAT's LBX and clingo. Solving time only."""

import random
import time

import clingo
from pysat.examples.lbx import LBX
from pysat.formula import WCNF

import kbc
from kbc._native import PreferredModels
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import Xag
from kbc.inference.exceptions import exception_sets
from kbc.inference.observing import observing
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, median_of, summarise, timed

QUERIES = 20


def by_lbx(clauses, abnormal):
    formula = WCNF()
    formula.hard, formula.nv = clauses, max(abs(x) for clause in clauses for x in clause)
    for atom in abnormal:
        formula.append([-atom], weight=1)
    with LBX(formula, use_cld=True) as lbx:

        def solve():
            found = set()
            for fix in lbx.enumerate():
                lbx.block(fix)
                found.add(frozenset(fix))
            return found

        return timed(solve)


def by_clingo(clauses, abnormal, collect=False):
    """Timed by its own statistics, which leave out the preparing that it does inside solve()."""
    control = clingo.Control(["0", "--heuristic=Domain", "--enum-mode=domRec"])
    with control.backend() as backend:
        atoms = [backend.add_atom() for _ in range(max(abs(x) for c in clauses for x in c))]
        assert atoms == list(range(1, len(atoms) + 1))
        backend.add_rule(atoms, choice=True)
        for clause in clauses:
            backend.add_rule([], [-literal for literal in clause])
        for atom in abnormal:
            backend.add_heuristic(atom, clingo.HeuristicType.False_, 1, 1, [])
    found = set()

    def keep(model):
        found.add(frozenset(filter(model.is_true, abnormal)))

    control.solve(on_model=keep if collect else None)
    return control.statistics["summary"]["times"]["solve"], found


def by_kbc(cnf, abnormal, work):
    budget, models = kbc.Budget(), PreferredModels(cnf, [abnormal], [], False)
    models.exceptions()  # loads the solvers, and solves nothing
    start = time.perf_counter()
    result = models.is_consistent(budget) and work(models, budget)
    return time.perf_counter() - start, result


def copies_of_circuit(path):
    """The clauses that kbc makes of a file's observations, with the abnormality atoms first."""
    budget, xag = kbc.Budget(), Xag()
    context, facts = observing(kbc.load(path)._context, None, (), budget)
    cnf = conjoin(context.theory.cnf, xag, [context.read_facts(xag, facts, budget)], budget)
    abnormal = list(map(context.vocabulary.atom, context.vocabulary.abnormal))
    order = dict.fromkeys([*abnormal, *range(1, cnf.variables + 1)])
    numbers = {sign * old: sign * new for new, old in enumerate(order, 1) for sign in (1, -1)}
    return [[numbers[x] for x in clause] for clause in cnf], range(1, len(abnormal) + 1)


def instances():
    paths = corpus.files("diagnosis/mbd-mobs/*")
    if paths:
        return {path.stem: copies_of_circuit(path) for path in paths}
    ring = [[n, *(x + 48 if x > 0 else x - 48 for x in c)] for n, c in enumerate(sets.dubois(6), 1)]
    return {"dubois": (ring, range(1, 49))}


def run():
    headings = "base", "diagnoses", "LBX, ms", "clingo, ms", "listing, ms", "queries, ms"
    table = Table(f"Minimal diagnoses, and {QUERIES} cautious queries", *headings)
    listing, cautious = {}, {}
    for name, (clauses, abnormal) in instances().items():
        cnf = kbc.from_clauses(clauses)._context.theory.cnf
        lbx, expected = by_lbx(clauses, abnormal)
        if lbx < 1:  # beyond that it is never the better peer
            lbx, _ = median_of(lambda c=clauses, a=abnormal: by_lbx(c, a))
        asp, _ = median_of(lambda c=clauses, a=abnormal: by_clingo(c, a))
        agree(f"{name}, the peers", by_clingo(clauses, abnormal, collect=True)[1], expected)
        ours, found = median_of(
            lambda c=cnf, a=abnormal: by_kbc(c, a, lambda *both: set(exception_sets(*both)))
        )
        agree(name, found, expected)

        # "Is this gate certainly sound?", half of them about suspects. Neither peer can answer
        # over minimal models without listing them, so their time is that of the listing.
        rng, suspects = random.Random(0), frozenset().union(*expected)
        gates = [rng.choice(sorted(suspects) if n % 2 else abnormal) for n in range(QUERIES)]

        def ask(models, budget, gates=gates):
            return [models.is_possible([], [gate], budget) for gate in gates]

        asking, answers = median_of(lambda c=cnf, a=abnormal, work=ask: by_kbc(c, a, work))
        agree(name, answers, [gate in suspects for gate in gates])
        listing[name], cautious[name] = min(lbx, asp) / ours, min(lbx, asp) / asking
        table.row(name, len(found), 1e3 * lbx, 1e3 * asp, 1e3 * ours, 1e3 * asking)
    summarise("listing", listing, 2, "faults")
    summarise("cautious queries", cautious, 2)
