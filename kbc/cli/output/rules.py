"""Rules in output: by name in JSON, and with their own text and place for people."""

from collections.abc import Iterable
from typing import Any

from kbc import Rule
from kbc.cli import terminal
from kbc.report.text import in_order, one_line


def names(rules: Iterable[Rule]) -> list[str]:
    return [rule.name for rule in in_order(rules)]


def place(rule: Rule) -> str:
    return f"{rule.file}:{rule.line}"


def rule_fields(*mentioned: Iterable[Rule]) -> dict[str, Any]:
    """Map the name of each rule in these collections to its place and text, for JSON."""
    rules = in_order({rule for some in mentioned for rule in some})
    return {rule.name: {"file": rule.file, "line": rule.line, "text": rule.text} for rule in rules}


def print_rules(rules: Iterable[Rule]) -> None:
    listed = in_order(rules)
    width = max((len(place(rule)) for rule in listed), default=0)
    for rule in listed:
        terminal.say(f"  {place(rule):{width}}  {one_line(rule)}")
