"""Records through compiled bases, against a rules engine, a warm solver and a MaxSAT solver."""

import csv
import json
import lzma
import random
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
import zen
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.clauses import PEERS
from tests.benchmarks.measure import Table, agree, median_of, median_time, say, summarise, timed

APPLICATIONS, ZEN_SAMPLE, RC2_SAMPLE = 1_000_000, 20_000, 100
ZEN_BATCHES = (100, 1000, 20_000)
FILE_SIZES = (100_000, 1_000_000, 10_000_000)
JOBS = ("employed", "self_employed", "student", "unemployed")
DECISIONS = ("approve", "refer", "decline")


def applications(count, seed=0):
    """Loan applications, of which hardly any two are the same. Every cell is a valid value."""
    rng = np.random.default_rng(seed)
    cents = rng.integers(1_000_000, 15_000_000, count)
    return pl.DataFrame(
        {
            "id": np.arange(count) + seed * count,
            "age": rng.integers(18, 81, count),
            "income": cents / 100,
            "debt": np.floor(cents * rng.uniform(0, 0.6, count)) / 100,
            "score": rng.integers(300, 851, count),
            "job": np.array(JOBS)[rng.choice(4, count, p=(0.6, 0.2, 0.1, 0.1))],
            "applied": np.datetime64("2024-01-01") + rng.integers(0, 1000, count),
            "bankrupt": rng.random(count) < 0.03,
        }
    )


def zen_cell(text):
    """A cell in zen's language. A date becomes a number, which spares zen from parsing it."""
    if text in ("-", "yes", "no"):
        return {"-": "", "yes": "true", "no": "false"}[text]
    if text[0].isalpha():
        return json.dumps(text)
    sign, _, last = text.rpartition(" ")
    return f"{sign} {date.fromisoformat(last).toordinal()}" if last.count("-") == 2 else text


def zen_table(path, output, **settings):
    with path.open(newline="") as sheet:
        rows = list(csv.DictReader(sheet))
    names = list(rows[0])
    inputs = names[: names.index(output)]
    return "decisionTableNode", {
        "hitPolicy": "first",
        "inputs": [{"id": name, "name": name, "field": name} for name in inputs],
        "outputs": [{"id": output, "name": output, "field": output}],
        "rules": [
            {"_id": str(number)} | {name: zen_cell(row[name]) for name in (*inputs, output)}
            for number, row in enumerate(rows)
        ],
        "passThrough": True,
    } | settings


def zen_model(folder):
    sums = {"points": "sum(map(parts, #.points))", "stretched": "debt > 0.4 * income"}
    expressions = [{"id": key, "key": key, "value": value} for key, value in sums.items()]
    steps = [
        ("inputNode", {}),
        zen_table(folder / "scorecard.csv", "points", hitPolicy="collect", outputPath="parts"),
        ("expressionNode", {"expressions": expressions, "passThrough": True}),
        zen_table(folder / "risk.csv", "risk"),
        zen_table(folder / "routing.csv", "decision", passThrough=False),
        ("outputNode", {}),
    ]
    return {
        "nodes": [
            {"id": str(n), "name": str(n), "type": kind, "content": content}
            for n, (kind, content) in enumerate(steps)
        ],
        "edges": [
            {"id": f"e{n}", "sourceId": str(n - 1), "targetId": str(n)}
            for n in range(1, len(steps))
        ],
    }


def by_zen(folder, frame):
    """Seconds for a record at the best of zen's settings, that setting, and the decisions."""
    engine = zen.ZenEngine({"loader": {"type": "static", "content": {"loan": zen_model(folder)}}})
    records = [row | {"applied": row["applied"].toordinal()} for row in frame.to_dicts()]
    best = None
    for form, contexts in (("dicts", records), ("JSON", list(map(json.dumps, records)))):
        requests = [{"key": "loan", "context": context} for context in contexts]
        for size in ZEN_BATCHES:
            batches = [requests[at : at + size] for at in range(0, len(requests), size)]
            seconds, replies = median_time(lambda b=batches: list(map(engine.evaluate_batch, b)))
            found = [each["data"]["result"].get("decision") for some in replies for each in some]
            result = seconds / len(records), f"{form} in batches of {size:,}", found
            best = min(best or result, result, key=lambda each: each[0])
    return best


