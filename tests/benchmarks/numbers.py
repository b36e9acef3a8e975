"""What a wide range costs: the same rules over ever more values, and related numbers."""

import random
import tracemalloc
from itertools import pairwise

from ortools.sat.python import cp_model

import kbc
from tests.benchmarks.measure import Table, agree, median_time, summarise, timed

RUNS, CLICKS, QUERIES = 9, 200, 20_000
NUMBERS = ("income", "debt", "savings", "rent")
TOPS = (20, 80_000, 10**9)


def policy(top, seed):
    """Make 40 rules whose constants stand at the same twentieths of any range."""
    rng = random.Random(seed)
    flags = [f"flag{n}" for n in range(12)]
    lines = [f"var {', '.join(NUMBERS)} in 0..{top}", "var grade in {a, b, c, d}"]
    lines.append(f"input {', '.join(NUMBERS)}")
    for rule in range(40):
        tests = [
            f"{name} {rng.choice(('<', '>='))} {rng.randint(1, 19) * top // 20}"
            for name in rng.sample(NUMBERS, 2)
        ]
        results = [rng.choice(flags), f"{rng.choice(flags)} | !{rng.choice(flags)}"]
        result = rng.choice([*results, *results, f"grade != {rng.choice('abcd')}"])
        lines.append(f"r{rule}: {' & '.join(tests)} -> {result}")
    return "\n".join(lines)


def peak_kilobytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1000


def costs(top, seed):
    text, rng = policy(top, seed), random.Random(seed)
    fast = kbc.parse(text).compile()
    clicks = [{name: rng.randint(0, top) for name in rng.sample(NUMBERS, 2)} for _ in range(CLICKS)]
    calls = {
        "`parse` and `compile`": lambda: kbc.parse(text).compile(),
        "`parse` and `count`": lambda: kbc.parse(text).count(),
        "`parse` and `options`": lambda: kbc.parse(text).options(clicks[0]).ranges,
        "`parse` and `lint`": lambda: list(kbc.parse(text).lint()),
    }
    found = {name: 1e3 * median_time(call, RUNS)[0] for name, call in calls.items()}
    repeated = {
        "`count` after two choices, compiled": lambda: [fast.count(c) for c in clicks],
        "`options` after two choices, compiled": lambda: [fast.options(c).ranges for c in clicks],
    }
    found |= {name: 1e3 * median_time(call)[0] / CLICKS for name, call in repeated.items()}
    found["Python's peak in the first four, kB"] = max(map(peak_kilobytes, calls.values()))
    return found


def widths():
    headings = (f"0..{top:,}" for top in TOPS)
    table = Table("The same 40 rules, in ms, summed over three sets", "", *headings, "worst ratio")
    columns = [[costs(top, seed) for seed in range(3)] for top in TOPS]
    for name in columns[0][0]:
        cells = [sum(each[name] for each in column) for column in columns]
        table.row(name, *cells, max(cells[1:]) / cells[0])


def typed_queries():
    table = Table("`entails` on a compiled base, in µs", "query", "new constants", "atoms", "ratio")
    rng = random.Random(0)
    declared = (
        "var income in 0..10000000\nvar ltv in 0.00..100.00\nvar start in 2000-01-01..2099-12-31\n"
        "var width, height in 0..100000\nheight <= 3*width\nvar country in text\n"
        "income >= 30000 & ltv <= 75 -> ok\nstart >= 2025-07-01 & country = fr -> new\n"
        "width > 1800 -> motor\nrich & young -> ok\n"
    )
    fast = kbc.parse(declared).compile()
    kinds = {
        "whole and decimal": lambda: f"income >= {rng.randrange(10**7)} & ltv < {rng.random():.2f}",
        "date and text": lambda: (
            f"start > 20{rng.randint(10, 99)}-0{rng.randint(1, 9)}-{rng.randint(10, 28)}"
            f" & country = c{rng.randrange(10**6)}"
        ),
        "related": lambda: f"width < {rng.randrange(10**5)} & height > {rng.randrange(10**5)}",
    }
    plain = [f"{rng.choice(('rich', 'new'))} & young -> ok" for _ in range(QUERIES)]
    for kind, premise in kinds.items():
        typed = [f"{premise()} -> ok" for _ in range(QUERIES)]
        ours, base = (
            1e6 * median_time(lambda q=queries: list(map(fast.entails, q)))[0] / QUERIES
            for queries in (typed, plain)
        )
        table.row(kind, ours, base, ours / base)


