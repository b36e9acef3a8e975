"""`kbc diagnose`: lists the conflicts and the fixes of an inconsistent base."""

from dataclasses import replace
from itertools import islice
from typing import Annotated, Any

import typer

from kbc import InputError, Rule
from kbc.cli import terminal
from kbc.cli.options import BaseArgument, GivenOption, HtmlOption, SeedOption, parse_limit
from kbc.cli.output.caveats import caveat_fields, print_caveats
from kbc.cli.output.conflicts import (
    HARD_RULES_NOTE,
    clash,
    has_hard_rules,
    print_core,
    print_hard_conflict,
)
from kbc.cli.output.rules import place, print_rules
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.cli.workers import ClusterOption, JobsOption, chosen_workers
from kbc.fields import names, rule_fields
from kbc.formats import files
from kbc.report.text import one_line, plural
from kbc.results import Diagnosis

_NAMES_SHOWN = 50  # a few lines; the JSON has them all
_CONFLICTS_FOR_BLAME = 1000  # They can be exponentially many. --conflicts sets another number.


@command(consistent=None, conflicts=[], conflicts_complete=False, fixes=[], fixes_complete=False)
def diagnose(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    conflicts: Annotated[
        str | None,
        typer.Option("--conflicts", metavar="N|all", help="List this many conflicts."),
    ] = None,
    fixes: Annotated[
        str | None,
        typer.Option("--fixes", metavar="N|all", help="List this many fixes."),
    ] = None,
    kernel: Annotated[
        bool,
        typer.Option(
            "--kernel",
            help="Find every rule that is in some conflict. Only this can use --jobs and "
            "--cluster.",
        ),
    ] = False,
    smallest: Annotated[
        bool,
        typer.Option(
            "--smallest", help="List the smallest conflicts and the cheapest fixes first."
        ),
    ] = False,
    blame: Annotated[
        bool,
        typer.Option(
            "--blame", help="Rank the rules by blame: a conflict of n rules gives each of them 1/n."
        ),
    ] = False,
    html: HtmlOption = None,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    seed: SeedOption = 0,
) -> int:
    """Find the rules that contradict each other, and the cheapest fix.

    A *conflict* is a minimal set of rules that cannot all hold. A *fix* is a minimal set of rules
    to give up so that the rest can hold, and it costs the sum of their weights. Hard rules are in
    neither.

    By default it shows a few conflicts, the cheapest fixes, and the rules that a short search finds
    in some conflict. Exits with 1 if the base is inconsistent.

    Example: `kbc diagnose policy.kb --conflicts all`
    """
    most_conflicts, most_fixes = _limit(conflicts, "--conflicts"), _limit(fixes, "--fixes")
    if blame and most_conflicts is None:
        most_conflicts = _CONFLICTS_FOR_BLAME
    if (jobs is not None or cluster is not None) and not kernel:
        raise InputError("--jobs and --cluster are for --kernel")
    rules = session.load(base)
    budget = session.budget
    if html is not None:
        session.check_output(html)
    with chosen_workers(jobs, cluster, budget) as workers:
        found = rules.diagnose(
            given,
            conflicts=most_conflicts,
            fixes=most_fixes,
            kernel=kernel,
            smallest=smallest,
            jobs=workers.jobs,
            executor=workers.executor,
            seed=seed,
            timeout=budget,
        )
    if html is not None:
        files.write_text(html, rules.to_html(given, diagnosis=found, seed=seed, timeout=budget))

    def for_people() -> None:
        is_unasked = blame and conflicts is None
        _print(replace(found, conflicts=None) if is_unasked else found, bool(given))
        # Only the overview has this note. The lists that options ask for are printed bare.
        is_overview = conflicts is None and not blame and found.hard_conflict is None
        if is_overview and found.conflicts and has_hard_rules(rules):
            terminal.say(HARD_RULES_NOTE)
        if blame:
            _print_blame(found)
        print_caveats(found)
        if found.consistent and rules.inputs and not given:
            terminal.say("Some inputs may still have no model: `kbc lint` finds those.")

    fields = caveat_fields(_fields(found), rules, found)
    if blame:
        fields["blame"] = {rule.name: share for rule, share in (found.blame or {}).items()}
    session.report(fields, for_people)
    if found.timed_out:
        return OUT_OF_BUDGET
    return DONE if found.consistent else NO


