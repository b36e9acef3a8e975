"""Prepares decision tables for the page of findings.

A row that a finding mentions is marked, and links to that finding. A gap gets a proposed row. In a
long table, the runs of rows that nothing mentions are folded away.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from kbc.encoding.theory import Rule, Theory
from kbc.language.decision_table import DecisionTable, Expression, Result
from kbc.language.printer import constant_text
from kbc.linting.results import Finding

# A table of up to so many rows is shown whole. A longer one starts with a few, to show its style.
_MOST_UNFOLDED, _FIRST_ROWS = 40, 3
_SHORTEST_FOLD = 5  # Folding a shorter run would save no room.
# Beyond this, folded rows are left out, so that a browser still opens the page quickly.
_MOST_FOLDED_CELLS = 200_000


class Mention(NamedTuple):
    """A link to a finding, by its number on the page."""

    number: int
    label: str  # the finding's kind, or "reason for" if the row is only among its reasons


class Run(NamedTuple):
    """Neighbouring rows, by their numbers from 1."""

    rows: range
    is_folded: bool
    is_left_out: bool


@dataclass
class TableView:
    """The values that the template reads of one table. Rows go by their numbers from 1."""

    id: str
    table: DecisionTable
    rules: Sequence[Rule]
    faults: set[int] = field(default_factory=set)
    mentions: dict[int, set[Mention]] = field(default_factory=lambda: defaultdict(set))
    missing: dict[tuple[str, ...], Mention] = field(default_factory=dict)  # by their cells
    runs: list[Run] = field(default_factory=list)

    @property
    def place(self) -> str:
        source = self.table.source
        return f"{source.name}:{source.line_of(self.table.start)}"

    @property
    def default(self) -> list[str]:
        return list(map(_result_text, self.table.default or ()))

    @property
    def rest(self) -> int:
        """The row number that stands for the table's rules about cases that no row matches."""
        return len(self.table.rows) + 1


class Tables:
    """The decision tables of a base, with what some numbered findings say about them."""

    def __init__(self, theory: Theory, findings: Sequence[tuple[int, Finding]]) -> None:
        self.views = {
            each.table.name: TableView(
                f"table-{number}", each.table, [theory.rules[index] for index in each.rules]
            )
            for number, each in enumerate(theory.tables, 1)
        }
        self.rows: Mapping[Rule, tuple[TableView, int]] = {
            rule: (view, min(row, view.rest))
            for view in self.views.values()
            for row, rule in enumerate(view.rules, 1)
        }
        self.proposals: dict[tuple[str | None, tuple[str, ...]], str] = {}  # the ids of their rows
        for number, finding in findings:
            self._add(Mention(number, finding.kind), finding)
        room = _MOST_FOLDED_CELLS
        for view in self.views.values():
            for rows, is_folded in _runs(view):
                room -= is_folded * len(rows) * len(view.table.conditions + view.table.results)
                view.runs.append(Run(rows, is_folded, is_folded and room < 0))

    def _add(self, mention: Mention, finding: Finding) -> None:
        rule = finding.rule
        at_fault = [self.rows[rule]] if rule and rule in self.rows else []
        if view := self.views.get(finding.table or ""):
            at_fault += [(view, row) for row in finding.rows]
            if finding.missing_row:
                view.missing.setdefault(finding.missing_row, mention)
                key = (finding.table, finding.missing_row)
                self.proposals.setdefault(key, f"missing-{len(self.proposals) + 1}")
        for view, row in at_fault:
            view.faults.add(row)
            view.mentions[row].add(mention)
        for view, row in (self.rows[each] for each in finding.because or () if each in self.rows):
            if mention not in view.mentions[row]:
                view.mentions[row].add(Mention(mention.number, "reason for"))


def _runs(view: TableView) -> Iterator[tuple[range, bool]]:
    """Split the rows into runs, each with whether it is folded. A marked row's neighbours show."""
    count = len(view.table.rows)
    shown = {*range(1, (count if count <= _MOST_UNFOLDED else _FIRST_ROWS) + 1)}
    shown.update(row + step for row in view.mentions for step in (-1, 0, 1))
    for is_shown, run in groupby(range(1, count + 1), shown.__contains__):
        rows = list(run)
        yield range(rows[0], rows[-1] + 1), not is_shown and len(rows) >= _SHORTEST_FOLD


def _result_text(result: Result) -> str:
    if isinstance(result, Expression):
        return result.text
    if result is None or isinstance(result, bool):
        return {None: "null", True: "true", False: "false"}[result]
    return result if isinstance(result, str) else constant_text(result)
