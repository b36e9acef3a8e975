"""Queries as text, from Python and in batches, against the better of two warm PySAT solvers.

The peer is handed lists of integers, so it is not charged for names or for text.
"""

import json
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import pages, sets
from tests.benchmarks.clauses import PEER_QUERIES, long_queries, peer_time, short_queries
from tests.benchmarks.measure import RUNS, Table, agree, figure, say, summarise, timed

QUERIES = {"short": 20_000, "long": 5_000}
# The verdict, by whether the facts entail the formula and whether they entail its negation.
VERDICTS = {(1, 0): "entailed", (0, 1): "refuted", (0, 0): "open", (1, 1): "inconsistent"}


class Workload:
    """Distinct clauses, in a round for warming up and then one for each run."""

    def __init__(self, name, base, kind):
        self.name, self.base = name, base
        make, size = short_queries if kind == "short" else long_queries, QUERIES[kind]
        clauses = make(base, RUNS * size + 200, random.Random(1))
        self.rounds = [clauses[:200], *(clauses[200 + run :: RUNS] for run in range(RUNS))]
        names = list(map(base._context.vocabulary.spell, base.atoms))
        self._spellings = ["", *names, *(f"!{each}" for each in reversed(names))]
        self.peer, self.entailed = self.by_peer(self.rounds)

    def by_peer(self, rounds):
        return peer_time(self.base, rounds[0], [each[:PEER_QUERIES] for each in rounds[1:]])

    def sides(self, clause):
        """A clause is `premise -> conclusion`."""
        return " & ".join(self._spellings[-x] for x in clause[:-1]), self._spellings[clause[-1]]

    def texts(self, clauses):
        return [" -> ".join(self.sides(clause)) for clause in clauses]

    def entails(self, base, most=None):
        def ask(clauses):
            texts, entails = self.texts(clauses), base.entails
            return timed(lambda: [entails(text) for text in texts])

        return self._time(ask, self.entailed, most)

    def query(self, base, verdicts, most=None):
        def ask(clauses):
            pairs, query = list(map(self.sides, clauses)), base.query
            return timed(lambda: [query(formula, given=given) for given, formula in pairs])

        return self._time(ask, verdicts, most)

    def two_calls(self):
        """The peer's seconds for a verdict, and the verdicts."""
        opposite = [[[*clause[:-1], -clause[-1]] for clause in each] for each in self.rounds]
        seconds, refuted = self.by_peer(opposite)
        pairs = (zip(*each, strict=True) for each in zip(self.entailed, refuted, strict=True))
        return self.peer + seconds, [[VERDICTS[pair] for pair in each] for each in pairs]

    def batch(self, compiled, folder):
        """Seconds for a line: the command on all the rounds, less the command on one line."""
        path, out = folder / "base.kbc", folder / "answers"
        compiled.save(path)
        texts = self.texts(clause for each in self.rounds[1:] for clause in each)

        def seconds(lines):
            (folder / "queries").write_text("\n".join(lines), "utf-8")
            command = [sys.executable, "-m", "kbc", "query", path, "--batch", folder / "queries"]
            with out.open("w") as answers:
                return timed(lambda: subprocess.run(command, stdout=answers, check=True))[0]

        one, many = zip(*((seconds(texts[:1]), seconds(texts)) for _ in range(RUNS)), strict=True)
        answers = map(json.loads, out.read_text().splitlines()[:PEER_QUERIES])
        agree(self.name, [each["verdict"] == "entailed" for each in answers], self.entailed[0])
        return (statistics.median(many) - statistics.median(one)) / (len(texts) - 1)

    def _time(self, ask, expected, most):
        ask(self.rounds[0])
        times = []
        for clauses, theirs in zip(self.rounds[1:], expected, strict=True):
            seconds, answers = ask(clauses[:most])
            agree(self.name, answers[:PEER_QUERIES], theirs)
            times.append(seconds / len(answers))
        return statistics.median(times)


CALLS = {
    "short text": "a short `entails`",
    "long text": "a long `entails`",
    "uncompiled": "a short `entails`, not compiled",
    "batch": "a line of a batch",
    "given": "`query` with facts",
    "uncompiled given": "`query` with facts, not compiled",
}


def measure(name, base, compiled, folder):
    """Each kind of call, with the peer's seconds and kbc's."""
    short, long = (Workload(name, base, kind) for kind in QUERIES)
    both, verdicts = short.two_calls()
    return {
        "short text": (short.peer, short.entails(compiled)),
        "batch": (short.peer, short.batch(compiled, folder)),
        "uncompiled": (short.peer, short.entails(base, PEER_QUERIES)),
        "given": (both, short.query(compiled, verdicts)),
        "uncompiled given": (both, short.query(base, verdicts, PEER_QUERIES)),
        "long text": (long.peer, long.entails(compiled)),
    }


def run():
    bases = sets.compiled_config()
    with tempfile.TemporaryDirectory() as folder:
        times = {name: measure(name, *each[:2], Path(folder)) for name, each in bases.items()}

    def microseconds(name, *kinds):
        return [1e6 * times[name][kinds[0]][0], *(1e6 * times[name][kind][1] for kind in kinds)]

    headings = "PySAT, µs", "compiled, µs", "batch line, µs", "not compiled, µs"
    table = Table("Short formulas", "base", *headings, "compiling, s", "queries that pay for it")
    paying = {}
    for name, (_, compiled, seconds) in bases.items():
        theirs, ours = times[name]["short text"]
        paying[name] = seconds / (theirs - ours) if theirs > ours else float("inf")
        spent = seconds if compiled.complete else f"partial after {figure(seconds)}"
        table.row(
            name, *microseconds(name, "short text", "batch", "uncompiled"), spent, paying[name]
        )
    worst = max(paying, key=paying.get)
    mean = statistics.geometric_mean(paying.values())
    most = f"{figure(paying[worst])} ({worst})"
    say(f"\nCompiling pays for itself after {figure(mean)} short queries, and at worst {most}.")

    headings = (
        "PySAT, two calls, µs",
        "`query`, µs",
        "not compiled, µs",
        "PySAT, long, µs",
        "long, µs",
    )
    table = Table("Verdicts under facts, and long formulas", "base", *headings)
    for name in bases:
        table.row(
            name, *microseconds(name, "given", "uncompiled given"), *microseconds(name, "long text")
        )
    for kind, call in CALLS.items():
        ratios = {name: each[kind][0] / each[kind][1] for name, each in times.items()}
        summarise(call, ratios, kind if kind in pages.HEADLINES else None)
