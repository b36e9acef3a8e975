"""Turns what `deciding` finds about decision tables and outputs into findings.

The order of the checks matters, because one fault should make one finding. Overlaps that have been
reported are not reported again as impossible situations, nor gaps as undecided outputs.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import combinations, starmap
from typing import TypeVar

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.deciding.cases import Cases, TableFault
from kbc.deciding.clashes import beyond_overlaps
from kbc.deciding.gaps import gaps, note_open_gaps
from kbc.deciding.network import Network
from kbc.deciding.rows import masked, overlaps, unmatched
from kbc.diagnosis.diagnoser import named
from kbc.diagnosis.situations import Clashes, with_derived_relations
from kbc.errors import LimitError, Timeout
from kbc.language.printer import name_text
from kbc.linting.places import Places, place_in
from kbc.linting.results import Finding

T = TypeVar("T")
_ROWS_NAMED = 6  # The message stays on about one line, and the finding has them all.


class DecisionLinter:
    """The checks on one base. One that reaches a limit calls `on_a_limit`, and the rest go on."""

    def __init__(
        self,
        context: RuleContext,
        inputs: Sequence[str],
        explains: bool,
        budget: Budget,
        on_a_limit: Callable[[LimitError], object],
    ) -> None:
        self._theory, self._explains, self._budget = context.theory, explains, budget
        self._network, self._on_a_limit = Network(context, inputs, budget), on_a_limit
        self._places = Places(context.theory.source)
        self._overlaps: dict[str, set[tuple[int, ...]]] = defaultdict(set)
        self._has_looked_for_gaps = False

    def overlaps(self) -> Iterator[Finding]:
        for cases, fault in self._faults("looking for overlaps", overlaps):
            self._overlaps[cases.table.name].add(fault.rows)
            rows = f"{_rows_text(fault.rows)} of {cases.table.name}"
            message = f"{rows} both match {_region(fault.where)}"
            yield from self._about("overlap", cases, fault, message, fault.rows)

    def masked(self) -> Iterator[Finding]:
        for cases, fault in self._faults("looking for masked rows", masked):
            is_one, is_first = len(fault.others) == 1, cases.table.table.hit == "first"
            verb = ("comes first", "come first") if is_first else ("has priority", "have priority")
            message = f"{_rows_text(fault.rows)} of {cases.table.name} never decides: "
            message += f"{_rows_text(fault.others)} {verb[not is_one]}"
            yield from self._about("masked", cases, fault, message, fault.others)

    def gaps(self) -> Iterator[Finding]:
        self._has_looked_for_gaps = True
        for cases, fault in self._faults("looking for gaps", gaps):
            message = f"no row of {cases.table.name} matches {_region(fault.where)}"
            yield from self._about("gap", cases, fault, message, ())

    def unmatched(self) -> Iterator[Finding]:
        for cases, fault in self._faults("trying the rows", unmatched):
            why = "one of its cells matches no value that its variable can have"
            why = why if fault.where == "false" else f"no case has {fault.where}"
            message = f"{_rows_text(fault.rows)} of {cases.table.name} never matches: {why}"
            yield from self._about("never-applies", cases, fault, message, ())

    def has_a_clash(self, rules: Collection[int]) -> bool:
        """Tell whether some of these rules are rows that overlap and disagree."""
        for table in self._network.tables:
            rows = [row for row in table.clashing if table.rules[row] in rules]
            pairs = (p for p in combinations(rows, 2) if table.neighbours[p[0]] >> p[1] & 1)
            if any(starmap(table.disagree, pairs)):
                return True
        return False

    def clashes(self, budget: Budget) -> Clashes:
        """Find the impossible situations that the overlaps found so far do not account for."""
        return beyond_overlaps(self._network, self._overlaps, budget)

    def undecided(self, outputs: Sequence[str]) -> Iterator[Finding]:
        from kbc.deciding.undecided import UndecidedSearch

        network, budget = self._network, self._budget.stage("looking for undecided outputs")
        context = with_derived_relations(network.context, network.inputs, budget)
        own = network if context is network.context else Network(context, network.inputs, budget)
        if own is not network:
            note_open_gaps(own)
        search = UndecidedSearch(own, self._has_looked_for_gaps)
        for name in outputs:
            rows = [table.rules[0] for table in network.deciders.get(name, ()) if table.rules]
            for found in self._as_far_as_it_goes(search.regions(name)):
                rules = sorted(found.defaults) or rows or network.rules_about(name)
                if self._theory.allows("undecided", rules):
                    continue
                yield Finding(
                    "undecided",
                    f"{name_text(name)} is {_undecided_text(found.where, network.inputs)}",
                    *self._places.of(self._theory.rules[rules[-1]] if rules else None),
                    subject=name,
                    because=named(self._theory, found.defaults) if self._explains else None,
                    where=found.where,
                    example=found.example,
                    approximate=any(map(network.is_approximate, network.feeders(name))),
                )

    @cached_property
    def _cases(self) -> list[Cases]:
        note_open_gaps(self._network)
        return [Cases(self._network, table) for table in self._network.tables]

    def _faults(
        self, stage: str, search: Callable[[Cases], Iterable[TableFault]]
    ) -> Iterator[tuple[Cases, TableFault]]:
        for done, cases in enumerate(self._cases):
            self._budget.stage(stage, len(self._cases)).check(done)
            yield from ((cases, fault) for fault in self._as_far_as_it_goes(search(cases)))

    def _as_far_as_it_goes(self, found: Iterable[T]) -> Iterator[T]:
        """Yield from a search, and note any limit that stops it. Only a Timeout is passed on."""
        try:
            yield from found
        except Timeout:
            raise
        except LimitError as error:
            self._on_a_limit(error)

    def _about(
        self, kind: str, cases: Cases, fault: TableFault, message: str, reasons: Sequence[int]
    ) -> Iterator[Finding]:
        """Yield the finding unless the table allows it. It points at a row or the header."""
        theory, rules, table = self._theory, cases.table.rules, cases.table.table
        if theory.allows(kind, rules[:1]):
            return
        last = theory.rules[rules[fault.rows[-1]]] if fault.rows else None
        start = table.rows[fault.rows[-1]].start if fault.rows else table.start
        yield Finding(
            kind,
            message,
            *place_in(table.source, start),
            subject=last.name if last and kind == "never-applies" else cases.table.name,
            rule=last if len(fault.rows) == 1 else None,
            because=named(theory, [rules[row] for row in reasons]) if self._explains else None,
            where=fault.where,
            example=fault.example,
            table=cases.table.name,
            rows=tuple(row + 1 for row in fault.rows),
            missing_row=fault.missing_row,
            # An uncomputed value is allowed to be anything, so "never matches" is still exact.
            approximate=kind != "never-applies" and self._network.is_approximate(cases.table),
        )


def _undecided_text(where: str, inputs: Sequence[str]) -> str:
    if where != "true":
        return f"not decided for {where}"
    return "never decided by the inputs" if inputs else "not decided, and there are no inputs"


def _region(where: str) -> str:
    return "any case" if where == "true" else where


def _rows_text(rows: Sequence[int]) -> str:
    numbers = [str(row + 1) for row in rows[:_ROWS_NAMED]]
    numbers += [f"{len(rows) - _ROWS_NAMED:,} more"] if len(rows) > _ROWS_NAMED else []
    *others, last = numbers
    return f"rows {', '.join(others)} and {last}" if others else f"row {last}"
