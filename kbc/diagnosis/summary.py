"""Puts together a whole diagnosis, and divides the time among its searches.

`diagnose` gives the lists that were asked for. If none was, it gives a *summary*: a few conflicts,
a few fixes and the kernel, each found within a short time. `for_a_page` does the same for the HTML
report, with longer lists. Each search leaves time for the later ones, so that a time limit still
gives something of each.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

from kbc import efforts
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.diagnosis.consistency import with_caveats, with_subject
from kbc.diagnosis.diagnoser import Diagnoser
from kbc.diagnosis.results import Diagnosis, Kernel, Trace
from kbc.errors import InputError, Timeout
from kbc.listing import EXTRA_SECONDS, Listing, draw
from kbc.runtime.pool import Workers

# How many conflicts, and how many fixes, fit on a terminal's screen and on an HTML page.
_IN_A_SUMMARY, _ON_A_PAGE = 3, 12
# The share of the time that each list of a summary gets. If the smallest were asked for, it is a
# share of all the time left, and otherwise of at most `EXTRA_SECONDS`.
_SHARE_FOR_SMALLEST, _SHARE_OF_AN_EXTRA = 0.4, 0.8
# Under a time limit, the exact searches get these shares. The rest is for the anytime search.
_SHARE_FOR_A_CONFLICT, _SHARE_FOR_THE_CHEAPEST = 0.75, 0.85
_SECONDS_FOR_THE_BEST = 2.0
# A page may take longer than a summary: first to decide the base, and then for its three lists.
_SECONDS_TO_DECIDE, _SECONDS_FOR_A_PAGE = 2 * EXTRA_SECONDS, 4 * EXTRA_SECONDS


@dataclass(frozen=True)
class Request:
    """What to list. With no limits and no kernel, it asks for a summary."""

    limits: dict[str, int | None]  # for "conflicts" and "fixes", where None is all of them
    kernel: bool
    smallest: bool
    workers: Workers
    seed: int

    @property
    def is_summary(self) -> bool:
        return not (self.limits or self.kernel)

    @property
    def wants_only_conflicts(self) -> bool:
        return list(self.limits) == ["conflicts"] and not (self.kernel or self.smallest)

    @property
    def wants_the_cheapest(self) -> bool:
        return self.is_summary or (self.smallest and self.limits.get("fixes", 0) != 0)


@dataclass
class SummaryCache:
    """The last diagnoser that was used on a base, by its facts and seed."""

    last: dict[tuple[Facts, int], Diagnoser] = field(default_factory=dict)


def diagnose(context: RuleContext, given: Facts, request: Request, budget: Budget) -> Diagnosis:
    with _borrowed(context, given, request.seed, budget) as diagnoser:
        found = _decided(diagnoser, request, budget)
        if found.consistent:
            found = with_caveats(context, given, budget)
        found = with_subject(context, given, found)
        if not request.is_summary:
            return _as_requested(diagnoser, found, request, budget)
        found = _filled(diagnoser, found, _IN_A_SUMMARY, request.smallest, budget)
    lists = (found.conflicts, found.fixes)
    lacks_a_list = any(each is not None and each.timed_out and not each for each in lists)
    return replace(found, is_summary=True, timed_out=lacks_a_list)


def _decided(diagnoser: Diagnoser, request: Request, budget: Budget) -> Diagnosis:
    """Decide consistency and look for a conflict, leaving time for whatever else was asked for."""
    share = 1 if request.wants_only_conflicts else _SHARE_FOR_A_CONFLICT
    found = diagnoser.first_findings(budget, share)
    if found.timed_out and request.wants_the_cheapest:
        return _with_the_best_fix(diagnoser, found, budget)
    return found


def _with_conflicts(
    diagnoser: Diagnoser, found: Diagnosis, most: int | None, smallest: bool, budget: Budget
) -> Diagnosis:
    """List the conflicts, unless that would only repeat a search that has run out of time."""
    if found.conflict is None and not (found.consistent or smallest or most == 0):
        return replace(found, conflicts=Listing(timed_out=True))
    conflicts = draw(lambda b: diagnoser.conflicts(b, smallest), most, budget)
    return replace(found, conflicts=conflicts, core=None if conflicts else found.core)


def _with_the_best_fix(diagnoser: Diagnoser, found: Diagnosis, budget: Budget) -> Diagnosis:
    """Add the result of the anytime search, if it is missing. A minimal one is also listed."""
    with suppress(Timeout):
        if found.best_fix is None and (best := diagnoser.best_fix(budget)):
            rules, estimate = best
            return replace(
                found,
                fixes=Listing((rules,) if estimate.is_minimal else (), timed_out=True),
                fixes_by_cost=estimate.bound == diagnoser.problem.cost(estimate.rules),
                best_fix=rules,
                bound=estimate.bound,
            )
    return found


def for_a_page(
    context: RuleContext,
    given: Facts,
    found: Diagnosis | None,
    trace: Trace | None,
    seed: int,
    budget: Budget,
) -> tuple[Diagnosis | None, Trace]:
    """Briefly find what a page needs and was not given. The diagnosis is None if undecided."""
    if found is not None and found.subject != with_subject(context, given, found).subject:
        raise InputError("this diagnosis is of another base, or was made with other facts")
    if trace is not None and not set(context.theory.rules).issuperset(trace.scores):
        raise InputError("this trace is of another base")
    with _borrowed(context, given, seed, budget) as diagnoser:
        with suppress(Timeout):  # a trace is worth showing even where nothing can be proved
            if found is None:
                found = diagnoser.first_findings(budget.at_most(_SECONDS_TO_DECIDE))
                if found.consistent:
                    found = replace(found, hidden=context.hidden(given, budget))
            elif found.is_summary:  # its lists are too short for a page
                found = replace(found, conflicts=None, fixes=None, best_fix=None, bound=None)
            found = _filled(
                diagnoser, found, _ON_A_PAGE, False, budget.at_most(_SECONDS_FOR_A_PAGE)
            )
        return found, trace or diagnoser.trace(budget.at_most(EXTRA_SECONDS), None, None, True)


@contextmanager
def _borrowed(context: RuleContext, given: Facts, seed: int, budget: Budget) -> Iterator[Diagnoser]:
    """Lend the last diagnoser if it fits, so that a page need not narrow the base down again."""
    kept = context.kept(SummaryCache)
    diagnoser = kept.last.pop((given, seed), None) or Diagnoser(context, given, budget, seed)
    yield diagnoser
    kept.last = {(given, seed): diagnoser}


def _as_requested(
    diagnoser: Diagnoser, found: Diagnosis, request: Request, budget: Budget
) -> Diagnosis:
    """Give each step an equal share of the time that is left."""
    limits, smallest = request.limits, request.smallest
    steps = len(limits) + (1 if request.kernel else 0)
    fixes = kernel = None
    if "conflicts" in limits:
        share = budget.share(1 / steps)
        found = _with_conflicts(diagnoser, found, limits["conflicts"], smallest, share)
        steps -= 1
    if "fixes" in limits:
        share = budget.share(1 / steps)
        exact = share.share(_SHARE_FOR_THE_CHEAPEST) if smallest else share
        fixes = draw(lambda b: diagnoser.fixes(b, smallest), limits["fixes"], exact)
        if smallest and fixes.timed_out and not fixes:
            found = _with_the_best_fix(diagnoser, found, share)
            if found.fixes and found.fixes_by_cost:
                fixes = replace(found.fixes, timed_out=limits["fixes"] != 1)
    if request.kernel:
        kernel = diagnoser.kernel(budget, workers=request.workers)
    is_cut = any(each is not None and each.timed_out for each in (found.conflicts, fixes))
    return replace(
        found,
        fixes=fixes,
        fixes_by_cost=smallest and fixes is not None,
        kernel=kernel,
        timed_out=is_cut or bool(kernel and kernel.undecided),
    )


def _filled(
    diagnoser: Diagnoser, found: Diagnosis, most: int, smallest: bool, budget: Budget
) -> Diagnosis:
    """Look briefly for whichever of the conflicts, the fixes and the kernel is missing."""

    def briefly() -> Budget:
        if smallest:
            return budget.share(_SHARE_FOR_SMALLEST)
        return budget.at_most(EXTRA_SECONDS).share(_SHARE_OF_AN_EXTRA)

    if found.conflicts is None:
        found = _with_conflicts(diagnoser, found, most, smallest, briefly())
        if not found.conflicts and found.conflict is not None and not smallest:
            found = replace(found, conflicts=Listing((found.conflict,), timed_out=True))
    if found.fixes is None:
        fixes = draw(lambda b: diagnoser.fixes(b, cheapest=True), most, briefly())
        found = replace(found, fixes=fixes, fixes_by_cost=bool(fixes))
        if fixes.timed_out and not fixes:
            brief = budget.share(_SHARE_OF_AN_EXTRA).at_most(_SECONDS_FOR_THE_BEST)
            found = _with_the_best_fix(diagnoser, found, brief)
    if found.kernel is None:
        kernel = diagnoser.kernel(budget.at_most(EXTRA_SECONDS), efforts.KERNEL_IN_A_SUMMARY)
        # Every rule of a listed conflict or fix is in the kernel, even if this search missed it.
        members = kernel.rules.union(*(found.conflicts or ()), *(found.fixes or ()))
        found = replace(found, kernel=Kernel(members, kernel.undecided - members))
    return found
