"""The excluded pairs and the nogoods: they are true, they are stored, and they spare the search."""

import random
import struct
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from pysat.solvers import Solver

import kbc
from kbc._native import Entailer
from tests import logic
from tests.planning.test_backbones import partial


def lemmas_of(base):
    """Read the last table of the compiled part, from its end."""
    data = base._context.entailer.to_bytes()
    # The bounds follow their own number, start with 0, and end with the number of the items.
    words = struct.unpack(f"<{len(data) // 4}I", data)
    count = next(n for n in range(1, len(words)) if words[-n - 1 : -n + 1 or None] == (n, 0))
    bounds, items = words[-count:], words[-count - 1 - words[-1] : -count - 1]
    literals = [-(item // 2 + 1) if item % 2 else item // 2 + 1 for item in items]
    return [literals[start:end] for start, end in pairwise(bounds)]


def is_pairs(row):
    return len(row) > 2 and row[1] == -row[0]


@settings(max_examples=30)
@given(logic.samples())
@pytest.mark.parametrize("form", ["ddnnf", "partial"])
def test_the_pairs_are_those_that_no_model_has(form, sample):
    base = partial(sample.base()) if form == "partial" else sample.base().compile(form)
    reduction = base._context.entailer.reduction
    models = [
        {n if model[atom] else -n for n, atom in enumerate(base.atoms, 1)}
        for model in sample.models
    ]
    expected = {
        frozenset((a, b))
        for component in reduction.components
        for atoms in combinations(component.atoms, 2)
        for a in (atoms[0], -atoms[0])
        for b in (atoms[1], -atoms[1])
        if not any({a, b} <= model for model in models)
    }
    stored = {frozenset((row[0], b)) for row in filter(is_pairs, lemmas_of(base)) for b in row[2:]}
    assert stored == expected


@cache
def trained():
    """Clauses whose circuit is large enough to be trained on, and their compiled base."""
    rng = random.Random(0)
    clauses = logic.random_clauses(rng, 52, 104) + logic.random_clauses(rng, 52, 10, (2,))
    # These atoms only imply others, and so let a sample of choices leave much open.
    clauses += [[-atom, rng.choice((1, -1)) * rng.randint(1, 52)] for atom in range(53, 130)]
    return clauses, kbc.from_clauses(clauses).compile("ddnnf")


@cache
def long_queries():
    """Clauses and whether they are entailed. The entailed ones come in a run, and then mixed."""
    (clauses, _), rng, queries = trained(), random.Random(1), []
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        for _ in range(3000):
            clause = [rng.choice((a, -a)) for a in rng.sample(range(1, 130), rng.randint(3, 14))]
            queries.append((clause, not solver.solve([-x for x in clause])))
    return sorted(queries[:1500], key=lambda query: query[1]) + queries[1500:]


def test_the_nogoods_follow_from_the_clauses():
    clauses, base = trained()
    rows = lemmas_of(base)
    nogoods = rows[max(i for i, row in enumerate(rows) if is_pairs(row)) + 1 :]
    assert len(nogoods) > 10
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        assert not any(solver.solve([-x for x in clause]) for clause in nogoods)


def test_what_the_solver_learns_changes_no_answer(tmp_path):
    _, base = trained()
    base.save(tmp_path / "a.kbc")
    loaded = kbc.load(tmp_path / "a.kbc")
    clauses, expected = map(list, zip(*long_queries(), strict=True))
    assert 300 < sum(expected) < 2500
    for each in (base, loaded, loaded):
        assert list(map(each.entails_clause, clauses)) == expected
    assert loaded.entails_clauses(clauses).tolist() == expected
    assert loaded.sample(3, seed=1) == kbc.load(tmp_path / "a.kbc").sample(3, seed=1)
    assert loaded._context.entailer.to_bytes() == base._context.entailer.to_bytes()


def test_a_row_of_pairs_is_checked_on_loading():
    data = bytearray(kbc.from_clauses([[1, 2], [2, 3]]).compile()._context.entailer.to_bytes())
    rows = lemmas_of(kbc.from_clauses([[1, 2], [2, 3]]).compile())
    assert is_pairs(rows[-1])
    struct.pack_into("<I", data, len(data) - 4 * (len(rows) + 3), 6)
    with pytest.raises(ValueError, match="a lemma is out of range"):
        Entailer.from_bytes(bytes(data))


@pytest.mark.threads
def test_threads_share_the_index():
    entailer = Entailer.from_bytes(trained()[1]._context.entailer.to_bytes())
    clauses, expected = zip(*long_queries(), strict=True)
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda _: tuple(map(entailer.entails_clause, clauses)), range(4))
        assert set(answers) == {expected}
