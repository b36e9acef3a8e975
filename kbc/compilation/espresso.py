"""Shrinks prime covers with Espresso, the two-level logic minimiser in pyeda.

pyeda is optional. Espresso cannot be interrupted, so it runs in a child process, and a cover that
it does not finish in time stays as it was.
"""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec

from kbc._native import Component, Table
from kbc.budget import Budget
from kbc.errors import InputError, LimitError
from kbc.runtime.isolation import isolated

Cubes = list[list[int]]
_NEGATIVE, _POSITIVE, _ABSENT = 1, 2, 3  # Espresso's codes for an atom in a cube


def require_espresso() -> None:
    if find_spec("pyeda") is None:
        raise InputError("minimizing needs pyeda", hint="install it with `pip install pyeda`")


def minimize(components: Sequence[Component], tables: list[Table], budget: Budget) -> bool:
    """Shrink the complete tables in place. Return False if some were left as they were."""
    # A cover of one or two cubes has too little to gain to be worth a child process.
    chosen = [index for index, table in enumerate(tables) if table.complete and len(table) > 2]
    jobs = [(components[index].cnf.atoms, list(tables[index])) for index in chosen]
    budget.stage("minimizing", len(jobs))
    try:
        for done, cubes in enumerate(isolated(_minimize_all, jobs, budget=budget) if jobs else ()):
            if len(cubes) <= len(tables[chosen[done]]):
                tables[chosen[done]] = Table(cubes, True)
            budget.poll(done + 1)
    except LimitError:
        return False
    return all(table.complete for table in tables)


def _minimize_all(jobs: Sequence[tuple[int, Cubes]]) -> Iterator[Cubes]:
    # This uses the C interface, because pyeda's expressions recurse, and simplify in ways that can
    # explode.
    from pyeda.boolalg.espresso import FTYPE, espresso, set_config
    from pyeda.boolalg.minimization import CONFIG

    set_config(**CONFIG)
    for atoms, cubes in jobs:
        cover = []
        for cube in cubes:
            row = [_ABSENT] * atoms
            for literal in cube:
                row[abs(literal) - 1] = _POSITIVE if literal > 0 else _NEGATIVE
            cover.append((tuple(row), (1,)))
        yield sorted(
            [a if code == _POSITIVE else -a for a, code in enumerate(codes, 1) if code != _ABSENT]
            for codes, _ in espresso(atoms, 1, cover, intype=FTYPE)
        )
