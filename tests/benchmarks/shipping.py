"""A click in the JavaScript module against `options` in Python, and the size of what is shipped."""

import gzip
import random
import shutil
import tempfile
import time

import kbc
from tests import corpus
from tests.benchmarks.measure import Table, agree, median_of, median_time, say, summarise, timed
from tests.shipping.asking import Node

CLICKS, REPEATS = 6, 20


def bases():
    bicycle = corpus.ROOT and corpus.ROOT.parent / "samples/bicycle/bicycle.kb"
    paths = [bicycle] if bicycle and bicycle.exists() else []
    paths += corpus.files("orders/pc-richmond.xml", "orders/renault_big.xml.xz")
    return {path.name.split(".")[0]: kbc.load(path).compile() for path in paths}


def choices_for(base):
    """From 1 to 30 values of random models, each of which the earlier ones have left open."""
    rng, sessions = random.Random(1), []
    for click, model in enumerate(base.sample(CLICKS, seed=1)):
        chosen = {}
        for name in rng.sample(list(model), len(model)):
            if len(chosen) <= 29 * click // (CLICKS - 1) and len(base.options(chosen)[name]) > 1:
                chosen[name] = model[name]
        sessions.append(chosen)
    return sessions


def clicks(shipped, bodies):
    """The mean seconds of a click in Python and in the module, once their answers agree."""
    for body in bodies:
        agree("a click", shipped.ask("options", **body), shipped.served("options", **body))

    def in_python():
        for body in bodies * REPEATS:
            shipped.base.options(**body)

    def in_the_module():
        runs = (shipped.node.run(shipped.path, "options", body, REPEATS) for body in bodies)
        return sum(each["seconds"] for each in runs), None

    totals = median_time(in_python, 5)[0], median_of(in_the_module, 5)[0]
    return [total / (len(bodies) * REPEATS) for total in totals]


def measure(node, base):
    writing, shipped = timed(lambda: node.ship(base))
    sessions = choices_for(base)
    start = time.perf_counter()
    shipped.ask("options", given=sessions[0])
    first = time.perf_counter() - start
    plain, priced = clicks(shipped, [{"given": given} for given in sessions]), ()
    for cost in base.quantities[:1]:
        lowest = [base.options(given, cost).lowest for given in sessions]
        budgets = [[g, f"{cost} <= {low + 500}"] for g, low in zip(sessions, lowest, strict=True)]
        priced = clicks(shipped, [{"given": given, "cost": cost} for given in budgets])
    page = shipped.path.with_suffix(".html")
    base.save_configurator(page)
    return plain, priced, (writing, first, shipped.path.read_bytes(), page.read_bytes())


def run():
    executable = shutil.which("node")
    if executable is None:
        say("\nThere is no Node, so the module was not measured.")
        return
    with tempfile.TemporaryDirectory() as folder:
        node = Node(executable, folder)
        node.ship(kbc.parse("rain")).ask("count")  # Node has then started.
        results = {name: measure(node, base) for name, base in bases().items()}
        node.close()
    headings = "Python", "the module", "Python with a budget", "the module with a budget"
    table = Table("A click, ms", "base", *headings)
    for name, (plain, priced, _) in results.items():
        table.row(name, *(1000 * t for t in (*plain, *priced)), *([] if priced else ["-", "-"]))
    ratios = {name: plain[0] / plain[1] for name, (plain, _, _) in results.items()}
    summarise("the speed of a click in the module, over that in Python", ratios)
    headings = "writing it, ms", "loading it and a first click, ms", "kB gzipped"
    table = Table("The module", "base", *headings, "the page, kB gzipped")
    for name, (_, _, (writing, first, *texts)) in results.items():
        sizes = (len(gzip.compress(text)) // 1000 for text in texts)
        table.row(name, 1000 * writing, 1000 * first, *sizes)