def cabinet(count, top):
    """Return the dimensions of a made-to-measure product, and its linear rules as `low <= high`."""
    names = ["width", "height", "depth", "plinth"][:count]
    rules = [({b: 1}, {a: 3}) for a, b in pairwise(names)]
    rules += [({a: 1}, {b: 4}) for a, b in pairwise(names[:2])]
    rules.append((dict.fromkeys(names, 1), {None: count * top * 3 // 4}))

    def side(terms):
        return " + ".join(f"{f}*{n}" if n else str(f) for n, f in terms.items())

    lines = [f"var {', '.join(names)} in 1..{top}", f"width > {top // 2} -> braced"]
    lines += [f"light -> height <= {top // 3}", "light -> !braced"]
    return names, rules, "\n".join(lines + [f"{side(a)} <= {side(b)}" for a, b in rules])


def bounds_by_cp_sat(names, rules, top, click):
    model = cp_model.CpModel()
    own = {name: model.new_int_var(1, top, name) for name in names}
    braced, light = model.new_bool_var("braced"), model.new_bool_var("light")
    model.add(own["width"] <= top // 2).only_enforce_if(~braced)
    model.add(own["height"] <= top // 3).only_enforce_if(light)
    model.add_implication(light, ~braced)
    for sides in rules:
        low, high = (sum(f * own.get(n, 1) for n, f in terms.items()) for terms in sides)
        model.add(low <= high)
    for name, value in click.items():
        model.add(own[name] == value)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # More workers only add their start-up to so short a search.

    def extreme(name, direction):
        direction(own[name])
        return solver.value(own[name]) if solver.solve(model) == cp_model.OPTIMAL else None

    def bounds():
        free = (name for name in names if name not in click)
        return {n: (extreme(n, model.minimize), extreme(n, model.maximize)) for n in free}

    return timed(bounds)


def dimensions():
    headings = "`check`, ms", "`compile` and `count`, ms", "ratio"
    clicks = "a click, ms", "CP-SAT, ms", "ratio"
    table, ratios = Table("Related dimensions", "dimensions", "values", *headings, *clicks), {}
    for count, top in [(2, 3000), (2, 100_000), (3, 3000), (3, 100_000), (4, 3000), (4, 100_000)]:
        names, rules, text = cabinet(count, top)
        check, _ = median_time(lambda t=text: kbc.parse(t).check(), RUNS)
        compiling, _ = median_time(lambda t=text: kbc.parse(t).compile().count())
        fast, rng, ours, theirs = kbc.parse(text).compile(), random.Random(0), 0.0, 0.0
        fast.options()
        for _ in range(20):
            click = {rng.choice(names): rng.randint(top // 10, top // 2)}
            seconds, left = timed(lambda f=fast, c=click: f.options(c).ranges)
            peer, bounds = bounds_by_cp_sat(names, rules, top, click)
            agree(text, {n: (left[n][0].low, left[n][-1].high) for n in bounds}, bounds)
            ours, theirs = ours + seconds / 20, theirs + peer / 20
        ratios[f"{count} of {top:,}"] = theirs / ours
        times = 1e3 * check, 1e3 * compiling, compiling / check, 1e3 * ours, 1e3 * theirs
        table.row(count, top, *times, theirs / ours)
    summarise("a click, against CP-SAT", ratios)


def run():
    widths()
    typed_queries()
    dimensions()
