"""`kbc exceptions`."""

from typing import Annotated

import typer

from kbc.cli import terminal
from kbc.cli.options import (
    BaseArgument,
    GivenOption,
    ObservationsOption,
    ObservedOption,
    PreferOption,
    SpecificityOption,
    observations_of,
    parse_limit,
)
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.listing import draw

_SETS_BY_DEFAULT = "100"  # Each costs a search, and there can be exponentially many.


@command(exceptions=[], complete=False)
def exceptions(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    prefer: PreferOption = None,
    specificity: SpecificityOption = False,
    observed: ObservedOption = None,
    observations: ObservationsOption = None,
    limit: Annotated[
        str, typer.Option("--limit", metavar="N|all", help="How many sets to list.")
    ] = _SETS_BY_DEFAULT,
) -> int:
    """List the sets of exceptions that the preferred models have. For a device, the diagnoses.

    Example: `kbc exceptions adder.bench --given 'a & !b & !cin & !sum'`
    """
    most = parse_limit(limit, "--limit")
    loaded = session.load(base, observes=True)
    seen = observations_of(loaded, observed, observations, session.budget)
    listing = draw(
        lambda budget: loaded.exceptions(
            given, prefer=prefer, specificity=specificity, observed=seen, timeout=budget
        ),
        most,
        session.budget,
    )
    sets = sorted(map(sorted, listing.items), key=lambda atoms: (len(atoms), atoms))
    is_inconsistent = listing.complete and not sets

    def for_people() -> None:
        for atoms in sets:
            terminal.say(", ".join(atoms) or "no exceptions")
        if is_inconsistent:
            terminal.say("inconsistent")
        elif not listing.complete:
            terminal.say(terminal.ending(listing, "sets of exceptions", "--limit"))

    session.report({"exceptions": sets, "complete": listing.complete}, for_people)
    if listing.timed_out:
        return OUT_OF_BUDGET
    return NO if is_inconsistent else DONE
