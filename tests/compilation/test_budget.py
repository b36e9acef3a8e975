"""Compiling under a time limit or in a child process: a partial base still answers exactly."""

import os
import random
import sys
from importlib import import_module

import pytest

import kbc
from kbc.compilation import bdd, compiler
from kbc.runtime.isolation import isolated
from tests import logic


@pytest.fixture(scope="module")
def loose():
    """Easy to solve, and far too large to compile."""
    return kbc.from_clauses(logic.random_clauses(random.Random(0), 300, 750))


@pytest.mark.parametrize("form", [*logic.FORMS, "auto"])
def test_a_partial_base_answers_exactly(loose, form):
    fast = loose.compile(form, timeout=0.3)
    assert not fast.complete
    queries = logic.random_clauses(random.Random(1), 300, 60, (30,))
    texts = [" | ".join(f"x{x}".replace("x-", "!x") for x in query) for query in queries]
    expected = [loose.entails(query) for query in texts]
    assert fast.entails_clauses(queries).tolist() == expected
    assert len(set(expected)) == 2


def test_auto_has_a_limit_of_its_own(loose, monkeypatch):
    monkeypatch.setattr(compiler, "AUTO_SECONDS", 0.2)
    assert not loose.compile().complete


def test_not_even_consistency_is_known():
    fast = kbc.from_clauses([*logic.pigeonhole(7), [57, 58]]).compile("prime", timeout=0)
    assert not fast.complete
    assert fast.query("x57") == "inconsistent"


def test_the_same_seed_gives_the_same_file(loose):
    base = kbc.from_clauses(logic.random_clauses(random.Random(0), 40, 140))
    first, again, other = (
        base.compile("hyper", seed=s)._context.entailer.to_bytes() for s in (1, 1, 2)
    )
    assert first == again != other


def test_bdds_without_cudd(monkeypatch):
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    monkeypatch.setattr(bdd, "isolated", lambda task, *arguments, budget: task(*arguments))
    base = kbc.from_clauses(logic.random_clauses(random.Random(0), 20, 50))
    # Whether dd's automatic reordering breaks into sifting depends on the order of its sets.
    manager, automatic = import_module("dd.autoref").BDD, []
    sift = manager.reorder
    monkeypatch.setattr(
        manager, "reorder", lambda own: automatic.append(own.configure()["reordering"]) or sift(own)
    )
    assert base.compile("bdd").count_each() == base.count_each()
    assert automatic == [False]


def test_a_worker_that_dies_is_a_limit():
    with pytest.raises(kbc.LimitError, match="died"):
        list(isolated(os._exit, 1, budget=kbc.Budget()))


def test_a_workers_error_reaches_the_caller():
    with pytest.raises(ValueError, match="invalid literal"):
        list(isolated(map, int, ["1", "x"], budget=kbc.Budget()))