def by_numpy(age, income, debt, score, job, applied, bankrupt):
    """The policy, written out for this purpose. Jobs and decisions are numbers."""
    points = np.select([age <= 21, age <= 25, age <= 35], [30, 45, 60], 75)
    points += np.array([70, 50, 20, 10])[job]
    high = (points < 90) | ((points <= 120) & (score < 620))
    low = (points > 130) & (score >= 700)
    stretched = 5 * np.rint(debt * 100) > 2 * np.rint(income * 100)
    early = applied < np.datetime64("2025-07-01")
    return np.select([bankrupt | stretched | high, low | early], [2, 0], 1)


def loans(base, folder):
    frame = applications(APPLICATIONS)
    jobs = pl.col("job").cast(pl.Enum(JOBS)).to_physical()
    columns = {each.name: each.to_numpy() for each in frame.drop("id").with_columns(jobs)}
    limit, codes = median_time(lambda: by_numpy(**columns))
    expected = np.array(DECISIONS, object)[codes]
    each, setting, theirs = by_zen(folder, frame.head(ZEN_SAMPLE))
    peer, ratios = each * len(frame), {}
    table = Table(f"{len(frame):,} loan applications", "by", "s", "times as fast as zen")
    table.row(f"zen-engine, {setting}; scaled from {len(theirs):,}", peer, 1)
    for name, records in (("pandas", frame.to_pandas()), ("Polars", frame)):
        seconds, found = median_time(lambda records=records: base.apply(records))
        is_ok = np.array(found["status"].to_list()) == "ok"
        ours, sampled = np.array(found["decision"].to_list(), object), is_ok[: len(theirs)]
        # The rest fall into the policy's gap or its overlap, which the peers pass over.
        agree(f"{name}: most records are ok", is_ok.mean() > 0.8, True)
        agree(f"{name} and numpy", ours[is_ok].tolist(), expected[is_ok].tolist())
        agree(
            f"{name} and zen",
            ours[: len(theirs)][sampled].tolist(),
            np.array(theirs, object)[sampled].tolist(),
        )
        ratios[name] = peer / seconds
        table.row(f"`apply`, {name}", seconds, ratios[name])
    table.row("`numpy.select`", limit, peer / limit)
    summarise("`apply` against zen-engine", ratios, "records")


def as_integers(base, path):
    """For each order, the literals of its valid cells, and the number of its other cells."""
    numbers = {atom: number for number, atom in enumerate(base.atoms, 1)}
    with path.open(newline="") as sheet:
        rows = [[numbers.get(f"{k}={v}") for k, v in row.items()] for row in csv.DictReader(sheet)]
    return [(list(filter(None, row)), row.count(None)) for row in rows]


def by_solver(clauses, orders):
    """The seconds of the better solver, and each order's status."""
    cubes, best = [cube for cube, invalid in orders if not invalid], None
    for name in PEERS:
        with Solver(name=name, bootstrap_with=clauses) as solver:
            for cube in cubes[:500]:
                solver.solve(cube)
            result = median_time(lambda solve=solver.solve: list(map(solve, cubes)), 5)
        best = min(best or result, result)
    words = iter("ok" if has_model else "impossible" for has_model in best[1])
    return best[0], ["invalid" if invalid else next(words) for _, invalid in orders]


def by_rc2(clauses, cube):
    """The seconds to load the clauses and to search, and how many literals must go."""
    formula = WCNF()
    formula.hard, formula.nv = clauses, max(abs(x) for clause in clauses for x in clause)
    for literal in cube:
        formula.append([literal], weight=1)
    loading, solver = timed(lambda: RC2(formula))
    with solver:
        return loading, timed(solver.compute)[0], solver.cost


