"""The papers' own comparisons: TSAT with random-walk GSAT, and DP+TSAT with DP."""

import random
from functools import partial
from math import inf
from statistics import mean, median

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, timed

# Variables, clauses and instances; then the flips and share solved of GSAT and of TSAT in Mazure,
# Saïs and Grégoire (1997, table 1), who ran 500 instances of each.
PAPER = [
    (100, 430, 200, (2803, 88), (1633, 93)),
    (200, 860, 100, (18626, 73), (9678, 74)),
    (400, 1700, 40, (204670, 100), (145710, 100)),
    (600, 2550, 20, (250464, 62), (167236, 65)),
]
LIMIT = 3


def local_search():
    headings = (
        f"{e} {what}" for e in ("GSAT", "TSAT") for what in ("flips", "solved", "in the paper")
    )
    title = "Random 3-SAT, 5 tries of n² flips; solved is out of half the instances"
    table = Table(title, "variables", "instances", *headings)
    for variables, clauses, count, *published in PAPER:
        bases = [
            kbc.generate("random", variables, clauses, format="dimacs", seed=s)
            for s in range(count)
        ]
        cells = []
        for engine, (flips, share) in zip(("gsat", "tsat"), published, strict=True):
            solutions = (base.solve(engine=engine, tries=5, flips=variables**2) for base in bases)
            solved = [each.stats["flips"] for each in solutions if each.satisfiable]
            cells += [
                round(mean(solved or [0])),
                f"{2 * len(solved) / count:.0%}",
                f"{flips:,}, {share}%",
            ]
        table.row(variables, count, *cells)


def branching_by_the_trace():
    headings = (f"{e} {what}" for e in ("DP", "DP+TSAT") for what in ("solved", "decisions", "s"))
    table = Table(f"AIM files, totals (stopped at {LIMIT} s)", "files", "count", *headings)
    for pattern in (f"aim-{n}-*-{kind}*" for n in (50, 100, 200) for kind in ("yes", "no")):
        bases, cells = list(map(kbc.load, corpus.files(f"satlib/aim/{pattern}"))), []
        for engine in ("dp", "dp-tsat") if bases else ():
            seconds, found = timed(
                lambda e=engine, b=bases: [x.solve(engine=e, timeout=LIMIT) for x in b]
            )
            answers = [each.satisfiable for each in found if each.satisfiable is not None]
            agree(pattern, set(answers) <= {"yes" in pattern}, True)
            cells += [len(answers), sum(each.stats["decisions"] for each in found), seconds]
        if bases:
            table.row(pattern, len(bases), *cells)


def planted_counts(atoms, rules, width):
    """Cardinality rules that a hidden model meets with nothing to spare."""
    rng, lines = random.Random(0), []
    for _ in range(rules):
        literals = [(rng.random() < 0.5, atom) for atom in rng.sample(range(atoms), width)]
        met = sum(sign == atom % 2 for sign, atom in literals)
        lines.append(f"atleast({met}, {', '.join('!' * (not s) + f'x{a}' for s, a in literals)})")
    return kbc.parse("\n".join(lines))


def structured_search():
    engines = "tsat", "tsat-gates", "tsat-deps", "cdcl"
    title = f"Finding a model: the median of three seeds, in ms (stopped at {LIMIT} s)"
    table = Table(title, "base", *engines)
    bases = {"200 counts of 11 in 100 atoms": planted_counts(100, 200, 11)}
    bases |= {"ramsey 14": kbc.generate("ramsey", 14), "random 300": sets.random_3sat(300, 4, 0)}
    bases |= sets.real("satlib/ssa/ssa7552-038*", "satlib/parity/par8-1.*", "satlib/ais/ais10*")
    for name, base in bases.items():
        cells = []
        for engine in engines:
            runs = [
                timed(partial(base.solve, engine=engine, seed=s, timeout=LIMIT)) for s in range(3)
            ]
            agree(name, any(found.satisfiable is False for _, found in runs), False)
            middle = median(seconds if found else inf for seconds, found in runs)
            cells.append("stopped" if middle == inf else 1e3 * middle)
        table.row(name, *cells)


def regular_networks():
    title = "MAC on 20 CSPs of 40 variables and 8 values, at density 0.2: means"
    table = Table(title, "tightness", "plain, decisions", "regular, decisions")
    for tightness in (0.34, 0.38, 0.42):
        draw = partial(kbc.generate, "csp", 40, 8, density=8 / 39, tightness=tightness)
        means = (
            mean(draw(regular=r, seed=s).solve(engine="mac").stats["decisions"] for s in range(20))
            for r in (False, True)
        )
        table.row(tightness, *map(round, means))


def run():
    local_search()
    structured_search()
    regular_networks()
    branching_by_the_trace()
