"""Lint against a loop over a warm PySAT solver and against `check`; diff against compiling."""

import random
import tempfile
from itertools import groupby, pairwise
from pathlib import Path

from pysat.solvers import Solver

import kbc
from tests import corpus
from tests.benchmarks import sets
from tests.benchmarks.clauses import PEERS
from tests.benchmarks.measure import Table, agree, median_time, summarise, timed
from tests.linting.policies import policy

SAMPLE = 300
KINDS = ("dead", "false-optional", "redundant")


def by_pysat(base, solver_name):
    """Seconds for all the questions, from a sample of each kind; and the sample's answers."""
    context, rng = base._context, random.Random(0)
    theory, tree, number = context.theory, context.loaded.tree, context.vocabulary.number
    clauses, first = list(theory.cnf), theory.cnf.definition_count
    own = {}
    for rule, clause in zip(theory.owners, clauses[first:], strict=True):
        own.setdefault(rule, []).append(clause)
    rules = [rule for rule in own if rule >= tree.rule_count]
    cubes = {("dead", name): [number(name)] for name in base.atoms}
    for name, feature in tree.features.items():
        if feature.is_optional:
            cubes["false-optional", name] = [number(feature.parent), -number(name)]
    answers, total = {}, 0
    with Solver(name=solver_name, bootstrap_with=clauses) as solver:
        asked = rng.sample(list(cubes), min(SAMPLE, len(cubes)))
        seconds, found = timed(lambda: [not solver.solve(cubes[key]) for key in asked])
        total += seconds * len(cubes) / len(asked)
        answers |= zip(asked, found, strict=True)
    # Only the sample gets selectors, which is far cheaper for the peer than one for every rule.
    asked = rng.sample(rules, min(SAMPLE, len(rules)))
    on = {rule: theory.cnf.variables + 1 + place for place, rule in enumerate(asked)}
    guarded = [[*c, -on[r]] if r in on else c for r, some in own.items() for c in some]
    with Solver(name=solver_name, bootstrap_with=clauses[:first] + guarded) as solver:
        questions = [
            [[*(-x for x in clause), *(on[r] for r in asked if r != rule)] for clause in own[rule]]
            for rule in asked
        ]
        seconds, found = timed(lambda: [not any(map(solver.solve, each)) for each in questions])
        total += seconds * len(rules) / max(1, len(asked))
    names = (("redundant", theory.rules[rule].name) for rule in asked)
    return total, answers | dict(zip(names, found, strict=True))


def anomalies():
    table, ratios = Table("Anomalies", "base", "findings", "PySAT, s", "kbc, s", "ratio"), {}
    config = sets.config()
    models = {
        f"{path.stem.split('_')[0]}.uvl": kbc.load(path)
        for path in corpus.files("uvl/[BFa]*_*.uvl")
    }
    for name, base in (config | models).items():
        theirs, expected = min((by_pysat(base, peer) for peer in PEERS), key=lambda run: run[0])
        ours, findings = median_time(lambda b=base: list(b.lint(select=KINDS, explain=False)))
        found = {(finding.kind, finding.subject) for finding in findings}
        # kbc leaves out on purpose some of what the peer finds, but never a redundant clause.
        agree(name, [key for key in found if expected.get(key) is False], [])
        if name in config:
            agree(
                name,
                [k for k, v in expected.items() if v and k[0] == "redundant" and k not in found],
                [],
            )
            ratios[name] = theirs / ours
        table.row(name, len(findings), theirs, ours, theirs / ours)
    summarise("the config set", ratios, "lint")


def situations():
    headings = "rules", "`check`, ms", "`lint`, ms", "ratio", "`lint`, µs a rule"
    table = Table("Impossible situations", *headings)
    with tempfile.TemporaryDirectory() as folder:
        for rules in (500, 1500, 5000, 15_000):
            text, planted = policy(rules)
            path = Path(folder, "policy.kb")
            path.write_text(text)
            check, _ = median_time(lambda p=path: kbc.load(p).check(), 7)
            lint, found = median_time(lambda p=path: list(kbc.load(p).lint(select="impossible")), 7)
            agree(f"{rules} rules", {frozenset(s) for f in found for s in f.situations}, planted)
            table.row(rules, 1e3 * check, 1e3 * lint, lint / check, 1e6 * lint / rules)


def differences():
    headings = "old", "new", "relation", "compiling both, s", "`diff`, s", "ratio"
    table, ratios = Table("Consecutive versions", *headings), {}
    for _, paths in groupby(corpus.files("standard/histories/*"), lambda p: p.name.split("_")[0]):
        for pair in pairwise(paths):
            old, new = map(kbc.load, pair)
            names = [
                f"{path.name.split('_')[0]} {path.name.split('-', 1)[1][:10]}" for path in pair
            ]
            theirs, (before, after) = median_time(lambda o=old, n=new: (o.compile(), n.compile()))
            ours, found = median_time(lambda o=old, n=new: o.diff(n))
            agree(names[1], before.count() - found.lost.count, after.count() - found.gained.count)
            ratios[names[1]] = theirs / ours
            table.row(*names, found.relation, theirs, ours, theirs / ours)
    summarise("`diff`", ratios)


def run():
    anomalies()
    situations()
    differences()
