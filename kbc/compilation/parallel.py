"""Tables from several workers: components apart, and a hard d-DNNF as cubes.

Every component is first compiled whole, with a counted effort. Workers that would be idle start on
its cubes meanwhile, and their work is used only if that effort falls short. So an easy base gets
the circuit that it would get alone, at most a little later.
"""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from kbc import _native
from kbc._native import Cnf, Table
from kbc.budget import Budget
from kbc.compilation.tables import UNFINISHED, Recipe, build_tables
from kbc.errors import Timeout
from kbc.runtime.pool import Task, Workers

WHOLE_EFFORT = 40_000_000  # under a second
# A larger base gets up to four times that. Its decisions cost more, and it owes more to the cache,
# which cubes do not share.
_VARIABLES_PER_EFFORT, _MOST_EFFORTS = 128, 4
CUBES_PER_JOB = 32
_BATCHES_PER_JOB = 4
_SECONDS_BEFORE_CUBES = 0.2

Cube = tuple[int, ...]


def build_in_parallel(
    recipe: Recipe, cnfs: Sequence[Cnf], workers: Workers, budget: Budget
) -> list[Table]:
    if recipe.form == "ddnnf" and sum(map(len, cnfs)) < 1000:  # less work than starting a thread
        tables = build_tables(replace(recipe, limit=WHOLE_EFFORT // 400), cnfs, budget)
        if all(table.complete for table in tables):
            return tables
    return _Compilation(recipe, cnfs, workers, budget).run()


def compile_cube(recipe: Recipe, cnf: Cnf, cube: Cube, budget: Budget) -> list[Table]:
    """The one table is complete but empty if the cube has no model."""
    return build_tables(recipe, [_native.conditioned(cnf, cube)], budget)


def _whole_effort(cnfs: Sequence[Cnf]) -> int:
    efforts = max(cnf.variables for cnf in cnfs) / _VARIABLES_PER_EFFORT
    return int(WHOLE_EFFORT * min(max(efforts, 1), _MOST_EFFORTS))


class _Compilation:
    def __init__(
        self, recipe: Recipe, cnfs: Sequence[Cnf], workers: Workers, budget: Budget
    ) -> None:
        self._recipe, self._cnfs, self._workers, self._budget = recipe, cnfs, workers, budget
        self._untried = set(range(len(cnfs)))
        self._assemblies: dict[int, _Assembly] = {}
        self._settled: dict[int, Table] = {}  # finished, or given up

    def run(self) -> list[Table]:
        self._budget.stage("compiling in parts")
        with (
            suppress(Timeout, MemoryError),
            self._workers.running(self._tasks(), self._budget) as results,
        ):
            for (indices, cube), tables in results:
                for index, table in zip(indices, tables, strict=True):
                    self._take(index, cube, table)
                if len(self._settled) == len(self._cnfs):
                    break
        return [self._settled.get(index, UNFINISHED) for index in range(len(self._cnfs))]

    def _tasks(self) -> Iterator[Task | None]:
        recipe, cnfs, jobs, started = self._recipe, self._cnfs, self._workers.jobs, time.monotonic()
        order = sorted(range(len(cnfs)), key=lambda index: -len(cnfs[index]))
        # A batch of BDDs costs a process.
        count = min(len(order), jobs * (1 if recipe.form == "bdd" else _BATCHES_PER_JOB))
        whole = replace(recipe, limit=_whole_effort(cnfs)) if recipe.form == "ddnnf" else recipe
        batches = [order[start::count] for start in range(count)]
        # One worker starts from the small end, which a component that never ends must not hold up.
        for batch in batches[: jobs - 1] + batches[jobs - 1 :][::-1]:
            yield Task((batch, None), build_tables, (whole, [cnfs[index] for index in batch]))
        for index in order if recipe.form == "ddnnf" else ():
            while index in self._untried and time.monotonic() < started + _SECONDS_BEFORE_CUBES:
                yield None
            if index in self._settled:
                continue
            cubes = list(
                map(
                    tuple, _native.split_into_cubes(cnfs[index], CUBES_PER_JOB * jobs, self._budget)
                )
            )
            self._assemblies[index] = _Assembly(cnfs[index].variables, cubes, recipe.circuit_bytes)
            for cube in cubes:
                if index not in self._settled:
                    yield Task(([index], cube), compile_cube, (recipe, cnfs[index], cube))

    def _take(self, index: int, cube: Cube | None, table: Table) -> None:
        assembly = self._assemblies.get(index)
        if cube is None:
            self._untried.remove(index)
            if table.complete or self._recipe.form != "ddnnf":
                self._settled[index] = table
        elif assembly:
            assembly.arrived[cube] = table
        if assembly and index not in self._untried:
            if (
                index not in self._settled
                and (joined := assembly.advance(self._budget)) is not None
            ):
                self._settled[index] = joined
            if index in self._settled:
                del self._assemblies[index]


class _Assembly:
    """Joins circuits while others are being compiled, but in a fixed order, to be repeatable."""

    def __init__(self, variables: int, cubes: list[Cube], most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self.arrived: dict[Cube, Table] = {}
        self._waiting = deque(cubes)
        self._joiner = _native.Joiner(variables)
        self._nodes: dict[Cube, int] = {}

    def advance(self, budget: Budget) -> Table | None:
        """The table, once there is one."""
        while self._waiting and self._waiting[0] in self.arrived:
            table = self.arrived.pop(cube := self._waiting.popleft())
            if not cube:
                return table
            if not table.complete or self._joiner.bytes > self._most_bytes:
                return UNFINISHED
            if len(table):
                self._nodes[cube] = self._joiner.add_circuit(table, budget)
        if self._waiting:
            return None
        for depth in range(max(map(len, self._nodes)), 0, -1):
            forks: dict[Cube, list[tuple[int, int]]] = {}
            for cube in sorted(cube for cube in self._nodes if len(cube) == depth):
                forks.setdefault(cube[:-1], []).append((cube[-1], self._nodes.pop(cube)))
            self._nodes |= {cube: self._joiner.add_fork(each) for cube, each in forks.items()}
        return self._joiner.table()
