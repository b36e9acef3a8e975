"""Compiling with two workers against one."""

import kbc
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, median_time, summarise, timed

LONG, LIMIT = 5, 60


def bases():
    files = (
        "feature-models/fmb/F*",
        "feature-models/fmb/eCos*",
        "daimler/sat/C215_FC.cnf",
        "daimler/sat/C638_FKA.cnf",
        "satlib/ais/ais10.cnf",
    )
    found = sets.real(*files, "satlib/flat/flat200-1.cnf", "satlib/uf/uf250-0[12].cnf")
    found["3-SAT, 100 atoms, ratio 3"] = sets.random_3sat(100, 3, 1)
    found["3-SAT, 150 atoms, ratio 3.7"] = sets.random_3sat(150, 3.7, 1)
    found["12 queens"] = kbc.generate("queens", 12, format="dimacs")
    return found


def measure(base, jobs):
    def work():
        return base.compile("ddnnf", jobs=jobs, timeout=LIMIT)

    seconds, fast = timed(work)
    return median_time(work, 5) if seconds < 2 else (seconds, fast)


def run():
    table = Table(
        "d-DNNF, whole compilation", "base", "1 job, s", "2 jobs, s", "ratio", "nodes, 2 over 1"
    )
    ratios = {False: {}, True: {}}
    for name, base in bases().items():
        (one, serial), (two, shared) = measure(base, 1), measure(base, 2)
        if serial.complete and shared.complete:
            agree(name, shared.count(), serial.count())
            ratios[one > LONG][name] = one / two
            table.row(name, one, two, one / two, max(shared.size, 1) / max(serial.size, 1))
        else:
            table.row(
                name,
                *(s if f.complete else "stopped" for s, f in ((one, serial), (two, shared))),
                "",
                "",
            )
    summarise(f"over {LONG} s", ratios[True])
    summarise("the others", ratios[False])
