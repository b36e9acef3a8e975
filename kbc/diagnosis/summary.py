"""A whole diagnosis: the lists that were asked for, or a quick look at all of them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.diagnosis.consistency import about, first_findings, with_caveats
from kbc.diagnosis.diagnoser import Diagnoser
from kbc.diagnosis.kernel import AUTO_EFFORT
from kbc.diagnosis.results import Diagnosis, Trace
from kbc.errors import InputError, Timeout
from kbc.listing import EXTRA_SECONDS, draw
from kbc.runtime.pool import Workers

# As many conflicts, and as many fixes, as fit a terminal's screen and a page.
_IN_A_SUMMARY, _ON_A_PAGE = 3, 12
# A summary's two lists each leave time for what follows. The smallest ones were asked for, and so
# are waited for longer than the seconds that an extra gets.
_SHARE_FOR_SMALLEST, _SHARE_OF_AN_EXTRA = 0.4, 0.8
_KERNEL_EFFORT = AUTO_EFFORT // 4  # under a second
# A page is waited for longer than an extra: first to decide the base, then for its three lists.
_SECONDS_TO_DECIDE, _SECONDS_FOR_A_PAGE = 2 * EXTRA_SECONDS, 4 * EXTRA_SECONDS


@dataclass(frozen=True)
class Request:
    """What to list. With no limits and no kernel, it asks for a summary."""

    limits: dict[str, int | None]  # for "conflicts" and "fixes", where None is all of them
    kernel: bool
    smallest: bool
    workers: Workers
    seed: int


@dataclass
class _Kept:
    last: dict[tuple[Facts, int], Diagnoser] = field(default_factory=dict)


def diagnose(context: RuleContext, given: Facts, request: Request, budget: Budget) -> Diagnosis:
    with _borrowed(context, given, request.seed, budget) as diagnoser:
        found = first_findings(diagnoser, budget)
        if found.consistent:
            found = with_caveats(context, given, budget)
        found = about(context, given, found)
        if request.limits or request.kernel:
            return _as_requested(diagnoser, found, request, budget)
        found = _filled(diagnoser, found, _IN_A_SUMMARY, request.smallest, budget)
    lists = (found.conflicts, found.fixes)
    has_gap = any(each is not None and each.timed_out and not each for each in lists)
    return replace(found, is_summary=True, timed_out=has_gap)


def for_a_page(
    context: RuleContext,
    given: Facts,
    found: Diagnosis | None,
    trace: Trace | None,
    seed: int,
    budget: Budget,
) -> tuple[Diagnosis | None, Trace]:
    """Fill in briefly what is missing. The diagnosis is None if the base could not be decided."""
    if found is not None and found.subject != about(context, given, found).subject:
        raise InputError("this diagnosis is of another base, or was made with other facts")
    if trace is not None and not set(context.theory.rules).issuperset(trace.scores):
        raise InputError("this trace is of another base")
    with _borrowed(context, given, seed, budget) as diagnoser:
        with suppress(Timeout):  # a trace is worth showing even where nothing can be proved
            if found is None:
                found = first_findings(diagnoser, budget.at_most(_SECONDS_TO_DECIDE))
                if found.consistent:
                    found = replace(found, hidden=context.hidden(given, budget))
            elif found.is_summary:  # its lists are too short for a page
                found = replace(found, conflicts=None, fixes=None)
            found = _filled(
                diagnoser, found, _ON_A_PAGE, False, budget.at_most(_SECONDS_FOR_A_PAGE)
            )
        return found, trace or diagnoser.trace(budget.at_most(EXTRA_SECONDS), None, None, True)


@contextmanager
def _borrowed(context: RuleContext, given: Facts, seed: int, budget: Budget) -> Iterator[Diagnoser]:
    """Lend the last diagnoser if it fits, so that a page need not narrow the base down again."""
    kept = context.kept(_Kept)
    diagnoser = kept.last.pop((given, seed), None) or Diagnoser(context, given, budget, seed)
    yield diagnoser
    kept.last = {(given, seed): diagnoser}


def _as_requested(
    diagnoser: Diagnoser, found: Diagnosis, request: Request, budget: Budget
) -> Diagnosis:
    """Give each step an equal share of the time that is left."""
    limits, smallest = request.limits, request.smallest
    steps = len(limits) + (1 if request.kernel else 0)
    conflicts = fixes = kernel = None
    if "conflicts" in limits:
        share = budget.share(1 / steps)
        conflicts = draw(lambda b: diagnoser.conflicts(b, smallest), limits["conflicts"], share)
        steps -= 1
    if "fixes" in limits:
        share = budget.share(1 / steps)
        fixes = draw(lambda b: diagnoser.fixes(b, smallest), limits["fixes"], share)
    if request.kernel:
        kernel = diagnoser.kernel(budget, workers=request.workers)
    is_cut = any(each is not None and each.timed_out for each in (conflicts, fixes))
    return replace(
        found,
        conflicts=conflicts,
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
        conflicts = draw(lambda b: diagnoser.conflicts(b, smallest), most, briefly())
        if not conflicts.items and found.conflict is not None and not smallest:
            conflicts = replace(conflicts, items=(found.conflict,))
        found = replace(found, conflicts=conflicts)
    if found.fixes is None:
        fixes = draw(lambda b: diagnoser.fixes(b, cheapest=True), most, briefly())
        by_cost = bool(fixes.items)
        if fixes.timed_out and not fixes.items:  # any fix is better than none
            fixes = draw(diagnoser.fixes, 1, budget)
        found = replace(found, fixes=fixes, fixes_by_cost=by_cost)
    return replace(found, kernel=found.kernel or diagnoser.kernel(budget, _KERNEL_EFFORT))
