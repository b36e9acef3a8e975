"""The path that most queries take, a complete form behind its index, on bases that are too large
for truth tables and for the index to have seen every model."""

import random
import warnings

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Minisat22

import kbc
from tests import logic
from tests.corpus import each


def questions(peer, atoms, rng, count):
    """Short random clauses, and long ones that just hit or just miss a model."""
    numbers, models = range(1, atoms + 1), []
    for _ in range(30):
        peer.set_phases([rng.choice((n, -n)) for n in numbers])
        assert peer.solve()
        models.append(peer.get_model()[:atoms])
    clauses = logic.random_clauses(rng, atoms, count, (1, 2, 3, 4))
    for _ in range(count):
        model = rng.choice(models)
        clause = [-x for x in rng.sample(model, rng.randint(2, min(len(model), 30)))]
        clauses.append([clause[0] * rng.choice((1, -1)), *clause[1:]])
    return clauses


def check(base, fast, clauses, rng, count):
    def text(literal):
        return "!" * (literal < 0) + f"x{abs(literal)}"

    assert fast.complete
    with Minisat22(bootstrap_with=clauses) as peer:
        asked = questions(peer, len(fast.atoms), rng, count)
        expected = [not peer.solve([-x for x in clause]) for clause in asked]
        assert set(expected) == {True, False}
        assert [fast.entails_clause(clause) for clause in asked] == expected
        padded = np.array([clause + [0] * (30 - len(clause)) for clause in asked], np.int32)
        assert fast.entails_clauses(padded).tolist() == expected
        for claim, *rest in asked[:: count // 20]:
            facts = [-x for x in rest]
            outcomes = peer.solve([*facts, claim]), peer.solve([*facts, -claim])
            verdict = ["inconsistent", "refuted", "entailed", "open"][2 * outcomes[0] + outcomes[1]]
            given = list(map(text, facts))
            assert fast.query(text(claim), given) == base.query(text(claim), given) == verdict


def product_line(rng, features):
    """A tree of features with groups, and some rules across it."""
    clauses = [[1]]
    for feature in range(2, features + 1):
        parent = rng.randint(max(1, feature - 12), feature - 1)
        clauses.append([-feature, parent])
        if rng.random() < 0.2:
            clauses.append([-parent, feature, feature - 1])
        if rng.random() < 0.2 and parent < feature - 1:
            clauses.append([-feature, 1 - feature])
    return clauses + [[-abs(a), b] for a, b in logic.random_clauses(rng, features, 12, (2,))]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["auto", *logic.FORMS])
def test_random_bases(folder, form, seed):
    rng, atoms = random.Random(seed), 55 if form in ("auto", "ddnnf") else 26
    clauses = logic.random_clauses(rng, atoms, 3 * atoms)
    base = kbc.from_clauses(clauses, atoms + 2)
    base.compile(form).save("a.kbc")
    check(base, kbc.load("a.kbc"), [*clauses, [atoms + 2, -atoms - 2]], rng, 500)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["auto", "bdd"])
def test_product_lines(form, seed):
    rng = random.Random(seed)
    clauses = product_line(rng, 400 if form == "auto" else 90)
    base = kbc.from_clauses(clauses)
    check(base, base.compile(form), clauses, rng, 500)


@each(
    "feature-models/emse/*",
    "feature-models/fmb/[aBeFpu]*",
    "daimler/sat/C1[67]*",
    "satlib/uf/uf100*",
    "satlib/flat/flat[35]0*",
)
def test_real_bases(path):
    """PySAT reads the file itself."""
    with warnings.catch_warnings(action="ignore", category=kbc.InputWarning):
        base = kbc.load(path)
    clauses = CNF(from_string=path.read_text("latin-1").partition("\n%")[0]).clauses
    check(base, base.compile("ddnnf"), clauses, random.Random(0), 200)
