"""The experiment of "Tractable Cover Compilations", with the query index off.

alpha is query time, compiled over direct; beta is the number of queries that pay for compiling.
"""

import random
from statistics import mean

from tests.benchmarks import sets
from tests.benchmarks.clauses import peer_time, short_queries
from tests.benchmarks.measure import RUNS, Table, agree, median_time, timed

FORMS = {form: {"form": form} for form in ("prime", "carver", "hyper")}
FORMS["carver, q-horn"] = {"classes": "q-horn"}
QUERIES, BASES_PER_RATIO = 500, 10


def measure(base):
    """For each form: direct and compiled seconds per query, seconds to compile, members, size."""
    queries = short_queries(base, (RUNS + 1) * QUERIES, random.Random(1))
    warm_up, *rounds = (queries[start :: RUNS + 1] for start in range(RUNS + 1))
    direct, expected = peer_time(base, warm_up, rounds)
    for form, options in FORMS.items():
        compiling, compiled = median_time(lambda o=options: base.compile(index=False, **o))
        entails = compiled.entails_clause
        results = [timed(lambda r=r, ask=entails: [ask(clause) for clause in r]) for r in rounds]
        agree(form, tuple(answers for _, answers in results), expected)
        query = sorted(seconds for seconds, _ in results)[RUNS // 2] / QUERIES
        yield direct, query, compiling, compiled.member_count, compiled.size


def run():
    groups = {
        f"50 atoms, ratio {ratio}": sets.satisfiable_3sat(50, ratio, BASES_PER_RATIO)
        for ratio in (3.2, 3.6, 4.0, 4.4)
    }
    uf100 = sets.real("satlib/uf/uf100-*.cnf")
    groups |= {name: [base] for name, base in uf100.items()}
    if not uf100:
        groups["100 atoms, ratio 4.3"] = sets.satisfiable_3sat(100, 4.3, 3)

    table = Table("Covers, index off", "bases", "cover", "alpha", "beta", "members", "literals")
    for name, bases in groups.items():
        by_form = zip(*(list(measure(base)) for base in bases), strict=True)
        for form, results in zip(FORMS, by_form, strict=True):
            direct, query, compiling, members, size = map(mean, zip(*results, strict=True))
            beta = round(compiling / (direct - query)) if direct > query else "never"
            table.row(name, form, query / direct, beta, round(members), round(size))
