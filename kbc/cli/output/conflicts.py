"""Conflicts, for people."""

from kbc import Rule
from kbc.cli import terminal
from kbc.cli.output.rules import print_rules


def clash(conflict: frozenset[Rule]) -> str:
    """Say that the rules of a conflict cannot hold together."""
    if len(conflict) == 1:
        return "this rule cannot hold"
    return f"these {len(conflict):,} rules cannot all hold"


def print_hard_conflict(rules: frozenset[Rule]) -> None:
    if rules:
        terminal.say("inconsistent, and there is no fix: these hard rules cannot be satisfied")
        print_rules(rules)
    else:
        terminal.say("inconsistent, and there is no fix: what is given contradicts itself")
