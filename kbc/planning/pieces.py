"""The bookkeeping of a count by cubes: which piece is next, and how much work is left.

A *piece* is a connected component of the clauses that remain under some cube. It is either counted
outright or split on one variable, its *hub*, and each value of the hub leaves further pieces. A
piece is identified by a digest of its clauses, so one that recurs under several cubes is counted
once, and the pieces form a DAG.

The first cubes are a random sample, from which the remaining work is estimated (Knuth's estimate of
a search tree). `hard_counts.py` does the counting itself.
"""

from __future__ import annotations

import hashlib
import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from kbc._native import Cnf

# Cubes are taken at random until SAMPLE of them are counted. If nearly all the work is still left,
# a better estimate is all that can be had, and the sample grows to the second number. A larger
# sample would keep too many waiting pieces in memory.
SAMPLE, _LARGEST_SAMPLE, _NEARLY_ALL = 16, 128, 0.99

Key = str


class Piece(NamedTuple):
    """The clauses of a piece, and a byte for each variable that says how it is counted."""

    cnf: Cnf
    roles: bytes

    @property
    def key(self) -> Key:
        return digest([len(self.roles), *self.roles, *self.cnf.constraints()])


def digest(numbers: list[int]) -> Key:
    packed = struct.pack(f"<{len(numbers)}i", *numbers)
    return hashlib.blake2b(packed, digest_size=20).hexdigest()


class Due(NamedTuple):
    """A piece that is handed out to be counted or split."""

    key: Key
    piece: Piece
    hub: int  # 0 unless an earlier run has split it
    is_first: bool  # whether it is the whole component


class Step(NamedTuple):
    """The result of counting or splitting one piece.

    Each term is a factor and the keys of some pieces, the largest piece first. The count is the
    sum, over the terms, of the factor times the counts of those pieces. A piece that was counted
    outright has a single term, with no keys.
    """

    key: Key
    hub: int  # 0 if it was not split
    terms: list[tuple[int, list[Key]]]
    work: int
    seconds: float

    @property
    def below(self) -> list[Key]:
        return list(dict.fromkeys(key for _, keys in self.terms for key in keys))

    @property
    def cubes(self) -> list[Key]:
        """The largest piece under each value of the hub. It represents that cube in estimates."""
        return list(dict.fromkeys(keys[0] for _, keys in self.terms if keys))


@dataclass(frozen=True)
class Standing:
    """The progress on a piece. `work` and `left` mean nothing until a cube below it is counted."""

    count: int | None = None
    cubes: int = 0  # how many are counted below it
    work: float = 0  # the estimated effort in all
    left: float = 0  # the part of that still to come


_UNTOUCHED = Standing()


class Pieces:
    """The pieces of one component. `steps` holds those of any earlier run, and gets new ones."""

    def __init__(self, root: Piece, steps: dict[Key, Step]) -> None:
        self.root = root.key
        self._steps = steps
        self._standings: dict[Key, Standing] = {}
        # Clauses are held only for the pieces that are waiting. A checkpoint stores no clauses, so
        # the pieces below a step of an earlier run get theirs by repeating that split.
        self._waiting = {self.root: root}
        self._running: set[Key] = set()
        self._split: set[Key] = set()  # in this run
        self._update()

    @property
    def standing(self) -> Standing:
        return self._of(self.root)

    def take(self) -> Due | None:
        """Return the next piece, or None if none waits just now."""
        whole = self.standing
        is_hopeless = whole.left > _NEARLY_ALL * whole.work
        is_sampling = whole.cubes < (_LARGEST_SAMPLE if is_hopeless else SAMPLE)
        stack, seen = [self.root], set[Key]()
        while stack:
            key = stack.pop()
            if key in seen or key in self._running or self._of(key).count is not None:
                continue
            seen.add(key)
            step = self._steps.get(key)
            if key in self._waiting:
                self._running.add(key)
                return Due(key, self._waiting[key], step.hub if step else 0, key == self.root)
            assert step is not None
            # While sampling, go where the fewest cubes are counted. After that, finish what has
            # been begun. Digests break the ties, and are as good as random.
            sign = 1 if is_sampling else -1
            cubes = sorted(step.cubes, key=lambda each: (sign * self._of(each).cubes, each))
            stack += reversed(cubes + step.below)
        return None

    def record(self, step: Step, below: dict[Key, Piece]) -> None:
        """Record the step of a piece. `below` has the pieces that its split left."""
        self._steps[step.key] = step
        self._running.discard(step.key)
        self._waiting.pop(step.key, None)
        self._split.add(step.key)
        self._update()
        for key, piece in below.items():
            if key not in self._split and self._of(key).count is None:
                self._waiting[key] = piece

    def _of(self, key: Key) -> Standing:
        return self._standings.get(key, _UNTOUCHED)

    def _update(self) -> None:
        for step in self._unfinished():
            self._standings[step.key] = self._standing_after(step)

    def _unfinished(self) -> Iterator[Step]:
        """Yield the steps of the pieces that have no count yet, each after those below it."""
        stack, seen = [(self.root, False)], set[Key]()
        while stack:
            key, is_due = stack.pop()
            if is_due:
                yield self._steps[key]
            elif key not in seen and key in self._steps and self._of(key).count is None:
                seen.add(key)
                stack += [(key, True), *((each, False) for each in self._steps[key].below)]

    def _standing_after(self, step: Step) -> Standing:
        """Add up what is below a step. An untouched cube is taken to cost what its sibling does."""
        below = [self._of(key) for key in step.below]
        cubes = [self._of(key) for key in step.cubes]
        sampled = [cube for cube in cubes if cube.cubes]
        if cubes and not sampled:
            return _UNTOUCHED
        guessed = sampled[0].work if len(sampled) < len(cubes) else 0
        count = None
        if all(each.count is not None for each in below):
            count = sum(
                math.prod((self._of(key).count or 0 for key in keys), start=factor)
                for factor, keys in step.terms
            )
        return Standing(
            count,
            sum(cube.cubes for cube in cubes) or 1,
            step.work + guessed + sum(each.work for each in below),
            guessed + sum(each.left for each in below),
        )
