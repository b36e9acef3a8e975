"""The engines of `solve`, against truth tables and against clause learning."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.solving import engines
from tests import corpus, logic
from tests.degenerate import every_degenerate_base

COMPLETE = [{"engine": name} for name in ("cdcl", "dp", "dp-tsat", "dpc", "mac")]
COMPLETE.append({"engine": "mac", "sac": True})
LOCAL = [{"engine": name} for name in engines.LOCAL_ENGINES]


def each(methods):
    return pytest.mark.parametrize(
        "method", methods, ids=lambda method: "-".join(map(str, method.values()))
    )


with_and_without_symmetry = pytest.mark.parametrize(
    "symmetry", [False, pytest.param(True, marks=logic.needs_igraph)]
)


@each(COMPLETE + LOCAL)
@with_and_without_symmetry
@given(st.one_of(logic.samples(), logic.counting_samples()))
def test_against_truth_tables(method, symmetry, sample):
    symmetry = symmetry and method["engine"] != "tsat-gates"
    solution = sample.base().solve(symmetry=symmetry, **method)
    if method in LOCAL:
        assert solution.satisfiable is not False
    else:
        assert solution.satisfiable == bool(sample.models)
    assert solution.model in (sample.models if solution.satisfiable else [None])


@each(COMPLETE)
@with_and_without_symmetry
@every_degenerate_base
def test_degenerate_bases(method, symmetry, text, atoms, models):
    assert kbc.parse(text).solve(symmetry=symmetry, **method).satisfiable == bool(models)


@each(LOCAL)
@every_degenerate_base
def test_local_search_on_degenerate_bases(method, text, atoms, models):
    assert kbc.parse(text).solve(**method).satisfiable is (True if models else None)


@each(COMPLETE[1:])
def test_against_clause_learning(method):
    bases = [kbc.generate("random", 30, seed=seed, format="dimacs") for seed in range(25)]
    bases += [kbc.generate("random", 60, 62, width=2, seed=seed) for seed in range(10)]
    for seed, (density, tightness) in product(range(8), [(0.2, 0.55), (0.5, 0.35)]):
        bases.append(kbc.generate("csp", 14, 4, density=density, tightness=tightness, seed=seed))
    expected = [base.is_consistent() for base in bases]
    assert 10 < sum(expected) < len(bases) - 10
    assert [base.solve(**method).satisfiable for base in bases] == expected


@each(LOCAL)
def test_local_search_finds_models_repeatably(method):
    base = kbc.generate("random", 80, 300, seed=1)
    one, again, other = (base.solve(seed=seed, **method) for seed in (1, 1, 2))
    assert one.satisfiable
    assert one == again != other
    flips = kbc.generate("pigeonhole", 6).solve(tries=3, flips=7, **method).stats["flips"]
    # With dependencies, a step also flips what it implies.
    assert flips >= 21 if method["engine"] == "tsat-deps" else flips == 21


@each(LOCAL[2:])
@given(st.one_of(logic.samples(), logic.counting_samples()))
def test_the_structured_searches_find_a_model_of_a_small_base(method, sample):
    assert sample.base().solve(**method).satisfiable is (True if sample.models else None)


def test_a_search_on_gates_needs_no_helpers():
    atoms = ", ".join(f"x{n}" for n in range(200))
    base = kbc.parse(f"count({atoms}) = 190")
    assert sum(base.solve(engine="tsat-gates", tries=1, flips=300).model.values()) == 190
    with pytest.raises(kbc.InputError, match="breaks no symmetry"):
        base.solve(engine="tsat-gates", symmetry=True)


def test_a_flip_takes_a_chain_of_equivalences_along():
    chain = [[sign * n, -sign * (n + 1)] for n in range(1, 500) for sign in (1, -1)]
    base = kbc.from_clauses(chain)
    assert base.solve(engine="tsat-deps", tries=1, flips=2).satisfiable
    assert not base.solve(engine="tsat", tries=1, flips=2).satisfiable


def test_model_partition_skips_what_does_not_matter():
    easy = [[s * (3 * i + 1), s * (3 * i + 2), s * (3 * i + 3)] for i in range(40) for s in (1, -1)]
    hard = [[x + 120 if x > 0 else x - 120 for x in c] for c in logic.pigeonhole(3)]
    stats = kbc.from_clauses(easy * 9 + hard).solve(engine="dp").stats
    assert stats["partition_cuts"] >= 40
    assert stats["decisions"] < 200


def test_mac_solves_a_ring_by_elimination_alone():
    ring = "var c(i in 0..8) in 1..{}\ne(i in 0..8): c(i) != c((i + 1) % 9)"
    for colours in (2, 3, 70):
        solution = kbc.parse(ring.format(colours)).solve(engine="mac")
        assert (solution.satisfiable, solution.stats["decisions"]) == (colours > 2, 0)
        assert solution.stats["doubletons"] >= 7


def test_weights_beyond_a_machine_word():
    base = kbc.parse(f"{10**30}*count(a) + {10**30 + 1}*count(b) = {10**30 + 1}")
    assert base.solve(engine="dpc").model == {"a": False, "b": True}


@each(COMPLETE)
def test_facts_markers_and_the_time_limit(method):
    base = kbc.parse("a unless ab_R1\nb | c\nvar x in 1..3")
    assert base.solve(["!b", "x > 2"], **method).model == {"a": True, "b": False, "c": True, "x": 3}
    assert base.solve("!a", **method).satisfiable is False
    assert kbc.generate("pigeonhole", 16).solve(timeout=0.1, **method).satisfiable is None


@pytest.mark.parametrize(
    "text", ["a & !b", "p cnf 2 2\n1 0\n-2 0", "var x in 1..2", "count(a, b) = 1"]
)
def test_a_wrong_model_is_never_given(monkeypatch, text):
    monkeypatch.setattr(
        engines, "clause_learning", lambda *_: engines.EngineResult(True, {1, 2}, {})
    )
    with pytest.raises(kbc.Error, match="breaks a rule"):
        kbc.parse(text).solve()


def test_competition_output(cli):
    outcome = cli("solve -", b"p cnf 3 3\n1 0\n-2 0\n3 2 0\n")
    assert (outcome.status, outcome.out.splitlines()[1:]) == (10, ["s SATISFIABLE", "v 1 -2 3 0"])
    assert cli("solve -", b"var x in 1..2\nx > 1").out.endswith("v -1 2 0\nc true: x = 2\n")
    outcome = cli("solve - --timeout 0", b"a\n" * 1000)
    assert (outcome.status, outcome.out.splitlines()[-1]) == (0, "s UNKNOWN")
    for mistake in ("--engine best", "--sac", "--flips 3", "--engine tsat --tries 0"):
        assert cli(f"solve - {mistake}", b"a").status == 2


@corpus.each("satlib/aim/aim-50-*", "satlib/jnh/jnh[12].cnf", "satlib/hole/hole6.cnf")
def test_real_files(path):
    base, methods = kbc.load(path), COMPLETE if "aim" in path.name else COMPLETE[:4]
    assert {base.solve(**m).satisfiable for m in methods} == {corpus.answers(path)["consistent"]}