def fresh(path, work):
    """Time `work` on a newly loaded base, which remembers no record from the run before."""
    base = kbc.load(path)
    return timed(lambda: work(base))


def renault(model, packed, folder):
    rules, compiled = kbc.load(model), folder / "renault.kbc"
    rules.compile().save(compiled)
    path, out = folder / "orders.csv", folder / "checked.csv"
    path.write_bytes(lzma.decompress(packed.read_bytes()))
    clauses, orders = list(map(list, sets.clauses_of(rules))), as_integers(rules, path)

    peer, statuses = by_solver(clauses, orders)
    seconds, _ = median_of(lambda: fresh(compiled, lambda base: base.apply_file(path, out)), 15)
    with out.open(newline="", encoding="utf-8-sig") as sheet:
        agree("the statuses", [row["status"] for row in csv.DictReader(sheet)], statuses)
    agree("the totals", dict(Counter(statuses)), corpus.answers(packed)["records"])
    table = Table(f"{len(orders):,} orders", "task", "peer", "peer, s", "kbc, s", "ratio")
    table.row("check, from file to file", "warm PySAT", peer, seconds, peer / seconds)

    seconds, _ = median_of(
        lambda: fresh(compiled, lambda base: base.apply_file(path, out, mend=True))
    )
    changes = [record.changes for record in kbc.load(compiled).apply(path, mend=True)]
    broken = [at for at, status in enumerate(statuses) if status != "ok"]
    sample = random.Random(0).sample(broken, RC2_SAMPLE)
    loading, search, costs = zip(*(by_rc2(clauses, orders[at][0]) for at in sample), strict=True)
    fewest = [cost + orders[at][1] for at, cost in zip(sample, costs, strict=True)]
    agree("the numbers of changes", [len(changes[at]) for at in sample], fewest)
    for name, times in (("RC2", loading + search), ("RC2's search alone", search)):
        peer = sum(times) * len(broken) / len(sample)
        table.row(f"mend {len(broken):,} of them", name, peer, seconds, peer / seconds)


_MEASURED = """
import sys
from kbc.cli.app import run
from tests.benchmarks.measure import peak_megabytes
run(sys.argv[1:])
print(peak_megabytes())
"""


def memory(base, folder):
    compiled, path, out = folder / "loans.kbc", folder / "loans.csv", folder / "decided.csv"
    base.save(compiled)
    table = Table("`kbc apply -o`, from CSV to CSV", "records", "file, MB", "s", "peak memory, MB")
    for size in FILE_SIZES:
        with path.open("wb") as sheet:
            for part in range(size // FILE_SIZES[0]):
                frame = applications(FILE_SIZES[0], part)
                frame.write_csv(sheet, include_header=not part, float_precision=2)
        line = [sys.executable, "-c", _MEASURED, "apply", compiled, path, "-o", out]
        line += "--json", "--quiet"
        seconds, printed = timed(lambda line=line: subprocess.check_output(line, text=True))
        report, peak = printed.splitlines()
        counts = json.loads(report)["counts"]
        agree(f"{size:,} records", (sum(counts.values()), counts["invalid"]), (size, 0))
        with out.open("rb") as sheet:
            agree(f"{size:,} records written", sum(1 for _ in sheet), size + 1)
        table.row(size, path.stat().st_size / 1e6, seconds, float(peak))


def run():
    policies = corpus.files("../samples/lending/lending.kb")
    orders = corpus.files("orders/renault_big.xml.xz", "orders/renault_big_sales.csv.xz")
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", kbc.InputWarning)  # The column `id` is carried along.
        for policy in policies:
            base = kbc.load(policy).compile()
            loans(base, policy.parent)
            memory(base, Path(name))
        if len(orders) == 2:
            renault(*orders, Path(name))
    if not policies:
        say("\nThe loan policy is not beside the corpus, so its tables are left out.")
    if len(orders) < 2:
        say("\nThe corpus has no orders, so their table is left out.")
