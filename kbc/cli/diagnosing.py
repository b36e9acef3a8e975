"""diagnose, and the conflict that check shows."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from kbc import InputError, KnowledgeBase, Timeout
from kbc.api.diagnosing import Diagnosis
from kbc.cli import terminal
from kbc.cli.caveats import Caveats
from kbc.cli.findings import Findings, HtmlOption, RuleSet, first_findings, summarise, write_page
from kbc.cli.listing import draw
from kbc.cli.options import BaseArgument, GivenOption, SeedOption, parse_limit
from kbc.cli.rules import names, print_rules, rule_fields
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.cli.workers import ClusterOption, JobsOption, chosen_workers
from kbc.report.text import plural

_IN_A_SUMMARY = 3


@command(consistent=None, conflicts=[], conflicts_complete=False, fixes=[], fixes_complete=False)
def diagnose(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    conflicts: Annotated[
        str | None,
        typer.Option("--conflicts", metavar="N|all", help="List sets of rules that clash."),
    ] = None,
    fixes: Annotated[
        str | None,
        typer.Option("--fixes", metavar="N|all", help="List sets of rules to give up."),
    ] = None,
    kernel: Annotated[
        bool, typer.Option("--kernel", help="Find every rule that is in some conflict.")
    ] = False,
    smallest: Annotated[
        bool, typer.Option("--smallest", help="Smallest conflicts and cheapest fixes first.")
    ] = False,
    html: HtmlOption = None,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    seed: SeedOption = 0,
) -> int:
    """Find the rules that contradict each other, and the cheapest way out.

    With none of --conflicts, --fixes and --kernel, it gives a quick summary of all three.

    Example: `kbc diagnose policy.kb --conflicts all`
    """
    most_conflicts = None if conflicts is None else parse_limit(conflicts, "--conflicts")
    most_fixes = None if fixes is None else parse_limit(fixes, "--fixes")
    if (jobs is not None or cluster is not None) and not kernel:
        raise InputError("--jobs and --cluster are for --kernel")
    rules = session.load_rules(base)
    if html is not None:
        session.check_output(html)
    budget = session.budget
    diagnosis = Diagnosis(rules, given, budget, seed)
    found = first_findings(diagnosis, budget)
    is_consistent = found.first is None
    caveats = (
        Caveats.of_consistency(rules, given, budget) if is_consistent else Caveats.none_for(rules)
    )

    if conflicts is None and fixes is None and not kernel:
        summarise(diagnosis, found, _IN_A_SUMMARY, smallest, budget)
        timed_out = any(
            each and not each.items and each.timed_out for each in (found.conflicts, found.fixes)
        )
    else:
        steps = (conflicts is not None) + (fixes is not None) + kernel
        if conflicts is not None:
            share, steps = budget.share(1 / steps), steps - 1
            found.conflicts = draw(
                lambda b: diagnosis.conflicts(b, smallest), most_conflicts, share
            )
        if fixes is not None:
            share = budget.share(1 / steps)
            found.fixes = draw(lambda b: diagnosis.fixes(b, smallest), most_fixes, share)
            found.fixes_by_cost = smallest
        if kernel:
            with chosen_workers(jobs, cluster, budget) as workers:
                found.kernel = diagnosis.kernel(budget, workers=workers)
        timed_out = any(each and each.timed_out for each in (found.conflicts, found.fixes))
        timed_out |= bool(found.kernel and found.kernel.undecided)
    if html is not None:
        # A summary's lists are too short for a page.
        chosen = replace(
            found,
            conflicts=found.conflicts if conflicts else None,
            fixes=found.fixes if fixes else None,
        )
        write_page(session, html, rules, given, diagnosis, chosen, None)

    def for_people() -> None:
        _print_findings(found, bool(given))
        caveats.print()

    session.report(caveats.added_to(_fields(found)), for_people)
    return OUT_OF_BUDGET if timed_out else DONE if found.first is None else NO


def report_one_conflict(session: Session, base: KnowledgeBase) -> int:
    """For a base that is known to be inconsistent."""
    try:
        found = first_findings(Diagnosis(base, None, session.budget), session.budget)
    except Timeout:
        fields: dict[str, Any] = {"consistent": False, "conflict": None, "rules": {}}
        session.report(fields, "inconsistent; the time ran out before a conflict was found")
        return OUT_OF_BUDGET
    conflict, hard = found.first or RuleSet(), found.hard_conflict
    fields = {"consistent": False, "conflict": names(conflict)}
    fields |= {"hard_conflict": hard and names(hard), "rules": rule_fields(conflict, hard or ())}

    def for_people() -> None:
        if hard is not None:
            _print_hard_conflict(hard)
            return
        terminal.say(f"inconsistent: {_clash(conflict)}")
        print_rules(conflict)
        terminal.say("There may be more conflicts: see `kbc diagnose`.")

    session.report(Caveats.none_for(base).added_to(fields), for_people)
    return NO


def _fields(found: Findings) -> dict[str, Any]:
    fields: dict[str, Any] = {"consistent": found.first is None}
    mentioned = [found.hard_conflict or RuleSet()]
    for key, listing in (("conflicts", found.conflicts), ("fixes", found.fixes)):
        fields[key] = listing and [names(rules) for rules in listing.items]
        fields[f"{key}_complete"] = listing and listing.complete
        mentioned += listing.items if listing else []
    fields["kernel"] = None
    if kernel := found.kernel:
        fields["kernel"] = {"rules": names(kernel.rules), "undecided": names(kernel.undecided)}
        mentioned += [kernel.rules, kernel.undecided]
    hard = None if found.hard_conflict is None else names(found.hard_conflict)
    return fields | {"hard_conflict": hard, "rules": rule_fields(*mentioned)}


def _clash(conflict: RuleSet) -> str:
    if len(conflict) == 1:
        return "this rule cannot hold"
    return f"these {len(conflict):,} rules cannot all hold"


def _print_hard_conflict(rules: RuleSet) -> None:
    if rules:
        terminal.say("inconsistent, and there is no fix: these hard rules cannot be satisfied")
        print_rules(rules)
    else:
        terminal.say("inconsistent, and there is no fix: what is given contradicts itself")


def _print_findings(found: Findings, has_facts: bool) -> None:
    if found.hard_conflict is not None:
        _print_hard_conflict(found.hard_conflict)
        return
    terminal.say("consistent" if found.first is None else "inconsistent")
    if found.first is None:
        return
    if found.conflicts:
        for number, conflict in enumerate(found.conflicts.items, 1):
            terminal.say(
                f"\nConflict {number}: {_clash(conflict)}" + " with what is given" * has_facts
            )
            print_rules(conflict)
        terminal.say(found.conflicts.ending("conflicts", "--conflicts"))
    if found.fixes:
        for number, fix in enumerate(found.fixes.items, 1):
            title = "Cheapest fix" if number == 1 and found.fixes_by_cost else f"Fix {number}"
            terminal.say(f"\n{title}, at cost {sum(rule.weight for rule in fix):,}: give up")
            print_rules(fix)
        terminal.say(found.fixes.ending("fixes", "--fixes"))
    if kernel := found.kernel:
        size = plural(len(kernel.rules), "rule")
        size = size if kernel.exact else f"at least {size}; {len(kernel.undecided):,} undecided"
        terminal.say(f"\nIn some conflict ({size}): {terminal.some_of(names(kernel.rules), 50)}")
