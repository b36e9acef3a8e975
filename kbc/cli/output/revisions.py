"""Prints the result of an edit: the rules that it gave up or brought back, or its refusal."""

from typing import Any

from kbc import Refused
from kbc.cli import terminal
from kbc.cli.output.rules import print_rules
from kbc.cli.session import Session
from kbc.fields import names, rule_fields
from kbc.report.text import plural
from kbc.results import Revision

# The JSON of an edit that was refused, or that a limit ended.
NOTHING_GIVEN_UP: dict[str, Any] = {"severe": None, "marker": None, "weakened": [], "dropped": []}
NOTHING_GIVEN_UP |= {"cost": None, "bound": None, "minimal": None, "tied": None}
NOTHING_GIVEN_UP |= {"switched_off": [], "restored": [], "stripped": []}
# The headings for the rules that `retract` and `tidy` remove.
RETRACTED, TIDIED = "Retracted:", "Taken out, so that they can no longer come back:"
NONE_GIVEN_UP = "No rule has to be given up."


def report_revision(
    session: Session,
    revision: Revision,
    target: str | None,
    diff: str | None,
    advice: str = "",
    dropping: str = "Dropped:",
    otherwise: str = NONE_GIVEN_UP,
) -> None:
    """Tell what an edit has done.

    `dropping` is the heading for the rules that are gone. `otherwise` is printed if no rule was
    weakened, removed or switched off.
    """
    if revision.bound is None and not revision.exact:
        session.warn("the kernel is approximate; the result is consistent (see --kernel exact)")

    def for_people() -> None:
        print_revision(revision, dropping, otherwise)
        if target is not None:
            terminal.say(f"The result is in {target}.")
        elif diff:
            terminal.say(f"\n{diff}\n\nNothing was written: add -o OUT.kb to keep this.")
        if advice:
            terminal.say(advice)

    session.report(revision_fields(revision) | {"written": target, "diff": diff}, for_people)


def revision_fields(revision: Revision) -> dict[str, Any]:
    effects = {"switched_off": revision.switched_off, "restored": revision.restored}
    mentioned = [revision.weakened, revision.dropped, *revision.conflicts, *effects.values()]
    return {
        "severe": revision.severe,
        "marker": revision.marker,
        "weakened": names(revision.weakened),
        "dropped": names(revision.dropped),
        "unless": revision.unless,
        **{key: None if rules is None else names(rules) for key, rules in effects.items()},
        "stripped": revision.stripped,
        "exact": revision.exact,
        "cost": revision.cost,
        "bound": revision.bound,
        "minimal": revision.minimal,
        "tied": revision.tied,
        "conflicts": [names(conflict) for conflict in revision.conflicts],
        "rules": rule_fields(*filter(None, mentioned)),
    }


def report_refusal(session: Session, refusal: Refused) -> None:
    def for_people() -> None:
        terminal.say(f"refused: {refusal}")
        print_rules(refusal.rules)

    fields = NOTHING_GIVEN_UP | {"exact": True, "written": None, "refused": str(refusal)}
    fields |= {"hard_conflict": names(refusal.rules), "rules": rule_fields(refusal.rules)}
    session.report(fields, for_people)


def print_revision(
    revision: Revision, dropping: str = "Dropped:", otherwise: str = NONE_GIVEN_UP
) -> None:
    for number, conflict in enumerate(revision.conflicts, 1):
        terminal.say(f"Conflict {number}:")
        print_rules(conflict)
    if revision.unless:
        terminal.say(f"Weakened for {plural(len(revision.unless), 'situation')}:")
        terminal.say("\n".join(f"  unless {situation}" for situation in revision.unless))
        terminal.say("The rules, as they stood:")
    elif revision.weakened:
        terminal.say(f"Weakened with {revision.marker}:")
    elif revision.dropped:
        terminal.say(dropping)
    elif dropping == TIDIED and not revision.stripped:
        terminal.say("There is nothing to tidy: the base has no markers.")
    elif revision.switched_off == frozenset():
        terminal.say(otherwise)
    print_rules(revision.weakened | revision.dropped)
    if revision.bound is not None and not revision.exact:
        terminal.say(_standing(revision))
    if revision.tied:
        terminal.say("Another fix costs the same, so the order of the rules decided.")
    if revision.switched_off is None:
        terminal.say("The time ran out before it was known which rules are off: see `kbc info`.")
    elif others := revision.switched_off - revision.weakened:
        terminal.say("Switched off, by the marker of an earlier revision:")
        print_rules(others)
    if revision.restored:
        terminal.say("In force again:")
        print_rules(revision.restored)
    if revision.stripped:
        terminal.say(f"Stripped {terminal.some_of(revision.stripped)}.")


def _standing(revision: Revision) -> str:
    """Say how good a fix is known to be, when it is not proved to be the cheapest."""
    said = f"This is the best fix so far, at cost {revision.cost:,}. "
    if not revision.bound:
        return said + "It is not proved that any rule has to go."
    said += f"No fix costs less than {revision.bound:,}."
    return said if revision.minimal else f"{said} Some of these rules may not have to go."
