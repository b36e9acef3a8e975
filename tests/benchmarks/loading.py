"""Time and memory to load a large .kb file, each run in a process of its own."""

import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measure import RUNS, Table

SHAPES = (
    "{} & {} -> {}",
    "{} -> {} | !{}",
    "{} -> !({} & {}) unless ab_{n}",
    "({} & !{}) | ({} & option_{n})",
)
# Not getrusage, whose peak a child inherits from its parent.
LOAD = """
import re, sys, time, kbc
start = time.perf_counter()
kbc.load(sys.argv[1])
seconds = time.perf_counter() - start
print(seconds, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000)
"""


def rules(count):
    rng = random.Random(count)
    for n in range(count):
        atoms = (f"option_{rng.randrange(count // 2)}" for _ in range(3))
        yield f"rule_{n}: {rng.choice(SHAPES).format(*atoms, n=n // 2)}\n"


def run():
    headings = "rules", "seconds", "µs per rule", "peak MB"
    table = Table("Loading .kb (target: linear, 100,000 rules under 300 MB)", *headings)
    with tempfile.TemporaryDirectory() as folder:
        for count in (25_000, 50_000, 100_000):
            path = Path(folder, "large.kb")
            path.write_text("".join(rules(count)))
            outputs = [
                subprocess.check_output([sys.executable, "-c", LOAD, path], cwd=folder).split()
                for _ in range(RUNS)
            ]
            seconds = statistics.median(float(output[0]) for output in outputs)
            table.row(count, seconds, 1e6 * seconds / count, max(float(o[1]) for o in outputs))
