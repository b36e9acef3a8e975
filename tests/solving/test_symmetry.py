"""Symmetries and their breaking, against all permutations and against published numbers."""

from itertools import permutations, product
from math import factorial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.solving import engines
from kbc.solving.symmetry import graph
from kbc.solving.symmetry.signed import images_below
from tests import logic
from tests.benchmarks.sets import veiled_pigeons
from tests.degenerate import every_degenerate_base

pytestmark = logic.needs_igraph


def renamed(formula, images):
    if not isinstance(formula, tuple):
        return images.get(formula, formula) if isinstance(formula, str) else formula
    start = 4 if formula[0] == "sum" else 1
    return (*formula[:start], *(renamed(each, images) for each in formula[start:]))


@st.composite
def symmetric_clauses(draw, negations=False, variables=6):
    """A few clauses with all their images under one or two permutations."""
    rng, atoms = draw(logic.randoms), range(1, variables + 1)
    maps = []
    for _ in range(rng.randint(1, 2)):
        moved = rng.sample(atoms, rng.randint(2, variables))
        images = [
            x * rng.choice((1, -1) if negations else (1,)) for x in rng.sample(moved, len(moved))
        ]
        maps.append({s * x: s * y for x, y in zip(moved, images, strict=True) for s in (1, -1)})
    clauses = [
        frozenset(c) for c in logic.random_clauses(rng, variables, rng.randint(1, 4), (2, 3, 3))
    ]
    for clause in clauses:
        clauses += {frozenset(m.get(x, x) for x in clause) for m in maps} - set(clauses)
    return list(dict.fromkeys(clauses))


def group_of(clauses):
    maps = (
        {s * x: s * y for x, y in enumerate(p, 1) for s in (1, -1)}
        for p in permutations(range(1, 7))
    )
    return [m for m in maps if all(frozenset(map(m.get, c)) in clauses for c in clauses)]


@given(symmetric_clauses(), st.sampled_from([(1, 2, 3, 4, 5, 6), (1, 2, 3, 4)]))
def test_against_all_permutations(clauses, over):
    base, group = kbc.from_clauses(clauses, 6), group_of(set(clauses))
    found = base.symmetry()
    assert found.order == len(group)
    orbits = {frozenset(f"x{m[x]}" for m in group) for x in range(1, 7)}
    assert set(map(frozenset, found.orbits)) == {orbit for orbit in orbits if len(orbit) > 1}
    swaps = {frozenset(f"x{x}" for x in range(1, 7) if m[x] != x) for m in group}
    pairs = {frozenset(pair) for each in found.interchangeable for pair in permutations(each, 2)}
    assert pairs == {swap for swap in swaps if len(swap) == 2}

    kept, names = [m for m in group if all(m[x] in over for x in over)], [f"x{x}" for x in over]

    def class_of(model):
        return min(sorted(m[x] for x in over if model[f"x{x}"]) for m in kept)

    listed = sorted(map(class_of, base.models_up_to_symmetry(over=names)))
    assert list(map(tuple, listed)) == sorted({tuple(class_of(m)) for m in base.models(over=names)})


@pytest.mark.parametrize("engine", ["cdcl", "dp", "dp-tsat", "dpc", "mac"])
@given(symmetric_clauses(negations=True, variables=8))
def test_breaking_keeps_satisfiability(engine, clauses):
    base = kbc.from_clauses(clauses, 8)
    assert base.solve(engine=engine, symmetry=True).satisfiable == base.is_consistent()


@given(logic.counting_samples(), st.permutations(logic.ATOMS))
def test_rules_with_their_images_have_that_symmetry(sample, order):
    images, rules, group = dict(zip(logic.ATOMS, order, strict=True)), list(sample.rules[:2]), []
    power = images
    while power not in group:
        group.append(power)
        power = {atom: images[image] for atom, image in power.items()}
    whole = logic.Sample(tuple(renamed(rule, each) for each in group for rule in rules))
    assert whole.base().symmetry().order % len(group) == 0
    listed = list(whole.base().models_up_to_symmetry())
    assert all(model in whole.models for model in listed)
    assert {sum(m.values()) for m in listed} == {sum(m.values()) for m in whole.models}
    for engine in ("cdcl", "dpc"):
        assert whole.base().solve(engine=engine, symmetry=True).satisfiable == bool(whole.models)


@pytest.mark.parametrize(
    ("text", "order", "classes"),
    [
        ("a -> b", 1, 3),
        ("a ^ b ^ c ^ d", 24, 2),
        ("atmost(2, a, b, c, d, e, f, g, h, i, j)", factorial(10), 3),
        ("2*count(a, b) + count(c, d) >= 3", 4, 5),
        ("(a & b) | (d & c)", 8, 3),
        ("var x, y, z in 1..3\nx != y\ny != z\nz != x", 36, 1),
        ("a unless ab_R1\nb unless ab_R2", 1, 1),
    ],
)
def test_rules_keep_their_symmetries(text, order, classes):
    base = kbc.parse(text)
    assert (base.symmetry().order, len(list(base.models_up_to_symmetry()))) == (order, classes)


