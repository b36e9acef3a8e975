"""Counts the models of a component that does not compile quickly, without keeping a circuit.

Two methods take turns. The *whole search* is one native search over the whole component. It is best
for most bases, since it keeps its cache and its learned clauses. Counting *by cubes* splits the
component on one variable after another (`pieces.py`), and is best where a few variables hold a
large base together. Only cubes can be shared among workers, saved in a checkpoint, and sampled to
estimate the time left.

The whole search drives: it calls back at intervals, and the cubes get their turn in that call.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from kbc import _native, efforts
from kbc._native import Cnf
from kbc.budget import Budget
from kbc.compilation.sizes import sizes_for
from kbc.errors import Timeout
from kbc.planning.pieces import SAMPLE, Due, Key, Piece, Pieces, Step
from kbc.runtime.log import log
from kbc.runtime.pool import Task, Workers

if TYPE_CHECKING:
    from kbc.planning.checkpoint import Checkpoint

# The effort for cubes, for each worker, as a multiple of the effort of the whole search. In order:
# while the sample is drawn; after that; with several workers; with a checkpoint; and once the cubes
# are nearly done.
_WHILE_SAMPLING, _AFTER_SAMPLING, _IF_SHARED, _IF_SAVED, _IF_NEAR = 1 / 2, 1 / 16, 1, 8, 32
# The cubes are nearly done if the work left is at most this many times all the work so far.
_NEAR = 4
# The estimate converts work into seconds at the pace of this many of the latest steps.
_STEPS_TIMED = 200

_MINUTE, _HOUR, _DAY, _YEAR = 60, 3600, 86_400, 31_557_600
_TIMES = ("years", _YEAR), ("days", _DAY), ("hours", _HOUR), ("minutes", _MINUTE)


@dataclass(frozen=True)
class Resources:
    """What a hard count may use."""

    workers: Workers
    checkpoint: Checkpoint | None
    seed: int


class HardCount:
    """The count of one component, whose models are told apart by the variables `counted`."""

    def __init__(self, cnf: Cnf, counted: list[int], resources: Resources, budget: Budget) -> None:
        self._cnf, self._counted, self._resources, self._budget = cnf, counted, resources, budget
        self._steps = resources.checkpoint.steps if resources.checkpoint else {}
        self._pieces: Pieces | None = None
        self._cube_work = 0  # in this run
        self.work = 0  # of the whole search

    def run(self, is_last: bool) -> int:
        """Return the count, or raise Timeout, with an estimate of the time left if there is one.

        `is_last` says that no hard component follows, so that the estimate covers all the rest.
        """
        count = self._started().standing.count if self._resources.checkpoint else None
        if count is not None:
            return count
        self._show_progress()
        try:
            count, self.work = _native.count_whole(
                self._cnf,
                self._counted,
                sizes_for().cache_bytes,
                self._give_cubes_a_turn,
                self._budget,
            )
        except Timeout:
            if not (left := self._time_left()):
                raise
            cubes = self._started().standing.cubes
            raise Timeout(
                f"the time limit ran out; going by {cubes:,} cube{'s' * (cubes > 1)}, "
                f"{'the rest' if is_last else 'one of the hard components'} needs roughly {left} "
                "on one core"
            ) from None
        log("a count: a hard component, by %s", "cubes" if count is None else "one search")
        if count is None:
            count = self._started().standing.count
        elif self._resources.checkpoint:
            self._resources.checkpoint.add(Step(self._started().root, 0, [(count, [])], 0, 0))
        assert count is not None
        return count

    def _started(self) -> Pieces:
        """Return the state of the count by cubes, setting it up on first use."""
        if self._pieces is None:
            root = Piece(*_native.as_piece(self._cnf, self._counted, self._resources.seed))
            self._pieces = Pieces(root, self._steps)
        return self._pieces

    def _give_cubes_a_turn(self, searched: int) -> bool:
        """Count cubes if they are due, and say whether the whole search must go on.

        `searched` is the effort of the whole search so far.
        """
        workers, checkpoint = self._resources.workers, self._resources.checkpoint
        parts = 1 if workers.is_serial and not checkpoint else efforts.PARTS_IF_ASKED
        head_start = efforts.BEFORE_CUBES + efforts.BEFORE_CUBES_PER_CLAUSE * len(self._cnf)
        if parts * searched < head_start:
            return True
        pieces = self._started()
        if not self._are_cubes_due(searched):
            return True
        with workers.running(self._tasks(searched), self._budget) as results:
            for _, (step, below) in results:
                self._take(step, below)
        if pieces.standing.count is not None:
            return False
        if left := self._time_left():
            log("a count: roughly %s left; cubes so far: %d", left, pieces.standing.cubes)
        self._budget.check()
        return True

    def _are_cubes_due(self, searched: int) -> bool:
        """Say whether the cubes are unfinished, and have not used up their share of the effort."""
        standing, workers = self._started().standing, self._resources.workers
        so_far = standing.work - standing.left + workers.jobs * searched
        share: float
        if standing.cubes and standing.left <= _NEAR * so_far:
            share = _IF_NEAR
        elif self._resources.checkpoint:
            share = _IF_SAVED
        elif not workers.is_serial:
            share = _IF_SHARED
        else:
            share = _WHILE_SAMPLING if standing.cubes < SAMPLE else _AFTER_SAMPLING
        return standing.count is None and self._cube_work <= share * workers.jobs * searched

    def _tasks(self, searched: int) -> Iterator[Task | None]:
        jobs, seed = self._resources.workers.jobs, self._resources.seed
        # A worker drops a task whose time has run out, and its piece would be awaited for ever.
        while self._are_cubes_due(searched) and not self._budget.expired:
            taken = self._started().take()
            yield taken and Task(None, advance, (taken, efforts.PIECE_UNIT, jobs, seed))

    def _take(self, step: Step, below: dict[Key, Piece]) -> None:
        self._cube_work += step.work
        known = self._steps.get(step.key)
        if known and known.terms == step.terms:
            step = known  # A repeated split is cheaper, and would mislead the estimate.
        elif self._resources.checkpoint:
            self._resources.checkpoint.add(step)
        self._started().record(step, below)
        self._show_progress()

    def _show_progress(self) -> None:
        left = self._time_left()
        self._budget.stage(f"counting, roughly {left} left on one core" if left else "counting")

    def _time_left(self) -> str | None:
        if self._pieces is None or not self._pieces.standing.cubes:
            return None
        timed = list(islice(reversed(self._steps.values()), _STEPS_TIMED))
        pace = sum(step.seconds for step in timed) / max(1, sum(step.work for step in timed))
        return duration(pace * self._pieces.standing.left)


def advance(
    due: Due, unit: int, jobs: int, seed: int, budget: Budget
) -> tuple[Step, dict[Key, Piece]]:
    """Count a piece, or split it. This runs on a worker, and sizes its cache for that machine."""
    start, cache_bytes = time.thread_time(), sizes_for(jobs=jobs).cache_bytes
    count, hub, leftovers, work = _native.count_or_split(
        *due.piece, due.hub, due.is_first, unit, cache_bytes, seed, budget
    )
    terms: list[tuple[int, list[Key]]] = [] if count is None else [(count, [])]
    below: dict[Key, Piece] = {}
    for factor, pairs in leftovers:
        pieces = [Piece(*pair) for pair in pairs]
        terms.append((factor, [each.key for each in pieces]))
        below.update(zip(terms[-1][1], pieces, strict=True))
    return Step(due.key, hub, terms, work, time.thread_time() - start), below


def duration(seconds: float) -> str:
    """Write a rough time, with two digits at most."""
    name, length = next((each for each in _TIMES if seconds >= 2 * each[1]), ("seconds", 1))
    amount = float(f"{max(2, seconds / length):.2g}")
    return f"{amount:,.0f} {name}" if amount < 1e6 else f"{amount:.0e} {name}"
