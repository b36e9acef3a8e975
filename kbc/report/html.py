"""Renders a diagnosis as one self-contained HTML page, for `diagnose --html` and `trace --html`.

The page shows the conflicts, the fixes, the blame, the trace and the marked source. This module
works out what the Jinja template shows, and bounds it so that a large base still gives a page that
opens quickly. findings.py uses `rendered` and `folded_files` too.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from kbc.diagnosis.results import Diagnosis, Kernel, Trace
from kbc.encoding.theory import Rule
from kbc.language.source import Source, split_lines
from kbc.listing import Listing
from kbc.report.text import in_order, one_line, plural, safe

RuleSet = frozenset[Rule]

_ASSETS = Path(__file__).with_name("assets")
# More columns or bars than these would not fit a screen.
_CONFLICTS_PICTURED, _RULES_CHARTED = 40, 40
_CORE_RULES_LISTED = 1000  # A core may be most of a large base.
# A listed rule shows with the lines next to it. Folding a shorter run would save no room.
_CONTEXT_LINES, _SHORTEST_FOLD = 1, 12
# Beyond this, folded lines are left out, so that a browser still opens the page quickly.
_MOST_FOLDED_CHARACTERS = 5_000_000
_MARKUP_PER_LINE = 30  # characters of HTML tags, which count towards that limit too


@dataclass(frozen=True)
class _Report:
    """The values that the template reads."""

    source: Source
    given: Sequence[str]
    consistent: bool | None
    conflicts: Sequence[RuleSet]
    conflicts_complete: bool
    fixes: Sequence[RuleSet]
    fixes_complete: bool
    hard_conflict: RuleSet | None
    core: RuleSet | None
    kernel: Kernel | None
    trace: Trace
    hidden: RuleSet
    blame: Mapping[Rule, float]

    def is_innocent(self, rule: Rule) -> bool:
        """Tell whether a rule is proved to be in no conflict, whatever the trace suggests."""
        kernel = self.kernel
        is_out = kernel is not None and rule not in kernel.rules and rule not in kernel.undecided
        is_unlisted = self.conflicts_complete and rule not in self.blame
        return bool(self.consistent) or is_out or is_unlisted


def page(source: Source, given: Sequence[str], found: Diagnosis | None, trace: Trace) -> str:
    """Render a diagnosis, or the trace alone if the base could not be decided."""
    known = Diagnosis(consistent=False) if found is None else found
    conflicts = Listing() if known.conflicts is None else known.conflicts
    fixes = Listing() if known.fixes is None else known.fixes
    report = _Report(
        source,
        given,
        None if found is None else found.consistent,
        conflicts.items,
        conflicts.complete,
        fixes.items,
        fixes.complete,
        known.hard_conflict,
        known.core,
        known.kernel,
        trace,
        known.hidden or RuleSet(),
        known.blame or {},
    )
    return _render(report)


def rendered(template: str, **values: object) -> str:
    """Fill a template in, with the style that the pages share. All text is escaped."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: safe(value) if type(value) is str else value,
    )
    environment.globals |= {"plural": plural, "one_line": one_line, "in_order": in_order}
    return environment.get_template(template).render(style=_asset("page.css"), **values)


def _asset(name: str) -> object:
    from markupsafe import Markup

    return Markup((_ASSETS / name).read_text("utf-8"))


def _render(report: _Report) -> str:
    conflicts = [conflict for conflict in report.conflicts if conflict]
    fixes = sorted(filter(None, report.fixes), key=_cost)
    listed = RuleSet().union(*conflicts, *fixes, report.hard_conflict or ())
    membership = defaultdict(list)
    for number, conflict in enumerate(conflicts, 1):
        for rule in conflict:
            membership[rule].append(number)
    kernel = report.kernel.rules if report.kernel else RuleSet()
    return rendered(
        "page.html",
        report=report,
        script=_asset("page.js"),
        ids={rule: number for number, rule in enumerate(in_order(listed))},
        conflicts=conflicts,
        pictured=min(len(conflicts), _CONFLICTS_PICTURED),
        membership=membership,
        groups=_groups(membership),
        fixes=[(fix, _cost(fix)) for fix in fixes],
        bars=_bars(report.trace),
        blamed=list(report.blame.items())[:_RULES_CHARTED],
        files=list(folded_files(report.source, listed, kernel - listed)),
        core=in_order(report.core or ())[:_CORE_RULES_LISTED],
    )


def _cost(fix: RuleSet) -> int:
    return sum(rule.weight for rule in fix)


def _groups(membership: Mapping[Rule, list[int]]) -> list[tuple[tuple[int, ...], list[Rule]]]:
    """Group the rules that are in the same pictured conflicts, those in the most first."""
    groups = defaultdict(list)
    for rule in in_order(membership):
        numbers = tuple(n for n in membership[rule] if n <= _CONFLICTS_PICTURED)
        if numbers:
            groups[numbers].append(rule)
    return sorted(groups.items(), key=lambda group: (-len(group[0]), group[0]))


def _bars(trace: Trace) -> list[tuple[Rule, int, float]]:
    """List the top rules of a trace, each with its score and its bar's length in per cent."""
    top = [(rule, score) for rule, score in trace.scores.items() if score][:_RULES_CHARTED]
    return [(rule, n, round(100 * math.log1p(n) / math.log1p(top[0][1]), 1)) for rule, n in top]


def folded_files(
    source: Source, listed: Collection[Rule], others: Collection[Rule], without: Container[str] = ()
) -> Iterator[Any]:
    """Yield each file's name and its blocks of lines, except for the files in `without`.

    The `listed` rules are marked and shown with their neighbouring lines. Long runs of other lines
    are folded away. The `others` are marked as being in the kernel, but may be folded.
    """
    room = _MOST_FOLDED_CHARACTERS
    for name, text in {source.name: source.text, **source.others}.items():
        if name in without:
            continue
        lines = split_lines(text.rstrip())
        marks = dict.fromkeys(_lines_of(others, name, lines), "kernel")
        marks |= dict.fromkeys(_lines_of(listed, name, lines), "listed")
        near = range(-_CONTEXT_LINES, _CONTEXT_LINES + 1)
        shown = {n + d for n, mark in marks.items() if mark == "listed" for d in near}
        starting = defaultdict(list)
        for rule in in_order(rule for rule in listed if rule.file == name):
            starting[rule.line].append(rule)
        blocks = []
        for is_shown, run in groupby(range(1, len(lines) + 1), shown.__contains__):
            rows = [(n, lines[n - 1], marks.get(n, ""), starting.get(n, ())) for n in run]
            is_folded = not is_shown and len(rows) >= _SHORTEST_FOLD
            if is_folded:
                room -= sum(len(row[1]) + _MARKUP_PER_LINE for row in rows)
            blocks.append(
                {
                    "first": rows[0][0],
                    "last": rows[-1][0],
                    "folded": is_folded,
                    "in_kernel": sum(row[2] == "kernel" for row in rows),
                    "rows": [] if is_folded and room < 0 else rows,
                }
            )
        yield name, blocks


def _lines_of(rules: Collection[Rule], file: str, lines: list[str]) -> Iterator[int]:
    """Yield the numbers of the lines that these rules take up in one file."""
    for rule in rules:
        if rule.file == file:
            own = split_lines(rule.text)
            # A `[say ...]` on a line of its own is not in the rule's text, so add a line for it.
            is_below = bool(rule.say) and lines[rule.line - 1].rstrip().endswith("]")
            yield from range(rule.line, rule.line + len(own) + (is_below and own[0][-1] != "]"))
