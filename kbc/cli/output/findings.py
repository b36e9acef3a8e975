"""Prints the findings of `lint` for people.

Each starts with `file:line:column:`, which editors can jump to, and the rules behind it follow.
Findings that differ only in a value are printed as one (see `kbc.report.grouping`).
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from kbc import Rule
from kbc.cli import terminal
from kbc.cli.output.rules import place
from kbc.report.grouping import Group, grouped, telling_example
from kbc.report.text import in_order, one_line
from kbc.results import Finding

# More of either would bury the next finding; the JSON has them all.
_REASONS_SHOWN, _VALUES_SHOWN = 12, 8
_WIDTH = 100


def print_findings(findings: Iterable[Finding]) -> None:
    """Print the findings of one base, with those that differ only in a value together."""
    printed: set[Rule] = set()
    for group in grouped(findings):
        first = group.findings[0]
        notes = [f"{len(group.findings):,} findings"] if len(group.findings) > 1 else []
        notes += ["approximate"] if first.approximate else []
        heading = f"{first.file}:{first.line}:{first.column}: {first.kind}: {group.message}"
        terminal.say(f"{heading} ({', '.join(notes)})" if notes else heading)
        if group.is_abridged:
            for region in group.regions:
                terminal.say(f"  {region.text}")
                _print_example("    ", region.example)
        else:
            _print_example("  ", telling_example(first))
        _print_reasons(group, printed)


def _print_example(indent: str, values: Sequence[str]) -> None:
    if values:
        left = len(values) - _VALUES_SHOWN
        more = f", and {left:,} more in --json" if left > 0 else ""
        terminal.say(f"{indent}for example: {' & '.join(values[:_VALUES_SHOWN])}{more}")


def _print_reasons(group: Group, printed: set[Rule]) -> None:
    """Print the rules behind all of a group's findings, and then those behind only some.

    A rule of the second kind is only named if it is in `printed`, which this adds to.
    """
    shown = {r for each in group.findings for r in in_order(each.because or ())[:_REASONS_SHOWN]}
    own = {rule: label for rule, label in group.own.items() if rule in shown}
    known = {rule: label for rule, label in own.items() if rule in printed}
    if len(known) == 1:  # Naming one rule takes a line, just as printing it does.
        known = {}
    listed = [rule for rule in (*group.shared, *own) if rule in shown and rule not in known]
    width = max((len(place(rule)) for rule in listed), default=0)
    for rule in listed:
        note = f"  # for {own[rule]}" if rule in own else ""
        terminal.say(f"  {place(rule):{width}}  {one_line(rule)}{note}")
    printed.update(listed)
    if known:
        _print_names(known)
    if left := len(group.shared) + len(group.own) - len(shown):
        terminal.say(f"  and {left:,} more")


def _print_names(labels: Mapping[Rule, str]) -> None:
    """Name rules that were printed earlier, each with the findings that it is a reason for."""
    names = defaultdict(list)
    for rule, label in labels.items():
        names[label].append(rule.name)
    first, *others = (f"{', '.join(some)} (for {label})" for label, some in names.items())
    line = f"  and from above: {first}"
    for item in others:
        if len(line) + len(item) + 2 < _WIDTH:
            line += f"; {item}"
        else:
            terminal.say(f"{line};")
            line = f"    {item}"
    terminal.say(line)
