"""Files that are hard for a solver: one conflict, and queries on a base that is not compiled."""

import random
import re
import time
from collections import defaultdict
from functools import partial

from pysat.solvers import Cadical300

import kbc
from tests import corpus, logic
from tests.benchmarks import sets
from tests.benchmarks.locating import text_of
from tests.benchmarks.measure import Table, agree, in_child, summarise, timed

PEER_SECONDS, OWN_SECONDS, TIMES_THE_REFUTATION = 15, 30, 3
RULES_TESTED = 5  # of a conflict, to see that each is needed


def real(*patterns):
    paths = corpus.files(*patterns)
    return {path.name.split(".")[0]: sets.clauses_of(kbc.load(path)) for path in paths}


def miter(path):
    """Two copies of a netlist on the same inputs, and for each output an atom that they differ."""
    text, numbers, clauses = path.read_text(), {}, []
    inputs = set(re.findall(r"INPUT\((\w+)", text))

    def wire(name, copy):
        return numbers.setdefault((name.strip(), name.strip() in inputs or copy), len(numbers) + 1)

    def gate(kind, out, ins):
        if kind == "xor":
            a, b = ins
            return [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        out = -out if kind in ("nand", "not", "or") else out
        ins = [-x for x in ins] if kind in ("or", "nor") else ins
        return [*([-out, x] for x in ins), [out, *(-x for x in ins)]]

    for copy in ("left", "right"):
        for name, kind, ins in re.findall(r"(\w+)\s*=\s*(\w+)\((.*)\)", text):
            clauses += gate(kind.lower(), wire(name, copy), [wire(x, copy) for x in ins.split(",")])
    outputs = [name for name in re.findall(r"OUTPUT\((\w+)", text) if name not in inputs]
    for name in outputs:
        clauses += gate("xor", wire(name, "both"), [wire(name, "left"), wire(name, "right")])
    return clauses, [wire(name, "both") for name in outputs]


def inconsistent():
    found = real("standard/hard-conflicts/*", "standard/conflicts/qg4-*")
    for path in corpus.files("iscas85/c1908.bench", "iscas85/c5315.bench"):
        clauses, differences = miter(path)
        found[f"miter of {path.stem}"] = [*clauses, differences]
    found["9 pigeons"] = logic.pigeonhole(8)
    found["3-SAT, 170 atoms"] = sets.clauses_of(sets.random_3sat(170, 5, 0))
    return found


def extractor(clauses):
    """Deletion over one warm CaDiCaL, with trimming, refinement and recursive model rotation.

    Yield the seconds inside the solver, so that the Python around it costs the peer nothing.
    """
    first = max(abs(x) for clause in clauses for x in clause) + 1
    rules, holding, seconds = dict(enumerate(clauses, first)), defaultdict(list), 0
    solver = Cadical300(bootstrap_with=([*clause, -rule] for rule, clause in rules.items()))
    for rule, clause in rules.items():
        for literal in clause:
            holding[literal].append(rule)
    undecided, needed = set(rules), set()

    def has_model(assumed):
        nonlocal seconds
        assumed, start = sorted(assumed), time.perf_counter()
        answer = solver.solve(assumed)
        seconds += time.perf_counter() - start
        return answer

    def keep(core):
        for rule in undecided.difference(core):
            undecided.remove(rule)
            solver.add_clause([-rule])

    def rotate(tried, model):
        stack = [(tried, model)]
        while stack:
            rule, true = stack.pop()
            if rule not in undecided:
                continue
            undecided.remove(rule)
            needed.add(rule)
            solver.add_clause([rule])
            for x in rules[rule]:
                live = (r for r in holding[-x] if r in undecided or r in needed)
                broken = [r for r in live if not any(y in true for y in rules[r] if y != -x)]
                if len(broken) == 1 and broken[0] in undecided:
                    stack.append((broken[0], true ^ {x, -x}))

    before = 2 * len(rules)
    while len(undecided) < 0.95 * before and not has_model(undecided):
        before = len(undecided)
        keep(solver.get_core())
    while undecided and seconds < PEER_SECONDS:
        tried = max(undecided)
        if has_model(undecided - {tried}):
            rotate(tried, set(solver.get_model()[: first - 1]))
        else:
            keep(solver.get_core() or ())
    if not undecided:
        yield seconds


def is_satisfiable(clauses):
    with Cadical300(bootstrap_with=clauses) as solver:
        return solver.solve()


def clauses_in(rules, clauses):
    return [clauses[n - 1] for n in sorted(int(rule.name[1:]) for rule in rules)]


def early_core(name, clauses):
    """The seconds to refute, and the size of what `check` gives in a few times that."""
    seconds, _ = timed(kbc.from_clauses(clauses).is_consistent)
    found = kbc.from_clauses(clauses).check(timeout=TIMES_THE_REFUTATION * seconds)
    rules = found.conflict or found.core
    if rules:
        agree(f"the core of {name}", is_satisfiable(clauses_in(rules, clauses)), False)
    return seconds, len(rules) if rules else "none"


def conflicts(files):
    headings = "rules", "refuting, s", f"core in {TIMES_THE_REFUTATION} times that", "conflict"
    table = Table("One conflict", "base", *headings, "kbc, s", "extractor, s", "ratio")
    ratios = {}
    for name, clauses in files.items():
        ours, found = timed(partial(kbc.from_clauses(clauses).check, timeout=OWN_SECONDS))
        own = clauses_in(found.conflict or found.core or (), clauses)
        agree(name, bool(own) and is_satisfiable(own), False)
        for i in random.Random(0).sample(range(len(own)), RULES_TESTED) if found.conflict else ():
            agree(f"a rule of the conflict in {name}", is_satisfiable(own[:i] + own[i + 1 :]), True)
        peer = in_child(partial(extractor, clauses), PEER_SECONDS + 2)
        if found.conflict or peer:
            ratios[name] = (peer[0] if peer else PEER_SECONDS) / ours
        size = len(own) if found.conflict else "stopped"
        cells = size, ours, peer[0] if peer else "stopped", ratios.get(name, "")
        table.row(name, len(clauses), *early_core(name, clauses), *cells)
    summarise("a conflict on a hard file", ratios, headline="hard conflict")


def random_cubes(clauses, size, count):
    atoms = max(abs(x) for clause in clauses for x in clause)
    return clauses, logic.random_clauses(random.Random(0), atoms, count, (size,))


def switched(clauses, switches, count):
    """Put some rules of an inconsistent file behind switches, and ask with most of them on."""
    rng, clauses = random.Random(0), list(clauses)
    first = max(abs(x) for clause in clauses for x in clause) + 1
    for switch, place in enumerate(rng.sample(range(len(clauses)), switches), first):
        clauses[place] = [*clauses[place], -switch]
    atoms = range(first, first + switches)
    return clauses, [[atom for atom in atoms if rng.random() < 0.9] for _ in range(count)]


def series():
    """Each base, with the cubes that are asked of it."""
    found = {
        f"3-SAT, {atoms} atoms": random_cubes(
            sets.clauses_of(sets.random_3sat(atoms, 4.1, 1)), *how
        )
        for atoms, *how in ((200, 3, 100), (250, 5, 16))
    }
    for name, clauses in real("satlib/flat/flat200-1.cnf").items():
        found[name] = random_cubes(clauses, 6, 300)
    for name, clauses in real("satlib/ais/ais12.cnf").items():
        found[name] = random_cubes(clauses, 3, 40)
    for name, clauses in real("standard/hard-conflicts/[hp]*").items():
        found[f"{name}, switched"] = switched(clauses, 60, 500_000 // len(clauses) + 20)
    for path in corpus.files("iscas85/c7552.bench"):
        clauses, differences = miter(path)
        found[f"miter of {path.stem}"] = clauses, [[atom] for atom in differences]
    return found


def in_halves(ask, questions):
    """The seconds for all the questions and for the later half, and the answers."""
    middle = len(questions) // 2
    early, first = timed(lambda: [ask(each) for each in questions[:middle]])
    late, second = timed(lambda: [ask(each) for each in questions[middle:]])
    return early + late, late, first + second


def queries(bases):
    headings = "queries", "CaDiCaL, s", "kbc, s", "ratio", "ratio in the later half"
    table, ratios = Table("Hard queries, not compiled", "base", *headings), {}
    for name, (clauses, cubes) in bases.items():
        with Cadical300(bootstrap_with=clauses) as solver:
            theirs, their_late, expected = in_halves(solver.solve, cubes)
        texts = [text_of([-x for x in cube]) for cube in cubes]
        ours, our_late, entailed = in_halves(kbc.from_clauses(clauses).entails, texts)
        agree(name, [not each for each in entailed], expected)
        ratios[name] = theirs / ours
        table.row(name, len(cubes), theirs, ours, ratios[name], their_late / our_late)
    summarise("hard queries", ratios, headline="hard query")


def run():
    kbc.parse("a\n!a").check()  # This takes the imports off the clock.
    conflicts(inconsistent())
    queries(series())
