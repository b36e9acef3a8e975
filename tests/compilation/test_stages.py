"""The compiler's stages for hard components, forced on small ones by a tiny unit of work."""

import random
from decimal import Decimal
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc import _native
from kbc.budget import UNLIMITED
from kbc.circuits.parts import Parts
from kbc.formats.nnf.smoothing import branches_of
from tests import logic

GATES = {
    "and": lambda g, a, b, c: [[-g, a], [-g, b], [g, -a, -b]],
    "xor": lambda g, a, b, c: [[-g, a, b], [-g, -a, -b], [g, -a, b], [g, a, -b]],
    "if": lambda g, a, b, c: [[-g, -a, b], [-g, a, c], [g, -a, -b], [g, a, -c]],
    "copy": lambda g, a, b, c: [[-g, a, b], [-g, a, -b], [g, -a, c], [g, -a, -c]],
    "half": lambda g, a, b, c: [[-g, a], [-g, b]],
}
UNITS = (2, 30, 500)


def netlist(rng, inputs, size, constraints):
    """Gates over earlier signals, some clauses over all of them, and the numbers shuffled."""
    clauses = logic.random_clauses(rng, size, constraints, (2, 3, 3, 4, min(size, 14)))
    for gate in range(inputs + 1, size + 1):
        signals = [x * rng.choice((1, -1)) for x in (gate, *rng.sample(range(1, gate), 3))]
        clauses += rng.choice(list(GATES.values()))(*signals)
    names = [0, *rng.sample(range(1, size + 1), size)]
    return [sorted({names[x] if x > 0 else -names[-x] for x in c}, key=abs) for c in clauses]


def models_of(clauses, size):
    rows = map(set, product(*((x, -x) for x in range(1, size + 1))))
    return [row for row in rows if all(not row.isdisjoint(clause) for clause in clauses)]


def cnf_of(clauses, size):
    return _native.Cnf(size, size, [], [x for c in clauses for x in (*sorted(c, key=abs), 0)])


def circuit(clauses, size, kept, counted, unit, effort=UNLIMITED):
    cnf, sizes = cnf_of(clauses, size), (1 << 26, 1 << 30)
    return _native.compile_ddnnf(cnf, kept, counted, effort, *sizes, kbc.Budget(), unit)[:2]


def listed(table, over):
    """Each way through the circuit, with its free atoms filled in. An overlap shows as a repeat."""
    terms = []
    for row in list(table)[1:]:
        terms.append(
            [
                [*literals, *(x for term in below for x in term)]
                for literals, children in branches_of(row)
                for below in product(*(terms[child] for child in children))
            ]
        )
    return sorted(
        sorted([*term, *rest])
        for term in (terms[-1] if terms else [])
        for rest in product(*((x, -x) for x in set(over).difference(map(abs, term))))
    )


def projected(models, over):
    return sorted(map(list, {tuple(sorted(x for x in m if abs(x) in over)) for m in models}))


@given(st.integers(0, 1 << 32))
def test_against_truth_tables(seed):
    rng = random.Random(seed)
    size = rng.randint(5, 10)
    clauses = netlist(rng, rng.randint(3, size), size, rng.randint(0, 2 * size))
    models, atoms = models_of(clauses, size), range(1, size + 1)
    for roles in ("k", "c", "kh", "ch", "kch"):
        drawn = {atom: rng.choice(roles) for atom in atoms}
        kept, counted = ([a for a in atoms if drawn[a] == role] for role in "kc")
        table, left = circuit(clauses, size, kept, counted, rng.choice(UNITS))
        assert set(kept) <= set(left) if counted else set(kept) == set(left)
        assert listed(table, left) == projected(models, left)
        assert len(projected(models, left)) == len(projected(models, kept + counted))


@pytest.fixture
def hurried(monkeypatch):
    """A switch, after which the compiler runs every stage and totals leave defined atoms out."""
    compile_ddnnf, count_whole = _native.compile_ddnnf, _native.count_whole

    def switch(unit):
        monkeypatch.setattr("kbc.efforts.WHOLE_FOR_A_COUNT", 0)
        monkeypatch.setattr("kbc.efforts.WHOLE_FOR_A_COUNT_PER_CLAUSE", 0)
        monkeypatch.setattr(
            _native, "compile_ddnnf", lambda *given, **more: compile_ddnnf(*given, unit, **more)
        )
        monkeypatch.setattr(_native, "count_whole", lambda *given: count_whole(*given, unit))

    return switch


