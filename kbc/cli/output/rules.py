"""Prints rules as the user wrote them, each after its file and line."""

from collections.abc import Iterable

from kbc import Rule
from kbc.cli import terminal
from kbc.report.text import in_order, one_line


def place(rule: Rule) -> str:
    return f"{rule.file}:{rule.line}"


def print_rules(rules: Iterable[Rule]) -> None:
    listed = in_order(rules)
    width = max((len(place(rule)) for rule in listed), default=0)
    for rule in listed:
        terminal.say(f"  {place(rule):{width}}  {one_line(rule)}")
