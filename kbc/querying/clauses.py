"""Tests many DIMACS clauses for entailment at once, on a compiled base.

The clauses are the rows of a NumPy array, padded with zeros, or are lists. They go to the native
entailer in one call. A base with coded variables is the exception: the atoms that users see are not
those of its encoding, so each clause is asked by name.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.arguments import items_of, literals_of
from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.errors import InputError, not_a_literal
from kbc.querying.entailment import entails_by_name


def entails_each(context: CompiledContext, rows: Any, budget: Budget) -> NDArray[np.bool_]:
    if isinstance(rows, np.ndarray) and hasattr(rows, "filled"):
        rows = rows.filled(0)  # what is masked is padding
    elif hasattr(rows, "columns"):  # iterating a data frame would give its headings
        rows = np.asarray(rows)
    if context.vocabulary.numbers.coded:
        is_padded = isinstance(rows, np.ndarray)
        clauses = (literals_of("a clause", row) for row in items_of("the clauses", rows))
        clauses = ([x for x in clause if x or not is_padded] for clause in clauses)
        return np.array([entails_by_name(context, clause, budget) for clause in clauses], np.bool_)
    if isinstance(rows, np.ndarray) and rows.dtype != object:
        return _of_matrix(context, rows, budget)
    if isinstance(rows, Iterator):  # a row may be valid only until the next one comes
        rows = [items_of("a clause", row) for row in rows]
    lists = items_of("the clauses", rows)
    answers = np.empty(len(lists), np.bool_)
    context.entailer.entails_lists(lists, answers, budget)
    return answers


def _of_matrix(context: CompiledContext, rows: NDArray[Any], budget: Budget) -> NDArray[np.bool_]:
    if rows.ndim != 2 or (rows.size and rows.dtype.kind not in "iu"):
        raise InputError(f"expected a 2-D array of integers, not {rows.ndim}-D {rows.dtype}")
    atoms = len(context.vocabulary.atoms)
    if rows.dtype != np.int32 and rows.size:  # converting would wrap a large number round
        for extreme in (int(rows.min()), int(rows.max())):
            if abs(extreme) > atoms:
                raise not_a_literal(extreme, atoms)
    answers = np.empty(len(rows), np.bool_)
    context.entailer.entails_matrix(np.ascontiguousarray(rows, np.int32), answers, budget)
    return answers