def test_published_numbers_of_classes():
    assert len(list(kbc.generate("queens", 8).models_up_to_symmetry())) == 12
    assert len(list(kbc.generate("schur", 13).models_up_to_symmetry())) == 3
    graphs = "atoms " + ", ".join(f"e{a}{b}" for a in range(5) for b in range(a))
    paths = (
        f"(e{max(a, b)}{min(a, b)} & e{max(b, c)}{min(b, c)}) -> e{max(a, c)}{min(a, c)}"
        for a, b, c in permutations(range(5), 3)
    )
    assert (
        len(list(kbc.parse("\n".join([graphs, *paths])).models_up_to_symmetry())) == 7
    )  # partitions of 5


@pytest.mark.parametrize("seed", range(4))
def test_hidden_rows_are_recognised(seed):
    base = kbc.generate("pigeonhole", 14, shuffle=True, format="dimacs", seed=seed)
    found = base.symmetry()
    assert found.order == factorial(14) * factorial(13)
    assert [(len(rows), len(rows[0])) for rows in found.rows] == [(14, 13), (13, 14)]
    for engine in ("cdcl", "dp", "dpc"):
        solution = base.solve(engine=engine, symmetry=True)
        assert solution.satisfiable is False
        assert solution.stats["conflicts"] < 2000


def test_a_large_graph_goes_to_another_process(monkeypatch):
    monkeypatch.setattr(graph, "_MOST_VERTICES_IN_PROCESS", 0)
    assert kbc.generate("pigeonhole", 4).symmetry().order == 24 * 6


@every_degenerate_base
def test_degenerate_bases(text, atoms, models):
    base = kbc.parse(text)
    classes = len(list(base.models_up_to_symmetry()))
    assert classes <= models <= classes * base.symmetry().order


def test_the_command_line(cli, monkeypatch):
    found = cli("info - --symmetry --json", b"a | b | c\n!c | d").json["symmetry"]
    assert (found["order"], found["interchangeable"]) == ("2", [["a", "b"]])
    assert len(cli("models - --up-to-symmetry --given !c --json", b"a | b | c").json["models"]) == 2
    monkeypatch.setattr(graph, "find_spec", lambda _: None)
    assert "pip install igraph" in cli("solve - --symmetry", b"a").err


def signed_group_of(clauses, variables):
    atoms = range(1, variables + 1)
    maps = (
        {s * x: s * sign * y for x, y, sign in zip(atoms, p, signs, strict=True) for s in (1, -1)}
        for p in permutations(atoms)
        for signs in product((1, -1), repeat=variables)
    )
    unused = set(atoms) - {abs(x) for clause in clauses for x in clause}
    maps = (m for m in maps if all(m[x] > 0 for x in unused))
    return [m for m in maps if all(frozenset(map(m.get, c)) in clauses for c in clauses)]


@given(symmetric_clauses(negations=True, variables=4))
def test_negations_against_all_signed_permutations(clauses):
    found, group = kbc.from_clauses(clauses, 4).symmetry(), signed_group_of(set(clauses), 4)
    assert found.order_with_negations == len(group)
    orbits = {frozenset(m[x] for m in group) for x in range(1, 5)}
    mixed = {frozenset({o, frozenset(-x for x in o)}) for o in orbits if min(o) < 0 < max(o)}
    shown = [[int(x.replace("!x", "-").strip("x")) for x in orbit] for orbit in found.negating]
    assert len(shown) == len(mixed)
    assert {frozenset({frozenset(o), frozenset(-x for x in o)}) for o in shown} == mixed
    rest = [(list(clause), [1] * len(clause), 1) for clause in clauses]
    literal = min(clauses[0])
    assert set(images_below(literal, rest, kbc.Budget())) == {m[literal] for m in group}


def test_info_shows_symmetries_that_negate(cli):
    outcome = cli("info - --symmetry", b"a | b | !c")
    assert "2; with negations, 6" in outcome.out
    found = cli("info - --symmetry --json", b"a | b | !c").json["symmetry"]
    assert (found["order_with_negations"], found["negating"]) == ("6", [["a", "b", "!c"]])


def test_strong_cycles_refute_ramsey_on_17_vertices():
    solution = kbc.generate("ramsey", 17).solve(engine="dpc", symmetry=True)
    assert solution.satisfiable is False
    assert solution.stats["decisions"] < 27_000  # the paper's steps


@pytest.mark.parametrize("engine", ["dp", "dpc"])
@pytest.mark.parametrize("has_a_way_out", [False, True])
def test_symmetries_that_appear_only_below_the_root(monkeypatch, engine, has_a_way_out):
    clauses = veiled_pigeons(9, has_a_way_out)
    base = kbc.from_clauses(clauses)
    assert base.symmetry().order_with_negations == 1
    found = base.solve(engine=engine, symmetry=True)
    monkeypatch.setattr(engines, "images_below", lambda literal, *_: [literal])
    without = base.solve(engine=engine, symmetry=True)
    assert found.satisfiable == without.satisfiable == has_a_way_out
    assert has_a_way_out or 3 * found.stats["decisions"] < without.stats["decisions"]
