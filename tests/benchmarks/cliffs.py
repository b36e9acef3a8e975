"""A job beside the same job one step further, and how the time of some jobs grows with size."""

import tempfile
from pathlib import Path

import kbc
from tests.benchmarks.measure import Table, agree, median_of, timed
from tests.planning import bases

BUDGET = "price <= 7500"


def fresh(text, ask, runs=5):
    """Each run has a base of its own, so what it compiles on the way is timed too."""

    def once():
        base = kbc.parse(text)
        return timed(lambda: ask(base))

    return median_of(once, runs)


def dearest(given):
    def ask(base):
        best = next(base.optimize(maximize="price", given=given))
        agree("an optimum is proved", best.optimal, True)
        return best.value

    return ask


def prices(base):
    return base.options(BUDGET, cost="price").cheapest["g0"]


def steps():
    """Yield the two jobs' names, each one's text and call, and whether their answers must agree."""
    loose, shop = bases.without_a_circuit(), bases.shop(15)
    yield (
        "`options` under `!(price > 200)`, on a base that does not compile",
        "under `price <= 200`",
        (loose, lambda base: base.options("!(price > 200)")),
        (loose, lambda base: base.options("price <= 200")),
        True,
    )
    yield (
        "`options` under one budget",
        "under two",
        (shop, lambda base: base.options(BUDGET)),
        (shop, lambda base: base.options([BUDGET, "kg <= 260"])),
        False,
    )
    yield (
        "`options` with costs, and a discount on a helper atom",
        "the discount on `count(o1 & o7)`",
        (bases.shop(15, discount=" - 50*count(both)") + "both <-> o1 & o7", prices),
        (bases.shop(15, discount=" - 50*count(o1 & o7)"), prices),
        True,
    )
    for name in ("count", "options"):
        yield (
            f"`{name}` on 60 variables and options, given `kg <= 520`",
            "with that as a rule",
            (bases.shop(30), lambda base, name=name: getattr(base, name)("kg <= 520")),
            (bases.shop(30) + "payload: kg <= 520", lambda base, name=name: getattr(base, name)()),
            True,
        )
    yield (
        "the dearest model within a budget",
        "with prices in cents",
        (bases.shop(30), dearest("price <= 15000")),
        (bases.shop(30, dearest=90_000), dearest("price <= 1500000")),
        False,
    )
    yield (
        "`count` under a budget",
        "`weighted_count`",
        (shop, lambda base: base.count(BUDGET)),
        (shop, lambda base: base.weighted_count({"o1": 0.3}, BUDGET)),
        False,
    )
    yield (
        "`sample` under one budget",
        "under two",
        (shop, lambda base: base.sample(5, BUDGET)),
        (shop, lambda base: base.sample(5, [BUDGET, "kg <= 260"])),
        False,
    )
    table = bases.with_inputs(bases.decision_table(100))
    yield (
        "`count` over the 8 inputs of 100 disjoint rules",
        "`lint` for impossible situations",
        (table, lambda base: base.count(over=base.inputs) == 16**8),
        (table, lambda base: not list(base.lint(select="impossible"))),
        True,
    )


def repairing(size):
    seconds, found = fresh(bases.clashing_policy(size), lambda b: b.repair(impossible=True), 3)
    agree("each situation is repaired", len(found.unless), size)
    return seconds


def counting_a_list(size):
    text, rows = bases.list_table(size)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "base.kb").write_text(text)
        Path(folder, "rows.csv").write_text(rows)
        seconds, count = median_of(lambda: timed(lambda: kbc.load(Path(folder, "base.kb")).count()))
    agree("each row is a model", count, len(rows.split()) - 1)
    return seconds


def compiling_a_chain(size, premises):
    seconds, compiled = fresh(bases.horn_chain(size, premises), lambda base: base.compile(), 1)
    first = " & ".join(f"p{n}" for n in range(premises))
    agree("the chain", (compiled.complete, compiled.entails(f"p{size}", first)), (True, True))
    return seconds


def run():
    table = Table("One step further, ms", "job", "time", "one step further", "time", "ratio")
    for near, far, easy, hard, is_the_same in steps():
        (before, expected), (after, found) = fresh(*easy), fresh(*hard)
        if is_the_same:
            agree(far, found, expected)
        table.row(near, 1e3 * before, far, 1e3 * after, after / before)
    table = Table("Ten times the size, s", "job", "size", "a tenth of it", "all of it", "ratio")
    for name, size, measure in [
        ("`repair` of impossible situations", 1000, repairing),
        (
            "`load` and `count` of a list's rows, with 5 columns of 40 values",
            50_000,
            counting_a_list,
        ),
        ("`compile` of a Horn chain", 300_000, lambda n: compiling_a_chain(n, 1)),
        ("the same with two premises in each rule", 300_000, lambda n: compiling_a_chain(n, 2)),
    ]:
        small, large = measure(size // 10), measure(size)
        table.row(name, size, small, large, large / small)
