"""Clauses that are only valid until the next one is asked for."""

from itertools import groupby

import pytest
from pysat.formula import CNF

import kbc

CLAUSES = [[1], [2], [-1, 3]]


def through_one_list(clauses):
    buffer = []
    for clause in clauses:
        buffer[:] = clause
        yield buffer


def split_at_zeros(clauses):
    stream = (literal for clause in clauses for literal in [*clause, 0])
    return (group for is_clause, group in groupby(stream, bool) if is_clause)


@pytest.mark.parametrize("streamed", [through_one_list, split_at_zeros])
def test_a_base_has_every_streamed_clause(streamed):
    assert kbc.from_clauses(streamed(CLAUSES), 3).count() == 1


@pytest.mark.parametrize("streamed", [through_one_list, split_at_zeros])
def test_every_streamed_query_is_answered(streamed):
    compiled = kbc.from_clauses(CLAUSES).compile()
    assert list(compiled.entails_clauses(streamed([[1], [-2], [3]]))) == [True, False, True]


def test_a_pysat_clause_may_be_an_iterator():
    formula = CNF()
    formula.clauses, formula.nv = list(map(iter, CLAUSES)), 3
    assert kbc.from_pysat(formula).count() == 1
