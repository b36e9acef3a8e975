"""The minimal diagnoses under many observations, against a loop over PySAT and against clingo."""

import lzma
import random

import clingo
from pysat.examples.hitman import Hitman
from pysat.solvers import Solver

import kbc
from tests import corpus
from tests.benchmarks.measure import Table, agree, in_child, median_of, say, summarise, timed

QUERIES, SECONDS_FOR_CLINGO = 20, 100
SOLVERS = "minisat22", "glucose4", "maplecm", "cadical195"


def read(path):
    """Return the hard clauses, the health variables and the observations, for the peers."""
    hard, health, observations = [], [], []
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt") as lines:
        for kind, *rest in map(str.split, lines):
            if kind not in "cp":
                own = {"o": observations, "1": health}.get(kind, hard)
                own.append(list(map(int, rest[:-1])))
    return hard, [unit for (unit,) in health], observations


def by_hitting_sets(name, hard, health, observations):
    """Ignatiev et al.'s loop, which tries first the observation that failed last."""
    found, parts, observations = set(), set(health), list(observations)
    with Solver(name=name, bootstrap_with=hard) as solver, Hitman(htype="lbx") as hitman:
        while (faults := hitman.get()) is not None:
            healthy = list(parts.difference(faults))
            for place, observation in enumerate(observations):
                if not solver.solve(observation + healthy):
                    hitman.hit(parts.intersection(solver.get_core()))
                    observations.insert(0, observations.pop(place))
                    break
            else:
                found.add(frozenset(faults))
                hitman.block(faults)
    return found


def by_clingo(hard, health, observations):
    """A copy of the clauses for each observation. Only `solve` is timed, and not the loading."""
    control = clingo.Control(["0", "--heuristic=Domain", "--enum-mode=domRec"])
    wires = {abs(x) for clause in (*hard, *observations) for x in clause}.difference(health)
    with control.backend() as backend:
        faults = {part: backend.add_atom() for part in health}
        backend.add_rule(list(faults.values()), choice=True)
        for observation in observations:
            atoms = {wire: backend.add_atom() for wire in wires}
            backend.add_rule(list(atoms.values()), choice=True)
            atoms |= {part: -fault for part, fault in faults.items()}
            for clause in (*hard, *([x] for x in observation)):
                backend.add_rule([], [-atoms[x] if x > 0 else atoms[-x] for x in clause])
        for fault in faults.values():
            backend.add_heuristic(fault, clingo.HeuristicType.False_, 1, 1, [])
    # Reading each model from Python would be charged to clingo, so its diagnoses are only counted.
    seconds, _ = timed(control.solve)
    return seconds, int(control.statistics["summary"]["models"]["enumerated"])


def by_kbc(path, ask):
    base = kbc.load(path)
    return timed(lambda: ask(base))


def run():
    paths = corpus.files("diagnosis/mbd-mobs/*", "diagnosis/large/*")
    if not paths:
        say("This needs the files of Ignatiev et al.")
        return
    headings = "base", "diagnoses", "PySAT", "clingo", "kbc", f"{QUERIES} queries"
    table = Table("Milliseconds", *headings, "PySAT with reading", "kbc with reading")
    over_better, over_loop, over_clingo, with_reading = {}, {}, {}, {}
    for path in paths:
        name = path.name.split(".")[0]
        reading, device = median_of(lambda path=path: timed(lambda: read(path)))
        loop, expected = min(
            median_of(lambda s=s, d=device: timed(lambda: by_hitting_sets(s, *d))) for s in SOLVERS
        )
        finished = in_child(lambda d=device: [by_clingo(*d)], SECONDS_FOR_CLINGO)
        ours, found = median_of(lambda p=path: by_kbc(p, lambda base: set(base.exceptions())))
        whole, _ = median_of(lambda p=path: timed(lambda: list(kbc.load(p).exceptions())))
        agree(name, found, {frozenset(f"ab(x{part})" for part in each) for each in expected})
        agree(name, len(found), corpus.answers(path)["minimal_diagnoses"])

        # "Is this gate certainly sound?", half of the time about a suspect.
        rng, suspects = random.Random(0), sorted(frozenset().union(*expected))
        gates = [rng.choice(suspects if n % 2 else device[1]) for n in range(QUERIES)]

        def ask(base, gates=gates):
            return [bool(base.infer(f"!ab(x{gate})")) for gate in gates]

        asking, answers = median_of(lambda p=path, ask=ask: by_kbc(p, ask))
        agree(name, answers, [gate not in suspects for gate in gates])
        if finished:
            ((asp, count),) = finished
            agree(f"{name}, clingo", count, len(found))
            over_clingo[name] = asp / ours
        over_loop[name], with_reading[name] = loop / ours, (reading + loop) / whole
        over_better[name] = min(over_loop[name], over_clingo.get(name, over_loop[name]))
        times = loop, ours, asking, reading + loop, whole
        first, *rest = (1e3 * seconds for seconds in times)
        table.row(name, len(found), first, 1e3 * asp if finished else "unfinished", *rest)
    summarise("listing", over_better, headline="faults")
    summarise("against the loop", over_loop)
    summarise("against the loop, with reading", with_reading)
    summarise("against clingo", over_clingo)
