"""The findings about decision tables and outputs, in words."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.deciding.clashes import beyond_overlaps
from kbc.deciding.network import Network
from kbc.deciding.tables import Fault, TableCheck
from kbc.diagnosis.diagnoser import named
from kbc.diagnosis.situations import Clashes, with_derived_relations
from kbc.errors import LimitError, Timeout
from kbc.language.printer import name_text
from kbc.linting.places import Places, place_in
from kbc.linting.results import Finding

T = TypeVar("T")
_ROWS_NAMED = 6  # The message stays on about one line, and the finding has them all.


class DecisionLinter:
    """A search that is cut short tells `on_a_limit` why, and the others go on."""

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
        for check, fault in self._faults("looking for overlaps", TableCheck.overlaps):
            self._overlaps[check.name].add(fault.rows)
            rows = f"{_rows_text(fault.rows)} of {check.name}"
            message = f"{rows} both match {_cases(fault.where)}"
            yield from self._about("overlap", check, fault, message, fault.rows)

    def masked(self) -> Iterator[Finding]:
        for check, fault in self._faults("looking for masked rows", TableCheck.masked):
            is_one, is_first = len(fault.others) == 1, check.table.table.hit == "first"
            verb = ("comes first", "come first") if is_first else ("has priority", "have priority")
            message = f"{_rows_text(fault.rows)} of {check.name} never decides: "
            message += f"{_rows_text(fault.others)} {verb[not is_one]}"
            yield from self._about("masked", check, fault, message, fault.others)

    def gaps(self) -> Iterator[Finding]:
        self._has_looked_for_gaps = True
        for check, fault in self._faults("looking for gaps", TableCheck.gaps):
            message = f"no row of {check.name} matches {_cases(fault.where)}"
            yield from self._about("gap", check, fault, message, ())

    def unmatched(self) -> Iterator[Finding]:
        for check, fault in self._faults("trying the rows", TableCheck.unmatched):
            why = "a cell has none of its variable's values"
            why = why if fault.where == "false" else f"no case has {fault.where}"
            message = f"{_rows_text(fault.rows)} of {check.name} never matches: {why}"
            yield from self._about("never-applies", check, fault, message, ())

    def clashes(self, budget: Budget) -> Clashes:
        """Find the impossible situations that no overlap so far stands for."""
        return beyond_overlaps(self._checks, self._network, self._overlaps, budget)

    def undecided(self, outputs: Sequence[str]) -> Iterator[Finding]:
        from kbc.deciding.undecided import UndecidedSearch

        network, budget = self._network, self._budget.stage("looking for undecided outputs")
        context = with_derived_relations(network.context, network.inputs, budget)
        own = network if context is network.context else Network(context, network.inputs, budget)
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
    def _checks(self) -> list[TableCheck]:
        return [TableCheck(self._network, table) for table in self._network.tables]

    def _faults(
        self, stage: str, search: Callable[[TableCheck], Iterable[Fault]]
    ) -> Iterator[tuple[TableCheck, Fault]]:
        for done, check in enumerate(self._checks):
            self._budget.stage(stage, len(self._checks)).check(done)
            yield from ((check, fault) for fault in self._as_far_as_it_goes(search(check)))

    def _as_far_as_it_goes(self, found: Iterable[T]) -> Iterator[T]:
        try:
            yield from found
        except Timeout:
            raise
        except LimitError as error:
            self._on_a_limit(error)

    def _about(
        self, kind: str, check: TableCheck, fault: Fault, message: str, reasons: Sequence[int]
    ) -> Iterator[Finding]:
        """Yield the finding unless the table allows it. It points at a row or the header."""
        theory, rules, table = self._theory, check.table.rules, check.table.table
        if theory.allows(kind, rules[:1]):
            return
        last = theory.rules[rules[fault.rows[-1]]] if fault.rows else None
        start = table.rows[fault.rows[-1]].start if fault.rows else table.start
        yield Finding(
            kind,
            message,
            *place_in(table.source, start),
            subject=last.name if last and kind == "never-applies" else check.name,
            rule=last if len(fault.rows) == 1 else None,
            because=named(theory, [rules[row] for row in reasons]) if self._explains else None,
            where=fault.where,
            example=fault.example,
            table=check.name,
            rows=tuple(row + 1 for row in fault.rows),
            missing_row=fault.missing_row,
            # A row that no values at all can match has none among the real ones either.
            approximate=kind != "never-applies" and self._network.is_approximate(check.table),
        )


def _undecided_text(where: str, inputs: Sequence[str]) -> str:
    if where != "true":
        return f"not decided for {where}"
    return "never decided by the inputs" if inputs else "not decided, and there are no inputs"


def _cases(where: str) -> str:
    return "any case" if where == "true" else where


def _rows_text(rows: Sequence[int]) -> str:
    numbers = [str(row + 1) for row in rows[:_ROWS_NAMED]]
    numbers += [f"{len(rows) - _ROWS_NAMED:,} more"] if len(rows) > _ROWS_NAMED else []
    *others, last = numbers
    return f"rows {', '.join(others)} and {last}" if others else f"row {last}"