def _limit(text: str | None, option: str) -> int | str | None:
    if text is None:
        return None
    most = parse_limit(text, option)
    return "all" if most is None else most


def _fields(found: Diagnosis) -> dict[str, Any]:
    fields: dict[str, Any] = {"consistent": found.consistent}
    mentioned = [found.hard_conflict or frozenset()]
    for key, listing in (("conflicts", found.conflicts), ("fixes", found.fixes)):
        if listing is None:
            fields[key] = fields[f"{key}_complete"] = None
            continue
        fields[key] = [names(rules) for rules in listing]
        fields[f"{key}_complete"] = listing.complete
        mentioned += listing
    fields["kernel"] = None
    kernel = found.kernel
    if kernel:
        fields["kernel"] = {"rules": names(kernel.rules), "undecided": names(kernel.undecided)}
        mentioned += [kernel.rules, kernel.undecided]
    if found.best_fix is not None:
        fields |= {"best_fix": names(found.best_fix), "cost": _cost(found.best_fix)}
        fields["bound"] = found.bound
        mentioned.append(found.best_fix)
    if found.core is not None:
        fields["core"] = names(found.core)
        mentioned.append(found.core)
    hard = None if found.hard_conflict is None else names(found.hard_conflict)
    return fields | {"hard_conflict": hard, "rules": rule_fields(*mentioned)}


def _cost(fix: frozenset[Rule]) -> int:
    return sum(rule.weight for rule in fix)


def _print(found: Diagnosis, has_facts: bool) -> None:
    if found.hard_conflict is not None:
        print_hard_conflict(found.hard_conflict)
        return
    terminal.say("consistent" if found.consistent else "inconsistent")
    if found.consistent:
        return
    if found.core is not None:
        terminal.say("\nThe time ran out before a conflict was found.")
        print_core(found.core, has_facts)
    elif found.conflicts is not None:
        for number, conflict in enumerate(found.conflicts.items, 1):
            heading = f"\nConflict {number}: {clash(conflict)}"
            terminal.say(f"{heading} with what is given" if has_facts else heading)
            print_rules(conflict)
        terminal.say(terminal.ending(found.conflicts, "conflicts", "--conflicts"))
    if found.best_fix is not None and _cost(found.best_fix) != found.bound:
        terminal.say(f"\nBest fix so far, at cost {_cost(found.best_fix):,}: give up")
        print_rules(found.best_fix)
        terminal.say(f"The search ran out of time. No fix costs less than {found.bound:,}.")
    elif found.fixes is not None:
        for number, fix in enumerate(found.fixes.items, 1):
            title = "Cheapest fix" if number == 1 and found.fixes_by_cost else f"Fix {number}"
            terminal.say(f"\n{title}, at cost {_cost(fix):,}: give up")
            print_rules(fix)
        terminal.say(terminal.ending(found.fixes, "fixes", "--fixes"))
    kernel = found.kernel
    if kernel:
        size = plural(len(kernel.rules), "rule")
        if not kernel.exact:
            size = f"at least {size}; {len(kernel.undecided):,} undecided"
        terminal.say(
            f"\nIn some conflict ({size}): {terminal.some_of(names(kernel.rules), _NAMES_SHOWN)}"
        )


def _print_blame(found: Diagnosis) -> None:
    blame = found.blame
    if not (blame and found.conflicts):
        return
    counted = plural(len(found.conflicts), "conflict")
    if found.conflicts.complete:
        terminal.say(f"\nBlame, as shares of {counted}:")
    else:
        terminal.say(f"\nBlame, at least, as shares of the first {counted}; see --conflicts all:")
    top = dict(islice(blame.items(), _NAMES_SHOWN))
    width = max(len(place(rule)) for rule in top)
    for rule, share in top.items():
        terminal.say(f"  {share:6.3g}  {place(rule):{width}}  {one_line(rule)}")
    if len(blame) > len(top):
        terminal.say(f"  and {len(blame) - len(top):,} more")
