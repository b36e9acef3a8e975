"""What a diagnosis has found, and the quick search for whatever was not asked for."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated

import typer

from kbc import Budget, KnowledgeBase, Rule, Timeout
from kbc.api.diagnosing import Diagnosis
from kbc.cli.listing import EXTRA_SECONDS, Listing, draw
from kbc.cli.session import Session
from kbc.diagnosis.kernel import AUTO_EFFORT
from kbc.formats.files import write_text
from kbc.results import Kernel, Trace

RuleSet = frozenset[Rule]
HtmlOption = Annotated[
    str | None, typer.Option("--html", metavar="OUT.html", help="Also write a page to explore.")
]

_ON_A_PAGE = 12


@dataclass
class Findings:
    first: RuleSet | None
    hard_conflict: RuleSet | None = None
    conflicts: Listing[RuleSet] | None = None
    fixes: Listing[RuleSet] | None = None
    fixes_by_cost: bool = False
    kernel: Kernel | None = None


def first_findings(diagnosis: Diagnosis, budget: Budget) -> Findings:
    first = diagnosis.conflict(budget)
    return Findings(first, diagnosis.hard_conflict(budget) if first == RuleSet() else None)


def summarise(
    diagnosis: Diagnosis, found: Findings, most: int, smallest: bool, budget: Budget
) -> None:
    """Fills in what is missing."""

    def briefly() -> Budget:
        return budget.share(0.4) if smallest else budget.at_most(EXTRA_SECONDS).share(0.8)

    if found.conflicts is None:
        found.conflicts = draw(lambda b: diagnosis.conflicts(b, smallest), most, briefly())
        if not found.conflicts.items and found.first is not None and not smallest:
            found.conflicts.items.append(found.first)
    if found.fixes is None:
        found.fixes = draw(lambda b: diagnosis.fixes(b, True), most, briefly())
        found.fixes_by_cost = bool(found.fixes.items)
        if found.fixes.timed_out and not found.fixes.items:
            found.fixes = draw(diagnosis.fixes, 1, budget)
    if found.kernel is None:
        found.kernel = diagnosis.kernel(budget, AUTO_EFFORT // 4)


def write_page(
    session: Session,
    path: str,
    base: KnowledgeBase,
    given: list[str] | None,
    diagnosis: Diagnosis,
    found: Findings | None,
    trace: Trace | None,
) -> None:
    from kbc.report.html import Report, page

    budget, consistent, hidden = session.budget, None, RuleSet()
    with suppress(Timeout):  # a trace is worth showing even where nothing can be proved
        found = (
            replace(found)
            if found
            else first_findings(diagnosis, budget.at_most(2 * EXTRA_SECONDS))
        )
        consistent = found.first is None
        hidden = base.hidden(given, timeout=budget) if consistent else hidden
        summarise(diagnosis, found, _ON_A_PAGE, False, budget.at_most(4 * EXTRA_SECONDS))
    found = found or Findings(None)
    conflicts, fixes = found.conflicts or Listing(), found.fixes or Listing()
    report = Report(
        base._theory.source,
        given or (),
        consistent,
        conflicts.items,
        conflicts.complete,
        fixes.items,
        fixes.complete,
        found.hard_conflict,
        found.kernel,
        trace or diagnosis.trace(budget.at_most(EXTRA_SECONDS), None, None, True),
        hidden,
    )
    write_text(path, page(report))
