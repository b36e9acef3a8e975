"""A run over records from any source, to an iterator, a table, a file or a comparison."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from typing import Any

from kbc.applying.applying import Application
from kbc.applying.results import Judged
from kbc.applying.tallies import Record, RecordComparison, Tally
from kbc.applying.totals import Counting, Differing, records_of
from kbc.budget import Budget
from kbc.errors import Timeout
from kbc.formats.records.blocks import Coded
from kbc.formats.records.sources import Source


def each_record(application: Application, source: Source, budget: Budget) -> Iterator[Record]:
    for block in source(application.names, budget):
        yield from records_of(application.judged(block), budget)


def tally_of(
    prepare: Callable[[], Application],
    source: Source,
    output: str | None,
    shown: int | None,
    why: bool,
    budget: Budget,
) -> Tally:
    """Count the records, and write them with their results unless the time runs out."""
    counting, details = Counting(shown), list[str]()
    try:
        application = prepare()
        details = [each for each in application.details if why or each != "because"]
        with nullcontext() if output is None else _writer(output, application, details) as writer:
            for block in source(application.names, budget):
                judged = application.judged(block)
                counting.add(judged, budget)
                if writer is not None:
                    writer.write(block, _columns(judged, details))
    except Timeout:
        return counting.tally(details, False)
    return counting.tally(details, True)


def compare_records(
    prepare: Iterable[Callable[[], Application]], source: Source, budget: Budget
) -> RecordComparison:
    differing = Differing()
    try:
        old, new = (each() for each in prepare)
        for block in source(old.names, budget):
            differing.add(old.judged(block), new.judged(block))
    except Timeout:
        return differing.comparison(False)
    return differing.comparison(True)


def _writer(path: str, application: Application, details: list[str]) -> Any:
    from kbc.formats.records.writing import records_writer

    return records_writer(path, ["status", *application.outputs, *application.quantities, *details])


def _columns(judged: Judged, details: Iterable[str]) -> list[Coded]:
    own = (judged.details[each] for each in details)
    return [judged.status, *judged.outputs.values(), *judged.quantities.values(), *own]
