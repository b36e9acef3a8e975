"""A run over records from any source, to an iterator, a table, a file or a comparison."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from kbc.applying.applying import Application
from kbc.applying.results import Judged
from kbc.applying.tallies import Record, RecordComparison, Tally
from kbc.applying.totals import Counting, Differing, records_of
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.errors import Timeout
from kbc.formats.records import kinds
from kbc.formats.records.blocks import Block, Coded
from kbc.formats.records.kinds import Heading, Kind
from kbc.formats.records.sources import Source
from kbc.language.arithmetic import Sum


class Run(Application):
    """An application that knows the columns of its results, and notes those that it has no use for.

    It warns of these unless it is `quiet`.
    """

    def __init__(self, *arguments: Any, quiet: bool = False, **how: Any) -> None:
        super().__init__(*arguments, **how)
        self._is_quiet = quiet
        self.unused: dict[str, None] = {}
        # Reasons that are found only for the totals are not among the results.
        self.shown = tuple(each for each in self.details if self._why or each != "because")

    def blocks(self, source: Source) -> Iterator[Block]:
        return source(self.names, _Abstract(self._schema.context, self._budget), self._budget)

    def headings(self) -> list[Heading]:
        totals = self._schema.quantities
        return [
            Heading("status"),
            *(Heading(name, self._kind_of(name)) for name in self.outputs),
            *(Heading(name, _kind_of_a_total(totals[name])) for name in self.quantities),
            *map(Heading, self.shown),
        ]

    def columns(self, judged: Judged) -> list[Coded]:
        details = (judged.details[each] for each in self.shown)
        return [judged.status, *judged.outputs.values(), *judged.quantities.values(), *details]

    def warn_along_with(self, other: "Run") -> None:
        """Let a column that neither has a use for be named only once."""
        self._carried = other._carried  # noqa: SLF001

    def _warn_of(self, carried: Sequence[str], named: Sequence[str | None]) -> None:
        self.unused |= dict.fromkeys(carried)
        if not self._is_quiet:
            super()._warn_of(carried, named)

    def _kind_of(self, output: str) -> Kind:
        names = self.names
        if output in self._schema.lists:
            return kinds.TEXT
        if output not in names.sets:
            return kinds.BOOL
        if names.has_symbols(output):
            return kinds.TEXT
        return kinds.domain_kind(names.domain_of(output))


@dataclass(frozen=True)
class _Abstract:
    """The abstract features. Few readers ask, and a compiled file must read its rules to tell."""

    context: Context
    budget: Budget

    def __contains__(self, name: object) -> bool:
        if not self.context.document.format.is_feature_model:
            return False
        model = self.context.rules(self.budget).loaded.tree.model
        feature = model.features.get(str(name)) if model else None
        return bool(feature and feature.is_abstract)


def _kind_of_a_total(total: Sum) -> Kind:
    scale = total.denominator
    places = next((n for n in range(scale.bit_length()) if 10**n % scale == 0), None)
    terms = [total.constant, *(weight for weight, _ in total.counted)]
    terms += (max(max(table), -min(table)) for table in total.tables.values())
    return kinds.number_kind(places, int(sum(max(term, -term) for term in terms)))


def each_record(run: Run, source: Source, budget: Budget) -> Iterator[Record]:
    for block in run.blocks(source):
        yield from records_of(run.judged(block), budget)


def table_of(prepare: Callable[[], Run], table: Any, budget: Budget) -> Any:
    from kbc.formats.records.frames import frame_blocks, with_results

    blocks, run = frame_blocks(table, budget), prepare()
    parts = [run.columns(run.judged(block)) for block in blocks]
    return with_results(table, run.headings(), parts)


def tally_of(
    prepare: Callable[[], Run],
    source: Source,
    output: str | None,
    shown: int | None,
    budget: Budget,
) -> Tally:
    """Count the records, and write them with their results unless the time runs out."""
    counting, run, is_complete = Counting(shown), None, True
    try:
        run = prepare()
        with ExitStack() as stack:
            writer = None
            if output is not None:
                from kbc.formats.records.writing import records_writer

                writer = stack.enter_context(records_writer(output, run.headings()))
            for block in run.blocks(source):
                judged = run.judged(block)
                counting.add(judged, budget)
                if writer is not None:
                    writer.write(block, run.columns(judged))
    except Timeout:
        is_complete = False
    return counting.tally(run.shown if run else (), run.unused if run else (), is_complete)


def compare_records(prepare: Iterable[Callable[[], Run]], source: Source) -> RecordComparison:
    differing = Differing()
    try:
        old, new = (each() for each in prepare)
        new.warn_along_with(old)
        for block in old.blocks(source):
            differing.add(old.judged(block), new.judged(block))
    except Timeout:
        return differing.comparison(False)
    return differing.comparison(True)
