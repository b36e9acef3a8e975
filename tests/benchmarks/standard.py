"""Compiling and counting on the standard instances, within a limit on CPU time."""

import json
import lzma
import math
import signal
import sys
import time
from decimal import Decimal
from functools import partial

import pyganak

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.compiling import by_d4, by_kbc, by_tididi
from tests.benchmarks.measure import Table, agree, figure, in_child, say, summarise

LIMIT, NOTICEABLE = 10, 1
STOPPED = math.inf, None


class Instance:
    """A file's clauses as lists of integers, with its projection and weights."""

    def __init__(self, path):
        self.name = path.name.removesuffix(".xz").removesuffix(".cnf")
        self.shown, self.weights = None, {}
        for words in map(str.split, lzma.decompress(path.read_bytes()).decode().splitlines()):
            if words[:3] == ["c", "p", "show"]:
                self.shown = [*(self.shown or ()), *map(int, words[3:-1])]
            elif words[:3] == ["c", "p", "weight"]:
                self.weights[int(words[3])] = float(words[4])
        base = kbc.load(path)
        distinct = (list(dict.fromkeys(clause)) for clause in sets.clauses_of(base))
        self.clauses = [clause for clause in distinct if len(set(map(abs, clause))) == len(clause)]
        self.variables = len(base.atoms)
        published = json.loads((corpus.ROOT / "standard/answers.json").read_text())
        self.published = published[path.relative_to(corpus.ROOT / "standard").as_posix()]

    def compiled(self, compiler):
        return compiler(self.clauses, self.variables)

    def counted_by_kbc(self):
        base = kbc.from_clauses(self.clauses, self.variables)
        over = None if self.shown is None else [base.atoms[x - 1] for x in self.shown]
        return base.weighted_count(self.weights) if self.weights else base.count(over=over)

    def counted_by_ganak(self):
        counter = pyganak.WeightedCounter() if self.weights else pyganak.Counter()
        counter.new_vars(self.variables)
        counter.add_clauses(self.clauses)
        if self.shown is not None:
            counter.set_sampling_set(self.shown)
        for literal, weight in self.weights.items():
            counter.set_lit_weight(literal, weight)
        return counter.count()

    def check(self, *counts):
        found = {count for count in counts if count is not None}
        if self.weights:
            # Ganak returns a float, which is 0 for a tiny weight.
            logs = [float(Decimal(count).log10()) for count in found if count]
            agree(self.name, all(abs(x - self.published["log10"]) < 1e-6 for x in logs), True)
        else:
            found |= {int(self.published["count"])} if self.published.get("count") else set()
            agree(self.name, len(found) < 2, True)


def within(work, limit=LIMIT):
    """The CPU seconds of a fresh process for the work, or infinity; and the result."""

    def once():
        signal.setitimer(signal.ITIMER_PROF, limit)  # Its signal ends the process.
        start = time.process_time()
        result = work()
        yield time.process_time() - start, result

    results = in_child(once, 3 * limit)
    return results[0] if results and results[0][1] is not None else STOPPED


def race(instance):
    """The seconds of d4, tididi and kbc to compile, and then of Ganak and kbc to count."""
    with_htd = within(lambda: instance.compiled(partial(by_d4, decomposer=1)))
    by_default = within(lambda: instance.compiled(by_d4), min(LIMIT, with_htd[0]))
    results = [min(with_htd, by_default, key=lambda result: result[0])]
    results += [within(partial(instance.compiled, compiler)) for compiler in (by_tididi, by_kbc)]
    results += map(within, (instance.counted_by_ganak, instance.counted_by_kbc))
    instance.check(*(count for _, count in results))
    return [seconds for seconds, _ in results]


def race_to_count(instance):
    results = list(map(within, (instance.counted_by_ganak, instance.counted_by_kbc)))
    instance.check(*(count for _, count in results))
    return [seconds for seconds, _ in results]


def tabulate(title, pattern, measure, *headings):
    """Returns the seconds by instance. One that nobody finishes gets no row."""
    table, rows = Table(title, "instance", *headings), {}
    for instance in map(Instance, corpus.files(pattern)):
        rows[instance.name] = seconds = measure(instance)
        if min(seconds) < math.inf:
            table.row(instance.name, *("" if each == math.inf else each for each in seconds))
    finished = (
        sum(each < math.inf for each in column) for column in zip(*rows.values(), strict=True)
    )
    table.row(f"**finished, of {len(rows)}**", *(f"**{figure(count)}**" for count in finished))
    return rows


def ratios(pairs):
    """Whoever was stopped is taken to need just the limit."""
    return {
        name: min(theirs, LIMIT) / min(ours, LIMIT)
        for name, (theirs, ours) in pairs.items()
        if min(theirs, ours) < math.inf and max(theirs, ours) > NOTICEABLE
    }


def run():
    if not corpus.files("standard/compile/*/*.xz"):
        say("The standard instances cannot be generated.")
        return
    sys.set_int_max_str_digits(0)
    # kbc imports its parts on first use, and no peer is charged for imports.
    by_kbc([[1, 2]], 2)
    kbc.from_clauses([[1, 2]]).weighted_count({1: 0.5})
    counters = "Ganak counts, s", "kbc counts, s"
    compilers = "d4 compiles, s", "tididi compiles, s", "kbc compiles, s"
    rows = tabulate("Plain instances", "standard/compile/*/*.xz", race, *compilers, *counters)
    compiling = ratios({name: (min(row[:2]), row[2]) for name, row in rows.items()})
    summarise("compiling", compiling, "standard compiling")
    counting = ratios({name: row[3:] for name, row in rows.items()})
    summarise("counting", counting, "standard counting")
    for kind in ("projected", "weighted"):
        tabulate(f"{kind.title()} instances", f"standard/{kind}/*.xz", race_to_count, *counters)
