"""Takes one block of records through every step, from cells to columns of results.

Records that the rules cannot tell apart share a cube of literals, and each cube is judged only
once. Judgements are cached between blocks, so the logical work grows with the number of distinct
cubes rather than with the number of records.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.applying import columns
from kbc.applying.columns import ColumnReader, ColumnValues
from kbc.applying.cubes import CubeMaker, Cubes
from kbc.applying.grouping import groups_of
from kbc.applying.headers import HeaderReader
from kbc.applying.judging import GIVEN, IMPOSSIBLE, INVALID, Judge, Judgement
from kbc.applying.results import STATUSES, Judged
from kbc.applying.schema import Schema
from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context
from kbc.errors import Timeout
from kbc.formats.records.blocks import Coded, RecordBlock, Rows
from kbc.formats.records.values import BadCell

# The cache of judgements is emptied when its cubes hold more literals than this in all.
_MOST_LITERALS_KEPT = 1 << 21
# The number of groups that are judged between two checkpoints: at first, and at most.
_FIRST_GROUPS, _MOST_GROUPS = 32, 1024


class Application:
    """One run of a base over records, with the caches that last from block to block.

    `why`, `mend`, `want` and `keep` are the options of `apply`. With `blame`, impossible records
    get their reasons even without `why`. If `explains_open` is false, an undecided record gets
    neither `missing` nor `remaining`. With `most_mended`, the search for changes ends once that
    many distinct records have needed some. `quiet` suppresses the warning about unused columns.
    """

    def __init__(
        self,
        context: Context,
        budget: Budget,
        *,
        why: bool = False,
        blame: bool = False,
        mend: bool = False,
        want: str | None = None,
        keep: Sequence[str] = (),
        most_mended: int | None = None,
        explains_open: bool = True,
        quiet: bool = False,
    ) -> None:
        self.schema, self.budget = Schema(context, budget), budget
        self.headers = HeaderReader(self.schema, quiet)
        self._judge, self._why = Judge(self.schema, explains_open, budget), why
        self._explainer = self._mending = None
        if why or blame:
            from kbc.applying.explaining import Explainer

            self._explainer = Explainer(self.schema, self._judge, budget)
        if mend or want is not None:
            from kbc.applying.changes import BlockChanges
            from kbc.applying.mending import ChangeFinder

            finder = ChangeFinder(self.schema.context, want, keep, budget)
            self._mending = BlockChanges(finder, want is not None, most_mended)
        self.outputs, self.quantities = self._judge.outputs, tuple(self.schema.quantities)
        is_open = bool(self.outputs and explains_open)
        details = {"error": True, "missing": is_open, "remaining": is_open}
        details |= {"because": why, "changes": bool(self._mending)}
        self.details = tuple(name for name, is_wanted in details.items() if is_wanted)
        # If only statuses are wanted, a complete compiled form answers for a whole block in one
        # pass, and needs no checkpoints.
        has_more = self.outputs or self.quantities or self._explainer or self._mending
        self._is_quick = (
            isinstance(context, CompiledContext) and context.is_complete and not has_more
        )
        self._readers: dict[str, ColumnReader] = {}
        self._known: dict[bytes, Judgement] = {}

    def judged(self, block: RecordBlock, may_stop: bool = False) -> Judged:
        """Judge a block. If it `may_stop` and the time runs out, return the records done so far."""
        self.budget.check()
        facts = {name: self._reader(name).read(*own) for name, own in self.headers.columns(block)}
        errors, maker = _errors(block, facts.values()), CubeMaker(self.schema, facts)
        codes, judgements = self._by_group(block, maker, errors.codes == 0, may_stop)

        def column(values: Iterable[Any]) -> Coded:
            return Coded(codes, list(values))

        details = {
            "error": Coded(errors.codes[: len(codes)], errors.values),
            "missing": column(each.missing for each in judgements),
            "remaining": column(dict(each.remaining or ()) or None for each in judgements),
            "because": column(each.because for each in judgements),
        }
        if self._mending:
            details["changes"] = self._mending.column(len(codes))
        found = {*self.details, "because"} if self._explainer else self.details
        return Judged(
            block,
            Coded(np.array([each.status for each in judgements], np.int8)[codes], STATUSES),
            {
                name: _as_given(column(each.outputs[at] for each in judgements), facts.get(name))
                for at, name in enumerate(self.outputs)
            },
            {
                name: column(each.quantities[at] for each in judgements)
                for at, name in enumerate(self.quantities)
            },
            {name: own for name, own in details.items() if name in found},
        )

    def _by_group(
        self, block: RecordBlock, maker: CubeMaker, is_valid: NDArray[np.bool_], may_stop: bool
    ) -> tuple[NDArray[np.int32], list[Judgement]]:
        """Judge the valid records, one group at a time, and find changes if they are wanted.

        Return an index for each record that was finished, and the distinct judgements that those
        indices refer to.
        """
        valid = None if is_valid.all() else np.flatnonzero(is_valid)
        firsts, groups = maker.grouped(block.size, valid)
        cubes, group_of = maker.cubes(firsts), np.full(block.size, len(firsts), np.intp)
        group_of[slice(None) if valid is None else valid] = groups
        # The extra entry is for invalid records, which are in no group.
        found = [self._judge.blank(INVALID)] * (len(firsts) + 1)
        mending, done = self._mending, 0
        try:
            cases = mending.start(maker, block) if mending else firsts
            for end in [block.size] if self._is_quick else _checkpoints(cases, block.size):
                some = np.flatnonzero((done <= firsts) & (firsts < end))
                own = self._judgements(cubes[some], firsts[some], maker)
                for group, judgement in zip(some.tolist(), own, strict=True):
                    found[group] = judgement
                if mending:
                    mending.mend(done, end, lambda row: found[group_of[row]].status >= IMPOSSIBLE)
                done = end
        except Timeout:
            if not (may_stop and done):
                raise
        numbers: dict[Judgement, int] = {}
        codes = np.array([numbers.setdefault(each, len(numbers)) for each in found], np.int32)
        return codes[group_of[:done]], list(numbers)

    def _reader(self, name: str) -> ColumnReader:
        if name not in self._readers:
            schema = self.schema
            self._readers[name] = ColumnReader(
                schema.axis(name), schema.names, name in schema.nulls
            )
        return self._readers[name]

    def _judgements(self, cubes: Cubes, rows: Rows, maker: CubeMaker) -> list[Judgement]:
        """Judge the cubes of some rows, reusing the judgements of earlier blocks."""
        if len(self._known) * cubes.shape[1] > _MOST_LITERALS_KEPT:
            self._known = {}
        data, width = cubes.tobytes(), cubes.shape[1] * cubes.itemsize
        keys = [data[n * width : (n + 1) * width] for n in range(len(cubes))]
        new = np.array([n for n, key in enumerate(keys) if key not in self._known], np.intp)
        if len(new):
            facts = maker.facts
            known = {
                name: own.places[rows[new]] != columns.UNKNOWN
                for name, own in facts.items()
                if self.outputs
            }
            found = self._judge.judgements(cubes[new], known)
            for n, judgement in zip(self.budget.watching(new.tolist()), found, strict=True):
                if self._explainer and (self._why or judgement.status == IMPOSSIBLE):
                    because = self._explainer.because(judgement, maker.case(rows[n], cubes[n]))
                    judgement = judgement._replace(because=because)
                self._known[keys[n]] = judgement
        return list(map(self._known.__getitem__, keys))


def _checkpoints(firsts: Rows, size: int) -> Iterator[int]:
    """Yield the rows at which finished work is recorded, so that a timeout loses little.

    `firsts` has the first row of each group. The number of groups in a step keeps doubling.
    """
    rows, step = np.sort(firsts), _FIRST_GROUPS
    at = step
    while at < len(rows):
        yield int(rows[at])
        step = min(2 * step, _MOST_GROUPS)
        at += step
    yield size


def _errors(block: RecordBlock, facts: Iterable[ColumnValues]) -> Coded:
    """Return each record's error message: why it could not be split, or its first invalid cell.

    Code 0 stands for no error.
    """
    codes, messages = np.zeros(block.size, np.int32), list[Any]([None])
    for row, message in block.faults.items():
        codes[row] = len(messages)
        messages.append(message)
    for own in facts:
        bad = [at for at, value in enumerate(own.cells.values) if isinstance(value, BadCell)]
        if bad:
            rows = np.flatnonzero((own.places == columns.INVALID) & (codes == 0))
            codes[rows] = len(messages) + np.searchsorted(bad, own.cells.codes[rows])
            messages += (str(own.cells.values[at]) for at in bad)
    return Coded(codes, messages)


def _as_given(column: Coded, facts: ColumnValues | None) -> Coded:
    """Replace each `GIVEN` in an output's column with the value that the record itself has."""
    given = [code for code, value in enumerate(column.values) if value is GIVEN]
    if not (given and facts):
        return column
    rows, codes = np.flatnonzero(np.isin(column.codes, given)), column.codes.copy()
    firsts, groups = groups_of(len(rows), (key[rows] for key in facts.exact_keys()))
    codes[rows] = len(column.values) + groups
    others = [None if value is GIVEN else value for value in column.values]
    return Coded(codes, [*others, *map(facts.value, rows[firsts].tolist())])
