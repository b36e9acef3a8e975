"""Each cover against its definition."""

import random
from itertools import permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Minisat22

import kbc
from kbc import _native
from kbc.compilation.tractable import CLASSES, DEFAULT_CLASSES
from tests import logic
from tests.logic import agrees, assignments, clause_samples, needs_pyeda, samples

PAPER = [[1, 3, 4], [1, -2, 3], [1, 2, -3, -4], [-1, -2, -3, -4], [-1, 2, -3, 4]]


def models_of(clauses, variables):
    rows = product(*((v, -v) for v in range(1, variables + 1)))
    return {row for row in map(frozenset, rows) if all(row.intersection(c) for c in clauses)}


def is_in(name, clauses):
    def horn(flipped):
        return all(sum((x > 0) != (abs(x) in flipped) for x in c) <= 1 for c in clauses)

    def fits(halves):
        value = dict(zip(variables, halves, strict=True))
        return all(sum(value[x] if x > 0 else 2 - value[-x] for x in c) <= 2 for c in clauses)

    variables = {abs(literal) for clause in clauses for literal in clause}
    renamings = ({v for v, flip in row.items() if flip} for row in assignments(list(variables)))
    return {
        "horn": lambda: horn(set()),
        "reverse-horn": lambda: horn(variables),
        "binary": lambda: all(len(clause) <= 2 for clause in clauses),
        "renamable-horn": lambda: any(map(horn, renamings)),
        "q-horn": lambda: any(map(fits, product(range(3), repeat=len(variables)))),
    }[name]()


def under(clauses, literals):
    return [[x for x in c if -x not in literals] for c in clauses if not set(c) & set(literals)]


def parts(fast):
    entailer = fast._context.entailer
    return [
        (c.cnf, list(t))
        for c, t in zip(entailer.reduction.components, entailer.tables, strict=True)
    ]


def check_primes(sample, fast):
    members = list(fast.members())
    components = {member.component for member in members}

    def covered(model):
        return (
            fast.is_consistent()
            and agrees(fast.forced, model)
            and all(model[a] == (model[b] == same) for a, (b, same) in fast.equivalent.items())
            and all(
                any(agrees(m.values, model) for m in members if m.component == component)
                for component in components
            )
        )

    assert list(filter(covered, assignments(sample.atoms))) == sample.models
    for member in members if fast._context.entailer.tables else []:
        component = fast._context.entailer.reduction.components[member.component - 1]
        names = [fast.atoms[atom - 1] for atom in component.atoms]
        allowed = [{name: model[name] for name in names} for model in sample.models]
        for dropped in member.values:
            shorter = {atom: value for atom, value in member.values.items() if atom != dropped}
            assert any(agrees(shorter, row) and row not in allowed for row in assignments(names))
    assert len({(m.component, str(m)) for m in members}) == len(members)


@given(samples())
def test_primes_are_prime_over_the_atoms(sample):
    check_primes(sample, sample.base().compile("prime"))


def test_a_prime_that_fixes_no_subformula():
    fast = kbc.parse("(a & b) | (a & !b) | (c & d)").compile("prime")
    assert sorted(map(str, fast.members())) == ["a", "c & d"]


@needs_pyeda
@pytest.mark.parametrize("seed", range(4))
def test_minimized_primes(seed):
    clauses = logic.random_clauses(random.Random(seed), 6, 7)
    sample = logic.Sample(tuple(map(logic.as_formula, clauses)))
    small = sample.base().compile(minimize=True)
    check_primes(sample, small)
    assert small.minimized
    assert small.member_count <= sample.base().compile("prime").member_count


@given(clause_samples(), st.lists(st.sampled_from(list(CLASSES)), min_size=1, unique=True))
def test_carvers(sample, classes):
    for cnf, rows in parts(sample.base().compile(classes=classes)):
        models = models_of(cnf, cnf.variables)
        carvers = [set(row[1:]) for row in rows]
        for row, carver in zip(rows, carvers, strict=True):
            fitting = [name for name in classes if is_in(name, under(cnf, carver))]
            assert CLASSES[fitting[0]] == row[0]
            assert any(carver <= model for model in models)
            for dropped in carver:
                assert not any(is_in(name, under(cnf, carver - {dropped})) for name in classes)
        assert all(any(carver <= model for carver in carvers) for model in models)
        assert not any(a <= b for a, b in permutations(carvers, 2))


