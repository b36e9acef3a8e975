"""Prints the caveats of an answer, which a bare "consistent" would hide.

A base may be consistent only because a revision has switched some rules off, or only if some
abnormality atom is true.
"""

from typing import Any

from kbc import CompiledBase, KnowledgeBase, Rule
from kbc.cli import terminal
from kbc.cli.output.rules import print_rules
from kbc.fields import hidden_fields
from kbc.report.text import plural
from kbc.results import Diagnosis


def caveat_fields(
    fields: dict[str, Any], base: KnowledgeBase | CompiledBase, found: Diagnosis
) -> dict[str, Any]:
    """Add the caveats that can apply to this base. Each is null if the time ran out first."""
    if base.markers:
        fields = hidden_fields(fields, found.hidden)
    return fields | {"needs_exceptions": found.needs_exceptions} if base.abnormal else fields


def print_caveats(found: Diagnosis) -> None:
    print_hidden(found.hidden)
    if found.needs_exceptions:
        terminal.say("Not everything can be normal: `kbc exceptions` lists what may be at fault.")


def print_hidden(hidden: frozenset[Rule] | None) -> None:
    if hidden is None:
        terminal.say("The time ran out before it was known which rules are switched off.")
    elif hidden:
        terminal.say(f"A revision marker switches off {plural(len(hidden), 'rule')}:")
        print_rules(hidden)
