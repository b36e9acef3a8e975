"""Recovers the function that defines each helper variable of a Cnf.

A helper is a variable that the encoder added for a subformula. Its defining clauses make it a
function of lower variables, so its value can be computed: in a model, in many models at once as
bits, or as a BDD.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

from kbc._native import Cnf

T = TypeVar("T")


def definitions_of(cnf: Cnf) -> dict[int, list[list[int]]]:
    """Map each helper, lowest first, to the cubes over lower variables that make it true."""
    cubes: dict[int, list[list[int]]] = {h: [] for h in range(cnf.atoms + 1, cnf.variables + 1)}
    for index in range(cnf.definition_count):
        clause = cnf[index]
        helper = max(clause, key=abs)
        if helper > 0:
            cubes[helper].append([-literal for literal in clause if literal != helper])
    return cubes


def helper_value(
    cubes: Iterable[list[int]],
    value_of: Callable[[int], T],
    all_of: Callable[[list[T]], T],
    any_of: Callable[[list[T]], T],
) -> T:
    """Evaluate a helper from its cubes, with `all_of` for AND and `any_of` for OR."""
    return any_of([all_of([value_of(literal) for literal in cube]) for cube in cubes])
