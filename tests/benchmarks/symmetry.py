"""What symmetry and counting do for problems that defeat clause learning."""

from functools import partial

import kbc
from tests.benchmarks import sets
from tests.benchmarks.measure import Table, agree, median_time, timed

LIMIT = 10


def pigeons():
    table = Table("Pigeonhole, from the text", "problem", "method", "s")
    shuffled = kbc.generate("pigeonhole", 30, format="dimacs", shuffle=True).export()
    counted = kbc.generate("pigeonhole", 50).text
    methods = {
        "cdcl, symmetry": lambda base: base.solve(symmetry=True).satisfiable,
        "dp, symmetry": lambda base: base.solve(engine="dp", symmetry=True).satisfiable,
        "dpc, symmetry": lambda base: base.solve(engine="dpc", symmetry=True).satisfiable,
        "cardinality proof": lambda base: not base.prove("false", system="cardinality"),
    }
    for name, text, chosen in (
        ("30, shuffled clauses", shuffled, ["cdcl, symmetry", "dp, symmetry"]),
        (
            "50, cardinality rules",
            counted,
            ["cdcl, symmetry", "dpc, symmetry", "cardinality proof"],
        ),
    ):
        for method in chosen:
            ours, answer = median_time(lambda m=method, t=text: methods[m](kbc.parse(t)))
            agree(name, answer, False)
            table.row(name, method, ours)


def colourings():
    methods = [(engine, symmetry) for engine in ("cdcl", "dpc") for symmetry in (False, True)]
    headings = (f"{engine}{', symmetry' * symmetry}, s" for engine, symmetry in methods)
    table = Table(f"Schur and Ramsey (stopped at {LIMIT} s)", "problem", "models", *headings)
    problems = [("schur", 13, True), ("schur", 14, False)]
    for family, size, expected in problems + [("ramsey", n, n < 17) for n in range(14, 18)]:
        base, cells = kbc.generate(family, size), []
        for engine, symmetry in methods:

            def work(b=base, e=engine, s=symmetry):
                return b.solve(engine=e, symmetry=s, timeout=LIMIT).satisfiable

            seconds, answer = timed(work)
            seconds = median_time(work)[0] if seconds < 2 else seconds
            agree(f"{family} {size}", answer in (expected, None), True)
            cells.append("stopped" if answer is None else seconds)
        table.row(f"{family} {size}", "yes" if expected else "none", *cells)


def below_the_root():
    headings = (f"{how}, {what}" for how in ("dp", "dp, symmetry") for what in ("decisions", "s"))
    table = Table("Pigeons with no symmetry at the root", "pigeons", *headings)
    for holes in (8, 9, 10):
        base, cells = kbc.from_clauses(sets.veiled_pigeons(holes)), []
        for symmetry in (False, True):
            seconds, found = timed(partial(base.solve, engine="dp", symmetry=symmetry))
            agree(f"{holes} holes", found.satisfiable, False)
            cells += [found.stats["decisions"], seconds]
        table.row(holes + 1, *cells)


def sl_resolution():
    systems = "resolution", "sl"
    headings = (f"{system}, {what}" for system in systems for what in ("steps", "s"))
    table = Table("Checked refutations of plain clauses", "problem", *headings)
    for family, size in (("pigeonhole", 7), ("pigeonhole", 8), ("schur", 14), ("dubois", 8)):
        base, cells = kbc.generate(family, size, format="dimacs"), []
        for system in systems:
            seconds, proof = timed(partial(base.prove, "false", system=system))
            agree(family, proof.proved, True)
            cells += [proof.steps, seconds]
        table.row(f"{family} {size}", *cells)


def run():
    pigeons()
    colourings()
    below_the_root()
    sl_resolution()
