"""Options without a circuit, checked against truth tables or a solver call for each literal."""

import logging
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product
from unittest import mock

import pytest
from hypothesis import given, settings
from pysat.solvers import Solver

import kbc
from kbc import _native
from kbc.budget import UNLIMITED
from kbc.compilation.builders import UNFINISHED
from tests import corpus, logic
from tests.benchmarks.sets import clauses_of, feature_model


def partial(base):
    """Compile as if no component had finished in time."""

    def unfinished(_, components, *__):
        return [UNFINISHED] * len(components)

    with mock.patch("kbc.compilation.compiler._tables", unfinished):
        return base.compile()


def clicks(rng, atoms, count):
    """Choices that grow, are taken back, and start afresh. They need not have a model."""
    chosen = []
    for _ in range(count):
        step = rng.random()
        if step < 0.15:
            chosen = []
        if step < 0.65 or not chosen:
            chosen = [*chosen, rng.choice((1, -1)) * rng.randint(1, atoms)]
        else:
            chosen = rng.sample(chosen, len(chosen) - 1)
        yield chosen


def by_solver(solver, atoms, chosen):
    literals = (sign * atom for atom in range(1, atoms + 1) for sign in (1, -1))
    return bytes(solver.solve([*chosen, literal]) for literal in literals)


def finder_of(base):
    is_compiled = isinstance(base, kbc.CompiledBase)
    context = base._context
    return _native.PossibleLiterals(context.entailer if is_compiled else context.theory.cnf)


@settings(max_examples=25)
@given(logic.samples(), logic.randoms)
def test_options_against_the_truth_table(sample, rng):
    base = sample.base()
    for each in (base, partial(base)):
        for _ in range(6):
            facts = logic.random_formula(rng, logic.ATOMS, 2)
            models = [model for model in sample.models if logic.holds(facts, model)]
            expected = {atom: sorted({model[atom] for model in models}) for atom in each.atoms}
            assert each.options(logic.text(facts)) == expected


@pytest.mark.parametrize(("seed", "is_compiled"), list(product(range(6), (False, True))))
def test_a_series_of_clicks_that_need_search(seed, is_compiled):
    rng = random.Random(seed)
    clauses = logic.random_clauses(rng, 50, 170) + logic.random_clauses(rng, 60, 12, (2,))
    base = kbc.from_clauses(clauses, 60)
    finder = finder_of(partial(base) if is_compiled and base.is_consistent() else base)
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        for chosen in clicks(rng, 60, 30):
            # Small efforts cut the work short at many places, and nothing wrong may be left behind.
            effort, is_finished = rng.choice((50, 1000, UNLIMITED)), False
            while not is_finished:
                is_finished, has_model, flags, _ = finder.find([chosen], effort, kbc.Budget())
                effort = min(effort * 3 // 2, UNLIMITED)
            assert (has_model, flags) == (solver.solve(chosen), by_solver(solver, 60, chosen))


def test_earlier_clicks_save_work():
    finder = finder_of(feature_model(1500, seed=1))

    def work(chosen):
        return finder.find([chosen], UNLIMITED, kbc.Budget())[3]

    first = work([700])
    assert work([700, -900]) < first / 2
    assert work([700]) < first / 10


def test_a_bank_of_wrong_models_changes_no_answer():
    base = kbc.from_clauses([[-1, 2], [-2, 3], [-1, -3, 4], [-4, -2, -1], [4, 5, 3]])
    other = _native.Presolver(kbc.from_clauses([[n] for n in range(1, 6)])._context.theory.cnf, 0)
    other.decide(kbc.Budget())
    reduction = _native.Reduction.unreduced(base._context.theory.cnf)
    entailer = _native.Entailer(
        reduction, partial(base)._context.entailer.form, [UNFINISHED], other
    )
    flags = _native.PossibleLiterals(entailer).find([[]], UNLIMITED, kbc.Budget())[2]
    assert list(flags) == [0, 1] + [1, 1] * 4


def test_a_large_base_gets_its_backbone_and_a_bank_before_the_last_try():
    clauses = clauses_of(feature_model(4200, seed=2))
    # A choice of one among many takes a model for each, so that mending takes over.
    clauses += [[-a, -b] for a, b in combinations(range(4202, 4262), 2)]
    # Atom 4201 is dead, but propagation does not show it.
    clauses += [[-4201, a, b] for a in (4000, -4000) for b in (4100, -4100)]
    base, stages = kbc.from_clauses(clauses), []

    def unfinished(form, components, *_):
        stages.append(form.name)
        return [UNFINISHED] * len(components)

    def fill_bank(presolver, budget, *effort):
        stages.append("bank")
        return fill(presolver, budget, 1_000_000)

    fill = _native.Presolver.fill_bank
    with (
        mock.patch("kbc.compilation.compiler._tables", unfinished),
        mock.patch.object(_native.Presolver, "fill_bank", fill_bank),
        mock.patch.object(_native.Entailer, "extend_index"),  # Its search would take seconds.
    ):
        fast = base.compile()
    assert stages == ["ddnnf", "bank", "carver", "ddnnf", "bank"]
    backbone, rng = fast._context.entailer.reduction.backbone(), random.Random(0)
    assert -4201 in backbone
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        assert not any(solver.solve([-literal]) for literal in backbone)
        for clause in logic.random_clauses(rng, 4261, 200):
            assert fast.entails_clause(clause) != solver.solve([-x for x in clause])
        for chosen in clicks(rng, 4261, 5):
            options = fast.options({base.atoms[abs(x) - 1]: x > 0 for x in chosen})
            for (x,) in logic.random_clauses(rng, 4261, 60, (1,)):
                assert ((x > 0) in options[base.atoms[abs(x) - 1]]) == solver.solve([*chosen, x])


@corpus.each("standard/large/Freetz*.xz")
def test_a_backbone_that_whole_models_settle_is_left_to_them(path):
    """With mending here, 2,000 equivalences would be missed, and compiling would stall."""
    cnf, budget = kbc.load(path)._context.theory.cnf, kbc.Budget()
    presolver = _native.Presolver(cnf, 0)
    presolver.decide(budget)
    presolver.find_backbone(budget)
    presolver.find_equivalents(cnf, budget)
    assert len(_native.Reduction(cnf, presolver, budget).equivalents()) > 11_000


def test_a_partial_file_is_not_compiled_again_for_a_click(caplog, monkeypatch):
    monkeypatch.setattr("kbc.efforts.BRIEF_COMPILING", 200_000)
    monkeypatch.setattr("kbc.efforts.FIRST_TURN", 200_000)
    monkeypatch.setattr("kbc.efforts.QUICK_BACKBONE_PER_CLAUSE", 0)
    caplog.set_level(logging.INFO, "kbc")
    base = feature_model(400, seed=3)
    for each, is_swept in ((partial(base), False), (base, True)):
        caplog.clear()
        for atom in base.atoms[:300:3]:
            each.options({atom: True})
        assert ("by sweeps over the circuit" in caplog.text) == is_swept


@pytest.mark.threads
def test_threads_share_a_base():
    base = feature_model(300, seed=4)
    fast, whole = partial(base), base.compile()
    facts = [
        {base.atoms[abs(literal) - 1]: literal > 0 for literal in chosen}
        for chosen in clicks(random.Random(0), 300, 60)
    ]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(fast.options, facts)) == list(map(whole.options, facts))
