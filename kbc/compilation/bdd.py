"""Builds BDDs with the library dd, and flattens them into tables so that nothing else needs dd.

The variable order starts from `order.py`, and a large BDD is then improved by sifting. dd cannot be
interrupted, so all but the smallest bases are built in a child process.
`_native/forms/dnnf/dnnf.hpp` gives the layout of a table, which is read as a d-DNNF.
"""

import mmap
import os
import warnings
from collections.abc import Iterator, Sequence
from functools import reduce
from importlib.machinery import PathFinder
from importlib.util import find_spec
from operator import and_, or_
from typing import Any

from kbc._native import Cnf, Table
from kbc.budget import Budget
from kbc.encoding.definitions import definitions_of, helper_value
from kbc.errors import LimitError
from kbc.runtime.isolation import isolated

Rows = list[list[int]]
# Up to here no step can take long, so a child process would only cost time.
_SMALL_VARIABLES, _SMALL_CLAUSES = 16, 2000
# Sifting moves every variable through the levels, which a smaller BDD has too few nodes to repay.
_MIN_NODES_TO_SIFT = 64


def build_bdds(cnfs: Sequence[Cnf], budget: Budget) -> list[Table]:
    """Build a BDD for each CNF, over its atoms only.

    The tables that the budget or the memory did not allow are marked incomplete.
    """
    tables = [Table([], False)] * len(cnfs)
    order = sorted(range(len(cnfs)), key=lambda index: len(cnfs[index]))
    queue = [cnfs[index] for index in order]
    small = all(cnf.variables <= _SMALL_VARIABLES and len(cnf) <= _SMALL_CLAUSES for cnf in cnfs)
    budget.stage("building the BDD", sum(cnf.atoms for cnf in cnfs))
    waiting = iter(order)
    try:
        for item in _build_all(queue) if small else isolated(_build_all, queue, budget=budget):
            if isinstance(item, int):
                budget.check(item)
            else:
                tables[next(waiting)] = Table(item, True)
    except (LimitError, MemoryError):
        pass
    return tables


def _build_all(cnfs: Sequence[Cnf]) -> Iterator[int | Rows]:
    """Yield the rows of each BDD in turn, and in between the number of atoms done."""
    done = 0
    shared = None  # A manager costs milliseconds, and a base can have thousands of components.
    for cnf in cnfs:
        if cnf.variables <= _SMALL_VARIABLES:
            shared = shared or _manager(_SMALL_VARIABLES, reordering=False)
            manager = shared
        else:
            manager = _manager(cnf.atoms, reordering=True)
        try:
            for item in _build(manager, cnf):
                yield done + item if isinstance(item, int) else item
        except (ValueError, RuntimeError):  # This is how dd reports that CUDD could not allocate.
            raise MemoryError from None
        done += cnf.atoms


def warn_if_slow() -> None:
    """Look for CUDD without importing dd, which only the child process needs."""
    package = find_spec("dd")
    if package and not PathFinder.find_spec("dd.cudd", package.submodule_search_locations):
        message = "dd was installed without CUDD, so BDDs are built in Python, and slowly"
        warnings.warn(f"{message}; the form ddnnf needs neither", RuntimeWarning, stacklevel=2)


def _manager(variables: int, reordering: bool) -> Any:
    try:
        from dd.cudd import BDD

        # The estimate only guides CUDD's tables. The default of 1 GiB is refused on a smaller
        # machine, which is asked for half its memory instead.
        manager = BDD(
            memory_estimate=min(1 << 30, os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE // 2)
        )
    except ImportError:
        from dd.autoref import BDD

        manager = BDD()
    manager.configure(reordering=reordering)
    manager.declare(*map(str, range(variables)))
    return manager


def _build(manager: Any, cnf: Cnf) -> Iterator[int | Rows]:
    """Build one BDD, yielding the number of atoms done as it goes and the rows at the end.

    Clauses are conjoined from the bottom level up, so that each step meets only the top of the BDD.
    A helper gets no level of its own. It is replaced by the BDD of the function that defines it.
    """
    from kbc.compilation.order import static_order

    clauses = list(cnf)
    order = [variable for variable in static_order(cnf.variables, clauses) if variable <= cnf.atoms]
    rank = {variable: place for place, variable in enumerate(order)}
    nodes = {variable: manager.var(str(place)) for variable, place in rank.items()}

    def node_of(literal: int) -> Any:
        return nodes[literal] if literal > 0 else ~nodes[-literal]

    def all_of(parts: list[Any]) -> Any:
        return reduce(and_, parts, manager.true)

    def any_of(parts: list[Any]) -> Any:
        return reduce(or_, parts, manager.false)

    for helper, cubes in definitions_of(cnf).items():
        nodes[helper] = helper_value(cubes, node_of, all_of, any_of)
        rank[helper] = min((rank[abs(literal)] for cube in cubes for literal in cube), default=0)

    buckets: list[Rows] = [[] for _ in order]
    for clause in clauses[cnf.definition_count :]:
        clause.sort(key=lambda literal: -rank[abs(literal)])
        buckets[rank[abs(clause[-1])]].append(clause)
    root = manager.true
    for place in reversed(range(len(order))):
        bucket = sorted(buckets[place], key=lambda c: [-rank[abs(x)] for x in c[-2::-1]])
        root &= all_of([any_of(list(map(node_of, clause))) for clause in bucket])
        yield len(order) - place

    nodes.clear()
    if cnf.variables > _SMALL_VARIABLES and len(root) >= _MIN_NODES_TO_SIFT:
        # Without CUDD, sifting that sets off the automatic reordering ends in an internal error.
        manager.configure(reordering=False)
        manager.reorder()
    atoms = sorted(range(1, cnf.atoms + 1), key=lambda a: manager.level_of_var(str(rank[a])))
    levels = {str(rank[atom]): level for level, atom in enumerate(atoms)}
    yield [atoms, _flatten(manager, root, levels)]


def _flatten(manager: Any, root: Any, levels: dict[str, int]) -> list[int]:
    """List the nodes as (level, low, high). A node and its complement become two nodes."""
    numbers = {int(manager.false): 0, int(manager.true): 1}
    flat: list[int] = []
    pending = [root]
    while pending:
        node = pending[-1]
        if int(node) in numbers:
            pending.pop()
            continue
        children = (~node.low, ~node.high) if node.negated else (node.low, node.high)
        missing = [child for child in children if int(child) not in numbers]
        if missing:
            pending += missing
        else:
            flat += [levels[node.var], *(numbers[int(child)] for child in children)]
            numbers[int(node)] = len(numbers)
    return flat