@given(logic.nested_samples(), st.sampled_from(list(CLASSES)[:3]))
def test_carvers_with_helpers_are_tractable_after_propagation(sample, name):
    for cnf, rows in parts(sample.base().compile(classes=[name])):
        for _, *carver in rows:
            assert all(abs(literal) <= cnf.atoms for literal in carver)
            rest = under(cnf, carver)
            while units := [clause[0] for clause in rest if len(clause) == 1]:
                rest = under(rest, units[:1])
            assert is_in(name, rest)


def hyper_implicant(cnf, row):
    model, extras = set(row[: cnf.variables]), iter(row[cnf.variables :])
    for clause in cnf:
        assert model.intersection(clause)
        false = [literal for literal in clause if literal not in model]
        kept = next(extras) if len(false) > 1 else next(iter(false), None)
        assert kept in (false or [None])
        yield [literal for literal in clause if literal in model or literal == kept]
    assert next(extras, None) is None


@given(clause_samples())
def test_hyper_implicants(sample):
    for cnf, rows in parts(sample.base().compile("hyper")):
        members = [list(hyper_implicant(cnf, row)) for row in rows]
        assert all(is_in("renamable-horn", member) for member in members)
        covered = [models_of(member, cnf.variables) for member in members]
        assert set().union(*covered) == models_of(cnf, cnf.variables)
        assert not any(a <= b for a, b in permutations(covered, 2))


@given(logic.randoms)
def test_classes_of_a_base(rng):
    clauses = logic.random_clauses(rng, 7, rng.randint(1, 9), (2, 2, 3, 4))
    expected = tuple(name for name in DEFAULT_CLASSES if is_in(name, clauses))
    assert kbc.from_clauses(clauses).classes() == expected


@given(logic.randoms, st.booleans())
def test_q_horn_carvers_answer_as_the_truth_table(rng, index):
    clauses = logic.random_clauses(rng, 7, rng.randint(6, 18), (2, 2, 3, 3))
    fast = kbc.from_clauses(clauses, 7).compile(classes="q-horn", index=index)
    models = models_of(clauses, 7)
    assert fast.count() == len(models)
    for clause in logic.random_clauses(rng, 7, 30, (1, 2, 3)):
        assert fast.entails_clause(clause) == all(model.intersection(clause) for model in models)


def test_q_horn_is_wider_than_the_others_and_off_by_default():
    base = kbc.from_clauses([[1, 2, 3], [-1, -2, 4], [1, -2, 5], [-1, 2, 6], [-3, 4], [-5, 6]])
    assert base.classes() == ()
    assert [str(member) for member in base.compile(classes="q-horn").members()] == ["true"]
    assert base.compile("carver").member_count > 1


def test_the_papers_examples():
    base = kbc.from_clauses(PAPER)
    assert base.count() == 10
    assert base.compile("prime").member_count in (6, 7)
    assert base.compile("hyper").member_count <= 3  # its proposition 3.4
    tractable = kbc.from_clauses([[-1, -2, -3, 4], [1, 2, 4]])
    assert [str(member) for member in tractable.compile("carver").members()] == ["true"]
    assert tractable.compile(classes="horn,binary").member_count > 1


def test_components_are_covered_apart():
    fast = kbc.parse("\n".join(f"a{i} | b{i} | c{i}" for i in range(50))).compile("prime")
    assert fast.member_count == 150


@pytest.mark.parametrize("form", logic.FORMS)
@pytest.mark.parametrize("seed", range(3))
def test_larger_bases_against_pysat(form, seed):
    rng = random.Random(seed)
    clauses = logic.random_clauses(rng, 45, 165)
    fast = kbc.from_clauses(clauses, 45).compile(form, index=False)
    queries = logic.random_clauses(rng, 45, 1500, (2, 4, 6, 8))
    with Minisat22(bootstrap_with=clauses) as solver:
        expected = [not solver.solve([-literal for literal in query]) for query in queries]
    assert fast.entails_clauses(queries).tolist() == expected
    assert len(set(expected)) == 2


@pytest.mark.parametrize("kind", range(3))
def test_a_cover_that_was_cut_short_only_witnesses(kind):
    rng = random.Random(1)
    base = kbc.from_clauses(logic.random_clauses(rng, 25, 70))
    whole = base.compile("prime")._context.entailer
    (component,) = whole.reduction.components
    options = (component.cnf, *[[1]] * (kind == 1), 2, kbc.Budget())
    table = (_native.prime_cover, _native.carver_cover, _native.hyper_cover)[kind](*options)
    assert not table.complete
    partial = _native.Entailer(whole.reduction, kind, [table], None)
    for query in logic.random_clauses(rng, 25, 500, (5,)):
        assert partial.entails_clause(query) == whole.entails_clause(query)
