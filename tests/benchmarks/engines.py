"""The papers' own comparisons: TSAT with random-walk GSAT, and DP+TSAT with DP."""

from statistics import mean

import kbc
from tests import corpus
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


def run():
    local_search()
    branching_by_the_trace()
