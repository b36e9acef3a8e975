"""Clicks on the Linux models, which do not compile, in time and in calls of a warm solver."""

import random
import statistics
import tempfile
from pathlib import Path

from pysat.solvers import Solver

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.clauses import PEERS
from tests.benchmarks.configuring import forced_in
from tests.benchmarks.measure import RUNS, Table, agree, say, timed

FILES = {
    "2.6.28.6": "standard/linux/linux-2.6.28.6.xml.xz",
    "2.6.33.3": "feature-models/fmb/Linux_Knueppel2017-2.6.33.3.dimacs",
    "November 2013": "standard/linux/linux-2013-11.dimacs.xz",
    "6.1": "standard/linux/linux-6.1-x86_64.dimacs.xz",
}
COMPILE_SECONDS = min(sets.COMPILE_SECONDS, 20)
MOST_CHOICES, UNRELATED, TAKEN_BACK = 30, 20, 15
# Of every so many clicks one is checked, on so many atoms that it calls forced and so many others.
CHECKED_EVERY, CHECKED_FORCED, CHECKED_OPEN = 6, 100, 25


def clicks_for(clauses, atoms):
    """The choices of each click, by kind. They are values of random models, as in `configuring`."""
    rng = random.Random(1)
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:

        def choices(count):
            solver.set_phases([rng.choice((v, -v)) for v in range(1, atoms + 1)])
            solver.solve()
            chosen = []
            for literal in rng.sample(solver.get_model()[:atoms], atoms):
                if len(chosen) < count and solver.propagate([*chosen, -literal])[0]:
                    chosen.append(literal)
            return chosen

        unrelated = [choices(rng.randint(1, MOST_CHOICES)) for _ in range(UNRELATED)]
        chosen = choices(MOST_CHOICES)
    growing = [chosen[:count] for count in range(1, len(chosen) + 1)]
    # The choices go in another order than they came, so that these sets are new.
    shuffled = rng.sample(chosen, len(chosen))
    taking_back = [shuffled[count:] for count in range(1, TAKEN_BACK + 1)]
    return {"unrelated": unrelated, "one more": growing, "one back": taking_back}


def solver_call(clauses, clicks):
    """Seconds that the better warm solver takes to find one model of a click's choices."""

    def seconds(name):
        with Solver(name=name, bootstrap_with=clauses) as solver:
            solver.solve()
            return timed(lambda: [solver.solve(chosen) for chosen in clicks])[0] / len(clicks)

    return min(map(seconds, PEERS))


def check(name, clauses, atoms, clicks, answers):
    """Hold a sample of the answers to a solver call for each literal."""
    rng = random.Random(2)
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        always = set.intersection(*answers)
        for chosen, forced in list(zip(clicks, answers, strict=True))[::CHECKED_EVERY]:
            agree(name, solver.solve(chosen), True)
            model = solver.get_model()[:atoms]
            agree(name, forced <= set(model), True)
            # An atom that is forced in some other click is the likeliest to be wrongly left open.
            elsewhere = set.union(*answers) - forced
            for literals, count in (
                (forced - always, CHECKED_FORCED),
                (always, CHECKED_FORCED),
                (elsewhere, CHECKED_OPEN),
                (set(model) - forced, CHECKED_OPEN),
            ):
                for literal in rng.sample(sorted(literals), min(count, len(literals))):
                    agree(name, literal in forced, not solver.solve([*chosen, -literal]))


def click(base, chosen):
    given = {base.atoms[abs(literal) - 1]: literal > 0 for literal in chosen}
    seconds, options = timed(lambda: base.options(given))
    return seconds, forced_in(options)


def session(base, kinds):
    """Mean seconds for each kind of click after the first, and the forced literals of all."""
    results = {kind: [click(base, chosen) for chosen in own] for kind, own in kinds.items()}
    first, *rest = results["unrelated"]
    means = [statistics.mean(s for s, _ in own) for own in (results | {"unrelated": rest}).values()]
    return first[0], means, [forced for own in results.values() for _, forced in own]


def measure(name, base, saved):
    """The peer's seconds for a call; and kbc's for each kind of click, with a file and without."""
    clauses, atoms = sets.clauses_of(base), len(base.atoms)
    kinds = clicks_for(clauses, atoms)
    _, compiled, answers = session(kbc.load(saved), kinds)
    first = statistics.mean(click(kbc.load(saved), c)[0] for c in kinds["unrelated"][:RUNS])
    plain_first, plain, plain_answers = session(base, kinds)
    agree(name, answers, plain_answers)
    check(name, clauses, atoms, [chosen for own in kinds.values() for chosen in own], answers)
    return solver_call(clauses, kinds["unrelated"]), [first, *compiled], [plain_first, *plain]


def run():
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, pattern in FILES.items():
            for path in corpus.files(pattern):
                base, saved = kbc.load(path), Path(folder, "linux.kbc")
                base.compile(timeout=COMPILE_SECONDS).save(saved)
                results[name] = len(base.atoms), *measure(name, base, saved)
    if not results:
        say("The Linux models cannot be generated.")
        return
    kinds = "the first", "unrelated", "one more", "one back"
    headings = "Linux", "atoms", *kinds, "a PySAT call", "calls for an unrelated click"
    table = Table("A click on the partial file, ms", *headings)
    for name, (atoms, call, times, _) in results.items():
        table.row(name, atoms, *(1000 * each for each in (*times, call)), times[1] / call)
    table = Table("A click on the base that is not compiled, ms", "Linux", *kinds)
    for name, (*_, times) in results.items():
        table.row(name, *(1000 * each for each in times))
