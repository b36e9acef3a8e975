"""The d-DNNF against its definition, against the BDD, and under its limits."""

import random

import numpy as np
import pytest
from hypothesis import given
from pysat.solvers import Minisat22

import kbc
from kbc import _native
from kbc.budget import UNLIMITED
from kbc.formats.nnf.smoothing import branches_of
from tests import corpus, logic
from tests.corpus import each


@given(logic.samples())
def test_it_is_a_decision_dnnf(sample):
    for table in sample.base().compile("ddnnf")._context.entailer.tables:
        mentioned = []
        for row in list(table)[1:]:
            branches = list(branches_of(row))
            assert len(branches) == 1 or [b[0][0] for b in branches] == [row[2], -row[2]]
            each_branch = [
                [*map(abs, literals), *(v for child in children for v in mentioned[child])]
                for literals, children in branches
            ]
            assert all(len(set(variables)) == len(variables) for variables in each_branch)
            mentioned.append(set().union(*each_branch))


def clusters(rng):
    """Tight knots, loosely tied: many components, many of them without a model under a choice."""
    clauses = []
    for start in range(0, 48, 12):
        knot = logic.random_clauses(rng, 12, rng.randint(30, 48))
        for clause in knot:
            clauses.append([x + start if x > 0 else x - start for x in clause])
            if rng.random() < 0.3:
                clauses[-1].append(rng.choice((1, -1)) * rng.randint(49, 53))
    return clauses + logic.random_clauses(rng, 53, 4)


def test_larger_bases_against_the_bdd():
    for seed in range(12):
        rng = random.Random(seed)
        clauses = clusters(rng) if seed % 2 else logic.random_clauses(rng, 32, 90, (2, 3, 3, 3, 4))
        base = kbc.from_clauses(clauses, 53)
        ours, bdd = base.compile("ddnnf"), base.compile("bdd")
        assert ours.count_each() == bdd.count_each()
        for cube in logic.random_clauses(rng, 53, 50, (1, 3, 9)):
            assert ours.count_assuming(cube) == bdd.count_assuming(cube)


@pytest.mark.parametrize("seed", range(10))
def test_learning_and_a_tiny_cache_do_not_change_counts(seed):
    rng = random.Random(seed)
    clauses = logic.random_clauses(rng, 70, 295) if seed % 2 else clusters(rng) + clusters(rng)[::4]
    with Minisat22(bootstrap_with=clauses) as solver:
        expected = sum(1 for _ in zip(solver.enum_models(), range(5000), strict=False))
    base = kbc.from_clauses(clauses)
    assert min(base.count(), 5000) == expected
    reduction, budget = base.compile("ddnnf")._context.entailer.reduction, kbc.Budget()
    tables = [
        _native.compile_ddnnf(c.cnf, None, [], UNLIMITED, 300, 1 << 30, budget)[0]
        for c in reduction.components
    ]
    assert _native.Counter(reduction, 4, tables, None, budget).count([], None) == base.count()


@pytest.mark.parametrize("form", ["ddnnf", "prime"])
@pytest.mark.parametrize("rows", [3, 600, 20_000])
def test_batches_of_any_size_agree_with_single_queries(form, rows):
    rng = random.Random(rows)
    fast = kbc.from_clauses(logic.random_clauses(rng, 60, 235), 64).compile(form, index=False)
    queries = logic.random_clauses(rng, 64, rows, (4,))
    expected = [fast.entails_clause(query) for query in queries]
    assert fast.entails_clauses(np.array(queries)).tolist() == expected
    with pytest.raises(kbc.InputError):
        fast.entails_clauses(np.array([*queries, [65] * 4], np.int32))


def test_a_long_chain_stays_small():
    fast = kbc.from_clauses([[-n, n + 1] for n in range(1, 20_000)]).compile("ddnnf")
    assert fast.count() == 20_001
    assert len(fast._context.entailer.to_bytes()) < 20_000_000


def test_auto_prefers_a_circuit_unless_only_a_cover_is_small():
    assert kbc.parse("a | b | c").compile().form == "ddnnf"
    horn = [
        [-abs(a), -abs(b), abs(c)] for a, b, c in logic.random_clauses(random.Random(0), 400, 900)
    ]
    fast = kbc.from_clauses(horn).compile(timeout=2)
    assert (fast.form, fast.complete) == ("carver", True)


@each("**/*.cnf", "**/*.dimacs", having="backbone_true", too_slow=("uf250", "ais12"))
def test_known_backbones(path):
    backbone, answers = kbc.load(path).backbone(), corpus.answers(path)
    assert len(backbone.true) == answers["backbone_true"]
    assert len(backbone.false) == answers["backbone_false"]


@each("**/*.cnf", "**/*.dimacs", having="count")
def test_known_counts(path):
    fast, answers = kbc.load(path).compile("ddnnf"), corpus.answers(path)
    assert str(fast.count()) == answers["count"]
    if "backbone_true" in answers:
        backbone = fast.backbone()
        assert len(backbone.true) == answers["backbone_true"]
        assert len(backbone.false) == answers["backbone_false"]
