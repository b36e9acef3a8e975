"""Runs a base over blocks of records. The work is done once for each group of like records."""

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

# Verdicts are kept from block to block, until their cubes have so many literals in all.
_MOST_LITERALS_KEPT = 1 << 21
_FIRST_GROUPS, _MOST_GROUPS = 32, 1024  # So many are judged in one go.


class Application:
    """With `blame`, impossible records get their reasons even without `why`.

    Unless it `explains_open`, an undecided record gets neither `missing` nor `remaining`. With
    `most_mended`, changes are looked for only until so many distinct records need some.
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
            from kbc.applying.changes import Mending
            from kbc.applying.mending import Mender

            mender = Mender(self.schema.context, want, keep, budget)
            self._mending = Mending(mender, want is not None, most_mended)
        self.outputs, self.quantities = self._judge.outputs, tuple(self.schema.quantities)
        is_open = bool(self.outputs and explains_open)
        details = {"error": True, "missing": is_open, "remaining": is_open}
        details |= {"because": why, "changes": bool(self._mending)}
        self.details = tuple(name for name, is_wanted in details.items() if is_wanted)
        # A compiled form says of a whole block in one pass which records have a model.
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
        codes, verdicts = self._by_group(block, maker, errors.codes == 0, may_stop)

        def column(values: Iterable[Any]) -> Coded:
            return Coded(codes, list(values))

        details = {
            "error": Coded(errors.codes[: len(codes)], errors.values),
            "missing": column(each.missing for each in verdicts),
            "remaining": column(dict(each.remaining or ()) or None for each in verdicts),
            "because": column(each.because for each in verdicts),
        }
        if self._mending:
            details["changes"] = self._mending.column(len(codes))
        found = {*self.details, "because"} if self._explainer else self.details
        return Judged(
            block,
            Coded(np.array([each.status for each in verdicts], np.int8)[codes], STATUSES),
            {
                name: _as_given(column(each.outputs[at] for each in verdicts), facts.get(name))
                for at, name in enumerate(self.outputs)
            },
            {
                name: column(each.quantities[at] for each in verdicts)
                for at, name in enumerate(self.quantities)
            },
            {name: own for name, own in details.items() if name in found},
        )

    def _by_group(
        self, block: RecordBlock, maker: CubeMaker, is_valid: NDArray[np.bool_], may_stop: bool
    ) -> tuple[NDArray[np.int32], list[Judgement]]:
        """Return the distinct verdicts, and first which of them each record that is done has."""
        valid = None if is_valid.all() else np.flatnonzero(is_valid)
        firsts, groups = maker.grouped(block.size, valid)
        cubes, group_of = maker.cubes(firsts), np.full(block.size, len(firsts), np.intp)
        group_of[slice(None) if valid is None else valid] = groups
        found = [self._judge.blank(INVALID)] * (len(firsts) + 1)  # The last is for no group.
        mending, done = self._mending, 0
        try:
            cases = mending.start(maker, block) if mending else firsts
            for end in [block.size] if self._is_quick else _stops(cases, block.size):
                some = np.flatnonzero((done <= firsts) & (firsts < end))
                own = self._verdicts(cubes[some], firsts[some], maker)
                for group, verdict in zip(some.tolist(), own, strict=True):
                    found[group] = verdict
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

    def _verdicts(self, cubes: Cubes, rows: Rows, maker: CubeMaker) -> list[Judgement]:
        """Judge the cubes of some rows, unless an earlier block had them."""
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
            found = self._judge.verdicts(cubes[new], known)
            for n, verdict in zip(self.budget.watching(new.tolist()), found, strict=True):
                if self._explainer and (self._why or verdict.status == IMPOSSIBLE):
                    because = self._explainer.because(verdict, maker.case(rows[n], cubes[n]))
                    verdict = verdict._replace(because=because)
                self._known[keys[n]] = verdict
        return list(map(self._known.__getitem__, keys))


def _stops(firsts: Rows, size: int) -> Iterator[int]:
    """Yield the rows at which to take stock, so that running out of time loses little work."""
    rows, step = np.sort(firsts), _FIRST_GROUPS
    at = step
    while at < len(rows):
        yield int(rows[at])
        step = min(2 * step, _MOST_GROUPS)
        at += step
    yield size


def _errors(block: RecordBlock, facts: Iterable[ColumnValues]) -> Coded:
    """Name the first cell of each record that is no value. The code 0 is for having none."""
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
    """Put in the values of an output that the records give themselves."""
    given = [code for code, value in enumerate(column.values) if value is GIVEN]
    if not (given and facts):
        return column
    rows, codes = np.flatnonzero(np.isin(column.codes, given)), column.codes.copy()
    firsts, groups = groups_of(len(rows), (key[rows] for key in facts.exact_keys()))
    codes[rows] = len(column.values) + groups
    others = [None if value is GIVEN else value for value in column.values]
    return Coded(codes, [*others, *map(facts.value, rows[firsts].tolist())])
