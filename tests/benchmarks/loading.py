"""Loading and revising large bases. A load of .kb text runs in a process of its own."""

import ast
import lzma
import random
import statistics
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from pysat.formula import CNF

import kbc
from tests import corpus
from tests.benchmarks.measure import RUNS, Table, agree, median_time, summarise, timed
from tests.logic import random_clauses

SHAPES = (
    "{} & {} -> {}",
    "{} -> {} | !{}",
    "{} -> !({} & {}) unless ab_{n}",
    "({} & !{}) | ({} & option_{n})",
)
# Not getrusage, whose peak a child inherits from its parent.
LOAD = """
import re, sys, time, kbc
kbc.parse("a")
start = time.perf_counter()
kbc.load(sys.argv[1])
seconds = time.perf_counter() - start
print(seconds, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000)
"""
AS_PYTHON = {" -> ": " >> ", " unless ": " | ", " = ": " == ", "!": "~"}
# ast.parse is quickest on short pieces, whose trees it can free at once.
LINES_PER_PIECE = 100


def rules(count):
    rng = random.Random(count)
    for n in range(count):
        atoms = (f"option_{rng.randrange(count // 2)}" for _ in range(3))
        yield f"rule_{n}: {rng.choice(SHAPES).format(*atoms, n=n // 2)}\n"


def comparisons(count):
    rng, variables = random.Random(count), 100
    yield from (f"var part_{n} in {{a, b, c, d, e, f}}\n" for n in range(variables))
    for n in range(count):
        left, right = (f"part_{rng.randrange(variables)} = {rng.choice('abcdef')}" for _ in "lr")
        yield f"rule_{n}: {left} & option_{rng.randrange(count // 2)} -> {right}\n"


def by_python(lines):
    """Seconds for the same expressions, without the names of the rules."""
    text = "".join(line.partition(": ")[2] for line in lines)
    for ours, theirs in AS_PYTHON.items():
        text = text.replace(ours, theirs)
    rows = text.splitlines()
    pieces = [
        "\n".join(rows[at : at + LINES_PER_PIECE]) for at in range(0, len(rows), LINES_PER_PIECE)
    ]
    return timed(lambda: sum(len(ast.parse(piece).body) for piece in pieces))[0]


def ground_rules(folder):
    headings = "rules", "`ast.parse`, µs a rule", "`load`, µs a rule", "ratio", "peak MB"
    table, ratios = Table("Ground `.kb` rules", *headings), {}
    for make, count in (
        (rules, 25_000),
        (rules, 100_000),
        (rules, 1_000_000),
        (comparisons, 100_000),
    ):
        lines, path = list(make(count)), folder / "large.kb"
        path.write_text("".join(lines))
        runs = []
        for _ in range(RUNS):
            output = subprocess.check_output([sys.executable, "-c", LOAD, path], cwd=folder)
            runs.append([by_python(lines), *map(float, output.split())])
        theirs, ours, megabytes = map(statistics.median, zip(*runs, strict=True))
        name = f"{count:,} {make.__name__}"
        ratios[name] = theirs / ours
        table.row(name, 1e6 * theirs / count, 1e6 * ours / count, ratios[name], megabytes)
    summarise("loading", ratios, "loading")


def revising(folder):
    rng, count = random.Random(0), 100_000
    loose = [
        "r{}: o{} & o{} -> o{} | !o{}\n".format(n, *rng.sample(range(count // 2), 4))
        for n in range(count)
    ]
    cases = {
        "nothing contradicts it": (list(rules(count)), "option_1 | option_2", 0),
        "three rules contradict it": ([*loose, "a -> b\n", "b -> o5\n", "o5 -> !a\n"], "a", 3),
    }
    headings = "`load`, s", "`load`, `revise` and `save`, s", "ratio"
    table = Table(f"Revising {count:,} rules", "the new rule", *headings)
    path = folder / "large.kb"
    for name, (lines, formula, weakened) in cases.items():
        path.write_text("".join(lines))

        def revise(formula=formula):
            revision = kbc.load(path).revise(formula)
            revision.base.save(folder / "revised.kb")
            return len(revision.weakened)

        runs = [(timed(lambda: kbc.load(path))[0], *timed(revise)) for _ in range(2 * RUNS + 1)]
        load, whole, found = map(statistics.median, zip(*runs, strict=True))
        agree(name, found, weakened)
        table.row(name, load, whole, whole / load)


def clause_formats(folder):
    clauses = random_clauses(random.Random(0), 30_000, 100_000)
    base, formula = kbc.from_clauses(clauses), CNF(from_clauses=clauses)
    table = Table("Clauses", "from", "clauses", "s")
    loads = {
        "`from_clauses`": lambda: kbc.from_clauses(clauses),
        "`from_pysat`": lambda: kbc.from_pysat(formula),
    }
    for format in ("dimacs", "gcnf", "wcnf", "opb"):
        (folder / format).write_text(base.export(format))
        loads[format.upper()] = lambda format=format: kbc.load(folder / format, format)
    for path in corpus.files("standard/conflicts/*.gcnf.xz"):
        loads[f"{path.name.split('.')[0]}, GCNF under xz"] = lambda path=path: kbc.load(path)
    for name, load in loads.items():
        seconds, loaded = median_time(load)
        table.row(name, len(loaded._context.theory.cnf), seconds)


def featureide(folder):
    """flamapy's reader gives a tree. Its second step gives the clauses, which kbc's `load` has."""
    if find_spec("flamapy") is None:
        return
    from flamapy.metamodels.fm_metamodel.transformations import FeatureIDEReader
    from flamapy.metamodels.pysat_metamodel.transformations import FmToPysat

    headings = "model", "flamapy's tree, s", "with its clauses, s", "kbc, s", "ratio"
    table, ratios = Table("Loading FeatureIDE's XML", *headings), {}
    for packed in corpus.files("standard/featureide/*.xml.xz"):
        path, name = folder / packed.stem, packed.stem.removesuffix(".xml").split("_")[0]
        path.write_bytes(lzma.decompress(packed.read_bytes()))
        ours, base = median_time(lambda path=path: kbc.load(path))
        try:
            reading, model = median_time(lambda path=path: FeatureIDEReader(str(path)).transform())
            encoding, _ = median_time(lambda model=model: FmToPysat(model).transform())
        except Exception:
            table.row(name, "fails", "fails", ours, "")
            continue
        ratios[name] = (reading + encoding) / ours
        agree(name, set(base.atoms) - {feature.name for feature in model.get_features()}, set())
        table.row(name, reading, reading + encoding, ours, ratios[name])
    summarise("loading with the clauses", ratios)


def run():
    with tempfile.TemporaryDirectory() as folder:
        for section in (ground_rules, revising, clause_formats, featureide):
            section(Path(folder))
