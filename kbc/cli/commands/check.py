"""`kbc check`: decides whether a base is consistent, and shows one conflict if it is not."""

from typing import Any

from kbc.cli import terminal
from kbc.cli.options import BaseArgument
from kbc.cli.output.caveats import caveat_fields, print_caveats
from kbc.cli.output.conflicts import (
    HARD_RULES_NOTE,
    clash,
    has_hard_rules,
    print_core,
    print_hard_conflict,
)
from kbc.cli.output.rules import print_rules
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.fields import names, rule_fields
from kbc.results import Diagnosis


@command(consistent=None, conflict=None)
def check(session: Session, base: BaseArgument) -> int:
    """Say whether the rules can all hold together.

    If they cannot, it shows one *conflict*, a minimal set of rules that contradict each other, and
    exits with 1. `kbc diagnose` finds more conflicts, and ways to fix them.

    Example: `kbc check car.kb`
    """
    loaded = session.load(base)
    found = loaded.check(timeout=session.budget)
    fields: dict[str, Any] = {"consistent": found.consistent, "conflict": None, "rules": {}}
    if found.timed_out:
        if found.core is not None:
            fields |= {"core": names(found.core), "rules": rule_fields(found.core)}
        session.report(fields, lambda: _print_unfinished(found))
        return OUT_OF_BUDGET
    if found.conflict is not None:
        hard = found.hard_conflict
        fields = {
            "consistent": False,
            "conflict": names(found.conflict),
            "hard_conflict": None if hard is None else names(hard),
            "rules": rule_fields(found.conflict, hard or ()),
        }
    has_hard = bool(found.conflict) and not session.as_json and has_hard_rules(loaded)
    session.report(caveat_fields(fields, loaded, found), lambda: _print(found, has_hard))
    return DONE if found.consistent else NO


def _print_unfinished(found: Diagnosis) -> None:
    terminal.say("inconsistent; the time ran out before a conflict was found")
    if found.core is not None:
        print_core(found.core)


def _print(found: Diagnosis, has_hard: bool) -> None:
    if found.conflict is None:
        terminal.say("consistent")
        print_caveats(found)
    elif found.hard_conflict is not None:
        print_hard_conflict(found.hard_conflict)
    else:
        terminal.say(f"inconsistent: {clash(found.conflict)}")
        print_rules(found.conflict)
        if has_hard:
            terminal.say(HARD_RULES_NOTE)
        terminal.say("There may be more conflicts: see `kbc diagnose`.")
