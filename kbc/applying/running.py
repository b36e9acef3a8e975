"""The entry points that the API calls to run a base over records.

Each reads blocks from a source, has an `Application` judge them, and delivers the results: as an
iterator (`each_record`), a data frame (`table_of`), totals and a file (`tally_of`), or the
differences between two bases (`compare_records`). Where the `Application` comes as a function
`prepare`, it is built here, so that a timeout while building it is handled like any other.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from kbc.applying.applying import Application
from kbc.applying.results import Judged
from kbc.applying.schema import Schema
from kbc.applying.tallies import Record, RecordComparison, Tally
from kbc.applying.totals import RunningDifferences, RunningTotals, records_of
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.errors import Timeout
from kbc.formats.records import kinds
from kbc.formats.records.blocks import Coded, RecordBlock
from kbc.formats.records.kinds import Heading, Kind
from kbc.formats.records.sources import Source
from kbc.language.arithmetic import Sum


def _blocks(run: Application, source: Source) -> Iterator[RecordBlock]:
    return source(run.schema.names, _Abstract(run.schema.context, run.budget), run.budget)


def _each_judged(run: Application, source: Source) -> Iterator[tuple[Judged, Budget]]:
    """Yield each judged block, with the budget for turning it into records.

    If time runs out within a block, the finished part is yielded with an unlimited budget, so that
    it is not lost. Timeout is raised after that.
    """
    for block in _blocks(run, source):
        judged = run.judged(block, may_stop=True)
        yield judged, run.budget if judged.size == block.size else Budget()
        if judged.size < block.size:
            raise Timeout


def _headings(run: Application) -> list[Heading]:
    totals = run.schema.quantities
    return [
        Heading("status"),
        *(Heading(name, _kind_of_an_output(run.schema, name)) for name in run.outputs),
        *(Heading(name, _kind_of_a_total(totals[name])) for name in run.quantities),
        *map(Heading, run.details),
    ]


def _columns(run: Application, judged: Judged) -> list[Coded]:
    details = (judged.details[name] for name in run.details)
    return [judged.status, *judged.outputs.values(), *judged.quantities.values(), *details]


def _kind_of_an_output(schema: Schema, name: str) -> Kind:
    if name in schema.lists:
        return kinds.TEXT
    if name not in schema.names.sets:
        return kinds.BOOL
    if schema.names.has_symbols(name):
        return kinds.TEXT
    return kinds.domain_kind(schema.names.domain_of(name))


@dataclass(frozen=True)
class _Abstract:
    """The abstract features, looked up lazily because a compiled file must read its rules."""

    context: Context
    budget: Budget

    def __contains__(self, name: object) -> bool:
        model = self.context.feature_model(self.budget)
        feature = model.features.get(str(name)) if model else None
        return bool(feature and feature.is_abstract)


def _kind_of_a_total(total: Sum) -> Kind:
    """Return a column type with enough digits and decimals for any total of a quantity."""
    scale = total.denominator
    places = next((n for n in range(scale.bit_length()) if 10**n % scale == 0), None)
    terms = [total.constant, *(weight for weight, _ in total.counted)]
    terms += (max(max(table), -min(table)) for table in total.tables.values())
    return kinds.number_kind(places, int(sum(max(term, -term) for term in terms)))


def each_record(run: Application, source: Source) -> Iterator[Record]:
    for judged, budget in _each_judged(run, source):
        yield from records_of(judged, budget)


def table_of(prepare: Callable[[], Application], table: Any, budget: Budget) -> Any:
    """Return a data frame with the columns of results added."""
    from kbc.formats.records.frames import frame_blocks, with_results

    blocks, run = frame_blocks(table, budget), prepare()
    parts = [_columns(run, run.judged(block)) for block in blocks]
    return with_results(table, _headings(run), parts)


def tally_of(
    prepare: Callable[[], Application],
    source: Source,
    output: str | None,
    shown: int | None,
) -> Tally:
    """Count the records, and write them with their results unless the time runs out."""
    counting, run, is_complete = RunningTotals(shown), None, True
    try:
        run = prepare()
        with ExitStack() as stack:
            writer = None
            if output is not None:
                from kbc.formats.records.writing import records_writer

                writer = stack.enter_context(records_writer(output, _headings(run)))
            for judged, budget in _each_judged(run, source):
                counting.add(judged, budget)
                if writer is not None and judged.size == judged.block.size:
                    writer.write(judged.block, _columns(run, judged))
    except Timeout:
        is_complete = False
    details, unused = (run.details, run.headers.unused) if run else ((), {})
    return counting.tally(details, unused, is_complete)


def compare_records(
    prepare: Iterable[Callable[[], Application]], source: Source
) -> RecordComparison:
    """Run two bases over the same records, and count where their statuses or outputs differ."""
    differences = RunningDifferences()
    try:
        old, new = (each() for each in prepare)
        old.headers.warn_for(new.headers)
        for block in _blocks(old, source):
            differences.add(old.judged(block), new.judged(block))
    except Timeout:
        return differences.comparison(False)
    return differences.comparison(True)
