"""Compiles on several workers: each component separately, and a hard d-DNNF cube by cube.

Every component is first tried whole, with a counted effort. Meanwhile, workers that would be idle
split it into cubes and compile the clauses under each. Those circuits are joined and used only if
the whole attempt falls short. So an easy base gets the same circuit as it does with one worker, at
most a little later.
"""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from kbc import _native
from kbc._native import Cnf, Table
from kbc.budget import Budget
from kbc.compilation.builders import UNFINISHED, SizeLimits
from kbc.compilation.forms import BDD, DDNNF, Form
from kbc.efforts import WHOLE_EFFORT
from kbc.errors import Timeout
from kbc.runtime.pool import Task, Workers

# The whole attempt gets WHOLE_EFFORT for every so many variables: at least once, and at most four
# times. A larger base has dearer decisions, and gains more from the cache, which cubes do not
# share.
_VARIABLES_PER_EFFORT, _MOST_EFFORTS = 128, 4
# Cubes and components differ widely in cost, so each worker gets several, to even the load out.
CUBES_PER_JOB, _BATCHES_PER_JOB = 32, 4
# Most components are done whole by then, and splitting them would only take cores from that.
_SECONDS_BEFORE_CUBES = 0.2
# A base with fewer clauses is first tried on the calling thread, with WHOLE_EFFORT divided by the
# second number. That is less work than starting a thread.
_FEW_CLAUSES, _TRIES_PER_EFFORT = 1000, 400

Cube = tuple[int, ...]


def build_in_parallel(
    form: Form, cnfs: Sequence[Cnf], limits: SizeLimits, workers: Workers, budget: Budget
) -> list[Table]:
    """Compile each component to a table, which is incomplete if a limit cuts it short."""
    if form is DDNNF and sum(map(len, cnfs)) < _FEW_CLAUSES:
        brief = replace(limits, effort=WHOLE_EFFORT // _TRIES_PER_EFFORT)
        tables = form.build(cnfs, brief, budget)
        if all(table.complete for table in tables):
            return tables
    return _Compilation(form, cnfs, limits, workers, budget).run()


def compile_cube(cnf: Cnf, cube: Cube, limits: SizeLimits, budget: Budget) -> list[Table]:
    """Compile the clauses under a cube. The one table is complete but empty if it has no model."""
    return DDNNF.build([_native.conditioned(cnf, cube)], limits, budget)


def _whole_effort(cnfs: Sequence[Cnf]) -> int:
    """Return the effort for the try at a whole component, which grows with the largest one."""
    efforts = max(cnf.variables for cnf in cnfs) / _VARIABLES_PER_EFFORT
    return int(WHOLE_EFFORT * min(max(efforts, 1), _MOST_EFFORTS))


class _Compilation:
    """One parallel compilation, which hands tasks out and collects their tables."""

    def __init__(
        self, form: Form, cnfs: Sequence[Cnf], limits: SizeLimits, workers: Workers, budget: Budget
    ) -> None:
        self._form = form
        self._cnfs = cnfs
        self._limits = limits
        self._workers = workers
        self._budget = budget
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
        """Yield the whole components, and then cubes. None means that no task is due yet."""
        largest_first = sorted(range(len(self._cnfs)), key=lambda index: -len(self._cnfs[index]))
        started = time.monotonic()
        yield from self._whole_tasks(largest_first)
        if self._form is not DDNNF:
            return
        for index in largest_first:
            while index in self._untried and time.monotonic() < started + _SECONDS_BEFORE_CUBES:
                yield None
            if index not in self._settled:
                yield from self._cube_tasks(index)

    def _whole_tasks(self, order: list[int]) -> Iterator[Task]:
        form = self._form
        limits = self._limits
        jobs = self._workers.jobs
        if form is DDNNF:
            limits = replace(limits, effort=_whole_effort(self._cnfs))
        # Each batch of BDDs starts a process, so there is only one for each worker.
        count = min(len(order), jobs if form is BDD else jobs * _BATCHES_PER_JOB)
        batches = [order[start::count] for start in range(count)]
        # One worker takes the smallest first, so that an endless component cannot hold them up.
        for batch in batches[: jobs - 1] + batches[jobs - 1 :][::-1]:
            yield Task((batch, None), form.build, ([self._cnfs[index] for index in batch], limits))

    def _cube_tasks(self, index: int) -> Iterator[Task]:
        cnf = self._cnfs[index]
        leaves = _native.split_into_cubes(cnf, CUBES_PER_JOB * self._workers.jobs, self._budget)
        cubes = list(map(tuple, leaves))
        self._assemblies[index] = _Assembly(cnf.variables, cubes, self._limits.sizes.circuit_bytes)
        for cube in cubes:
            if index not in self._settled:
                yield Task(([index], cube), compile_cube, (cnf, cube, self._limits))

    def _take(self, index: int, cube: Cube | None, table: Table) -> None:
        """Record the table of a whole component, or that of one of its cubes."""
        assembly = self._assemblies.get(index)
        if cube is None:
            self._untried.remove(index)
            if table.complete or self._form is not DDNNF:
                self._settled[index] = table
        elif assembly:
            assembly.arrived[cube] = table
        # The cubes count only once the try at the whole has failed, or the result would vary.
        if assembly is None or index in self._untried:
            return
        joined = None if index in self._settled else assembly.advance(self._budget)
        if joined is not None:
            self._settled[index] = joined
        if index in self._settled:
            del self._assemblies[index]


class _Assembly:
    """The circuits of one component's cubes, which are joined while others are being compiled.

    They are joined in a fixed order, so that the result is repeatable.
    """

    def __init__(self, variables: int, cubes: list[Cube], most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self.arrived: dict[Cube, Table] = {}
        self._waiting = deque(cubes)
        self._joiner = _native.Joiner(variables)
        self._nodes: dict[Cube, int] = {}

    def advance(self, budget: Budget) -> Table | None:
        """Join the tables that have arrived, and return the result once they all have."""
        while self._waiting and self._waiting[0] in self.arrived:
            cube = self._waiting.popleft()
            table = self.arrived.pop(cube)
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
