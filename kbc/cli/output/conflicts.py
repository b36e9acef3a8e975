"""Prints why a base is inconsistent, for `check` and `diagnose`."""

from kbc import CompiledBase, KnowledgeBase, Rule
from kbc.cli import terminal
from kbc.cli.output.rules import print_rules
from kbc.report.text import in_order

_CORE_RULES_SHOWN = 20  # A core often has thousands, and the JSON has them all.
_MOST_RULES_READ = 10_000  # Listing the rules of a larger base takes too long for a mere note.
HARD_RULES_NOTE = "Hard rules may take part in a conflict too, but are never listed in one."


def clash(conflict: frozenset[Rule]) -> str:
    """Say that the rules of a conflict cannot hold together."""
    if len(conflict) == 1:
        return "this rule cannot hold"
    return f"these {len(conflict):,} rules cannot all hold"


def has_hard_rules(base: KnowledgeBase | CompiledBase) -> bool:
    """Tell whether the base is known to have hard rules, without which a conflict may not clash."""
    return base.rule_count <= _MOST_RULES_READ and any(rule.hard for rule in base.rules)


def print_core(core: frozenset[Rule], has_facts: bool = False) -> None:
    """Show rules that cannot all hold, and say that the set may not be minimal."""
    heading = f"Core so far, not minimal: {clash(core)}"
    terminal.say(f"{heading} with what is given" if has_facts else heading)
    print_rules(in_order(core)[:_CORE_RULES_SHOWN])
    if len(core) > _CORE_RULES_SHOWN:
        terminal.say(f"  and {len(core) - _CORE_RULES_SHOWN:,} more, which --json lists")


def print_hard_conflict(rules: frozenset[Rule]) -> None:
    if rules:
        terminal.say("inconsistent, and there is no fix: these hard rules cannot be satisfied")
        print_rules(rules)
    else:
        terminal.say("inconsistent, and there is no fix: what is given contradicts itself")
