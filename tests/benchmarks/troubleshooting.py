"""Simulated searches for two stuck gates: by the advice of `measure`, and by a random open wire."""

import graphlib
import random
import re
import statistics
import time

import kbc
from tests import corpus
from tests.benchmarks.measure import Table, agree, say

TRIALS = 5
FUNCTIONS = {
    "AND": all,
    "NAND": lambda values: not all(values),
    "OR": any,
    "NOR": lambda values: not any(values),
    "XOR": lambda values: sum(values) % 2 == 1,
    "NOT": lambda values: not values[0],
    "BUFF": lambda values: values[0],
}


class BrokenCircuit:
    """A netlist with two gates that give the wrong value, each of which shows at the outputs.

    It is read and simulated here, and not by kbc.
    """

    def __init__(self, path, rng):
        self.base, text = kbc.load(path), re.sub("#.*", "", path.read_text())
        inputs, outputs = (re.findall(rf"{w}\((\w+)\)", text) for w in ("INPUT", "OUTPUT"))
        lines = re.findall(r"(\w+)\s*=\s*(\w+)\((.*)\)", text)
        self._reads = {gate: re.findall(r"\w+", wires) for gate, _, wires in lines}
        self._functions = {gate: FUNCTIONS[kind.upper()] for gate, kind, _ in lines}
        order = graphlib.TopologicalSorter(self._reads).static_order()
        self._order = [wire for wire in order if wire in self._reads]
        while True:
            vector = {wire: rng.random() < 0.5 for wire in inputs}
            one, other = rng.sample(self._order, 2)
            runs = [self._run(vector, broken) for broken in ((), [one], [other], [one, other])]
            if len({tuple(run[wire] for wire in outputs) for run in runs}) == len(runs):
                break
        self.faults, self._values = {f"ab({one})", f"ab({other})"}, runs[-1]
        self._seen = {wire: self._values[wire] for wire in (*inputs, *outputs)}

    def _run(self, vector, broken):
        values = dict(vector)
        for gate in self._order:
            right = self._functions[gate]([values[wire] for wire in self._reads[gate]])
            values[gate] = right != (gate in broken)
        return values

    def troubleshoot(self, choose):
        """Measure until there is no more advice. Return the last answer, and the time for each."""
        seen, seconds = dict(self._seen), []
        while True:
            start = time.perf_counter()
            found = self.base.measure(seen)
            seconds.append(time.perf_counter() - start)
            if not found.measurements:
                return found, seconds
            wire = choose(found).atom
            seen[wire] = self._values[wire]


def run():
    paths = [path for path in corpus.files("iscas85/*.bench") if path.stem != "c17"]
    if not paths:
        say("This needs the ISCAS netlists.")
        return
    headings = "circuit", "gates", "by advice", "at random", "median advice, ms", "slowest, ms"
    table = Table(f"Measurements until one diagnosis is left, mean of {TRIALS} searches", *headings)
    ratios = []
    for path in sorted(paths, key=lambda path: int(path.stem[1:])):
        advised, at_random, times = [], [], []
        for seed in range(TRIALS):
            rng = random.Random(seed)
            circuit = BrokenCircuit(path, rng)
            for counts, choose in (
                (advised, lambda found: found.next),
                (at_random, lambda found, rng=rng: rng.choice(found.measurements)),
            ):
                found, seconds = circuit.troubleshoot(choose)
                agree(f"{path.stem}, seed {seed}", list(found.exceptions), [circuit.faults])
                counts.append(len(seconds) - 1)
                times += seconds if counts is advised else []
        means = statistics.fmean(advised), statistics.fmean(at_random)
        ratios.append(means[1] / means[0])
        gates = len(circuit.base.abnormal)
        table.row(path.stem, gates, *means, 1e3 * statistics.median(times), 1e3 * max(times))
    say(f"\nA random wire takes {statistics.geometric_mean(ratios):.2g} times as many.")