def answers(clauses, size, seed):
    rng = random.Random(seed)
    base = kbc.from_clauses(clauses, size)
    over, fact = rng.sample(base.atoms, size // 2), rng.choice(base.atoms)
    weights = {atom: rng.choice((0.25, 0.5, 2)) for atom in rng.sample(base.atoms, size // 4)}
    return [
        [base.count(), base.count(fact), base.count(over=over), base.count_each(over=over)],
        [base.weighted_count(weights), base.weighted_count(weights, fact, over=over)],
        [base.count_each(), kbc.from_clauses(clauses, size).compile("ddnnf").count_each()],
    ]


@pytest.mark.parametrize("seed", range(12))
def test_larger_bases_count_as_they_do_unprepared(seed, hurried):
    rng = random.Random(seed)
    size = rng.randint(50, 90)
    clauses = netlist(rng, rng.randint(12, 24), size, rng.randint(0, 30))
    with pytest.MonkeyPatch.context() as patch:
        plain = _native.compile_ddnnf
        patch.setattr("kbc.efforts.WHOLE_FOR_A_COUNT", UNLIMITED)
        patch.setattr(
            _native, "compile_ddnnf", lambda *given, **more: plain(*given, UNLIMITED, **more)
        )
        expected = answers(clauses, size, seed)
    hurried(UNITS[seed % 3])
    assert answers(clauses, size, seed) == expected


def test_rules_with_helpers(hurried):
    hurried(2)

    @given(logic.samples(), st.data())
    def check(sample, data):
        over = sorted(data.draw(st.sets(st.sampled_from(sample.atoms))))
        rows = {tuple(model[atom] for atom in over) for model in sample.models}
        heavy = sample.atoms[0]
        assert sample.base().count() == len(sample.models)
        assert sample.base().count(over=over) == len(rows)
        for weight in (3, -3):
            total = sum(weight if model[heavy] else 1 for model in sample.models)
            assert sample.base().weighted_count({heavy: weight, f"!{heavy}": 1}) == total

    check()


def multiplier(bits):
    """Rules for each sum and carry of a product. No circuit over all of them is small."""
    rules, row = [], [f"(a0 & b{j})" for j in range(bits)]
    for i in range(1, bits):
        carry, above, row = "false", [*row[1:], "false"], []
        for j in range(bits):
            x, y = f"(a{i} & b{j})", above[j]
            rules += [f"s{i}_{j} <-> ({x} ^ {y} ^ {carry})"]
            rules += [f"c{i}_{j} <-> ({x} & {y} | {carry} & ({x} | {y}))"]
            carry = f"c{i}_{j}"
            row.append(f"s{i}_{j}")
    return kbc.parse("\n".join(rules))


def test_a_netlist_is_counted_by_its_inputs():
    base = multiplier(16)
    assert base.count(timeout=20) == 2**32
    assert base.count("a0 | b3", timeout=60) == 3 * 2**30
    assert base.count(over=[a for a in base.atoms if a != "s9_9"], timeout=60) == 2**32
    assert base.weighted_count({"a1": 0.25, "b2": 0.5}, "a1", timeout=60) == Decimal(2**28)


def test_many_counts_earn_the_circuit(monkeypatch):
    compiled, reduce = [], Parts.__init__
    monkeypatch.setattr(Parts, "__init__", lambda *given: compiled.append(1) or reduce(*given))
    monkeypatch.setattr("kbc.efforts.WHOLE_FOR_A_COUNT", 0)
    monkeypatch.setattr("kbc.efforts.WHOLE_FOR_A_COUNT_PER_CLAUSE", 0)
    base = kbc.generate("random", 50, 120)
    expected = base.compile("ddnnf").count_each()
    assert {atom: base.count(atom) for atom in base.atoms} == expected
    assert 1 < len(compiled) < 20


def grid(side):
    cell = {(row, col): 1 + side * row + col for row in range(side) for col in range(side)}
    steps = [((r, c), (r + dr, c + dc)) for r, c in cell for dr, dc in ((0, 1), (1, 0))]
    return [[-cell[a], -cell[b]] for a, b in steps if b in cell]


def counted_row_by_row(side):
    counts = {row: 1 for row in range(1 << side) if not row & row << 1}
    for _ in range(side - 1):
        counts = {row: sum(n for last, n in counts.items() if not last & row) for row in counts}
    return sum(counts.values())


def test_a_grid_gets_the_same_circuit_each_time():
    tables = [list(circuit(grid(11), 121, None, [], 20_000)[0]) for _ in range(2)]
    assert tables[0] == tables[1]
    assert kbc.from_clauses(grid(11)).count() == counted_row_by_row(11)


def test_only_a_wide_component_is_split_into_cubes():
    wide = logic.random_clauses(random.Random(0), 60, 200)
    counts = [
        len(_native.split_into_cubes(cnf_of(clauses, size), 16, kbc.Budget()))
        for clauses, size in ((grid(12), 144), (wide, 60))
    ]
    assert counts == [1, 16]


def test_many_small_parts_take_little_work():
    """The effort allowed is a fixed multiple of their number, far below its square."""
    parts = 60_000
    clauses = [[1, 2 * n, 2 * n + 1] for n in range(1, parts + 1)]
    assert circuit(clauses, 2 * parts + 1, None, [], UNLIMITED, 300 * parts)[0].complete
