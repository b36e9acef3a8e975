"""Prints the results of `apply` and `diff --records` for people: totals, and a few records."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

from kbc import CompiledBase, KnowledgeBase
from kbc.cli import terminal
from kbc.cli.output.rules import place
from kbc.fields import digits, names
from kbc.language.printer import constant_text, name_text, value_text
from kbc.report.text import in_order, one_line, plural
from kbc.results import Record, RecordChange, RecordComparison, Tally

_RULES_SHOWN = 5
_CHANGES_SHOWN = 40  # for each output. More would bury the next; the JSON has them all.
_LONGEST_TEXT = 200  # characters of a rule, which may be a table of thousands of rows
_LONGEST_LABEL = 40
_NO_VALUE = "no value"


def print_totals(tally: Tally) -> None:
    counts = ", ".join(f"{count:,} {status}" for status, count in tally.counts.items() if count)
    terminal.say(plural(tally.total, "record") + (f": {counts}" if counts else ""))
    if not tally.failing:
        return
    terminal.say("\nThe rules that fail most records:")
    shown = tally.failing[:_RULES_SHOWN]
    figures, places = len(f"{shown[0][1]:,}"), max(len(place(rule)) for rule, _ in shown)
    for rule, count in shown:
        text = _cut(one_line(rule), _LONGEST_TEXT)
        terminal.say(f"  {count:{figures},}  {place(rule):{places}}  {text}")
    if len(tally.failing) > len(shown):
        terminal.say(f"  and {len(tally.failing) - len(shown):,} more")


def print_records(
    heading: str,
    records: Sequence[Record],
    details: Container[str],
    base: KnowledgeBase | CompiledBase,
) -> None:
    if not records:
        return
    facts = {name.casefold() for name in (*base.atoms, *base.variables, *base.domains)}
    terminal.say(f"\n{heading}:")
    for record in records:
        terminal.say(f"  row {record.row}{_label(record, facts)}: {record.status}")
        for line in _lines(record, details, bool(base.inputs)):
            terminal.say(f"    {line}")


def _label(record: Record, facts: Container[str]) -> str:
    """Return the record's first cell if that is not a fact, since it is then likely to be an id."""
    name, cell = next(iter(record.cells.items()), ("", None))
    text = "" if cell is None else " ".join(str(cell).split())
    if not text or name.strip().casefold() in facts:
        return ""
    return f" ({_cut(' '.join([*name.split(), text]), _LONGEST_LABEL)})"


def _lines(record: Record, details: Container[str], has_inputs: bool) -> Iterator[str]:
    if record.error is not None:
        yield record.error
    if settled := {name: value for name, value in record.outputs.items() if value is not None}:
        yield f"outputs: {_assignments(settled)}"
    for name, values in (record.remaining or {}).items():
        if isinstance(values, tuple):
            left = terminal.some_of(list(map(_value, values)))
        else:
            is_text = getattr(values, "kind", "") == "text"
            is_a_type = str(values) in ("integer", "number", "date")
            left = f"any {values}" if is_text or is_a_type else str(values)
        yield f"{name_text(name)} can be: {left}"
    if record.missing:
        yield f"missing: {terminal.some_of(list(map(name_text, record.missing)))}"
    elif has_inputs and record.remaining and record.missing is not None:
        yield "the rules leave this case open, and no further input would decide it"
    if record.because:
        yield from dict.fromkeys(f'"{rule.say}"' for rule in in_order(record.because) if rule.say)
        yield f"because: {terminal.some_of(names(record.because))}"
    if "changes" in details and record.changes is None:
        yield "no change would help"
    elif record.changes:
        yield f"change to: {_assignments(record.changes)}"


def _assignments(values: Mapping[str, Any]) -> str:
    return ", ".join(_assignment(*each) for each in values.items())


def _assignment(name: str, value: Any) -> str:
    if value is None or isinstance(value, tuple):
        return f"{name_text(name)} = {_value(value)}"
    return value_text(name, value)


def _value(value: Any) -> str:
    if value is None:
        return _NO_VALUE
    if isinstance(value, tuple):  # This is a list that a DMN table collects.
        return f"[{', '.join(map(_value, value))}]"
    return str(value).lower() if isinstance(value, bool) else constant_text(value)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def print_affected(found: RecordComparison) -> None:
    total = plural(found.records, "record")
    if found.records_changed:
        verb = "changes" if found.records_changed == 1 else "change"
        terminal.say(f"{found.records_changed:,} of {total} {verb}\n")
    elif found.complete:
        terminal.say(f"No change of status or outputs in {total}.")
    by_output: dict[str | None, list[RecordChange]] = {}
    for change in found.changes:
        by_output.setdefault(change.output, []).append(change)
    for output, changes in by_output.items():
        name = "status" if output is None else name_text(output)
        name = '"status"' if output == "status" else name
        for change in changes[:_CHANGES_SHOWN]:
            terminal.say(f"{name}: {_change_text(change)}")
        if len(changes) > _CHANGES_SHOWN:
            terminal.say(f"{name}: and {len(changes) - _CHANGES_SHOWN:,} more: see --json")
    if found.complete:
        return
    if found.records_changed:
        terminal.say("\nThe time ran out, so the later records were not compared.")
    else:
        terminal.say(f"unknown: the time ran out after {total}, with no change so far")


def _change_text(change: RecordChange) -> str:
    rows = ", ".join(map(digits, change.rows)) + ", ..." * (change.count > len(change.rows))
    where = f"row{'s' * (change.count > 1)} {rows}"
    count = plural(change.count, "record")
    return f"{_value(change.old)} -> {_value(change.new)}, {count} ({where})"
