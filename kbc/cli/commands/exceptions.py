"""`kbc exceptions`: lists the exceptions of the preferred models, which diagnose a device."""

from typing import Annotated, Any

import typer

from kbc import InputError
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
from kbc.cli.output import faults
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
        str, typer.Option("--limit", metavar="N|all", help="How many sets of exceptions to list.")
    ] = _SETS_BY_DEFAULT,
    likeliest: Annotated[
        bool,
        typer.Option(
            "--likeliest", help="List the likeliest sets first, with their probabilities."
        ),
    ] = False,
    measure: Annotated[
        bool,
        typer.Option(
            "--measure", help="Say what to measure next, to tell the likeliest sets apart."
        ),
    ] = False,
    probes: Annotated[
        list[str] | None,
        typer.Option(
            "--probes",
            metavar="A,B",
            help="With --measure: the atoms, variables or formulas that can be measured.",
        ),
    ] = None,
) -> int:
    """List the exceptions, or faults, that would explain the facts.

    An *exception* is an abnormality atom that is true: a default that does not hold, or a part that
    has failed. Each line lists the exceptions of a preferred model (see `kbc infer`). For a device,
    each line is a diagnosis. Exits with 1 if there is no model.

    Example: `kbc exceptions adder.bench --given 'a & !b & !cin & !sum' --measure`
    """
    if probes and not measure:
        raise InputError("--probes goes with --measure")
    most, budget = parse_limit(limit, "--limit"), session.budget
    loaded = session.load(base, observes=True)
    how: dict[str, Any] = {"prefer": prefer, "specificity": specificity}
    how["observed"] = observations_of(loaded, observed, observations, budget)
    if likeliest or measure:
        how |= {"limit": most, "timeout": budget}
        found = (
            loaded.measure(given, probes=probes or None, **how)
            if measure
            else loaded.likeliest(given, **how)
        )

        def for_people() -> None:
            if likeliest:
                faults.print_likeliest(found)
            if measure:
                faults.print_advice(found, sums_up=not likeliest)

        session.report(faults.troubleshooting_fields(found, measure), for_people)
        listing, lacks_advice = found.exceptions, measure and found.measurements is None
    else:
        listing = draw(lambda own: loaded.exceptions(given, timeout=own, **how), most, budget)
        fields = {"exceptions": faults.by_size(listing), "complete": listing.complete}
        session.report(fields, lambda: faults.print_exceptions(listing))
        lacks_advice = False
    if listing.timed_out or lacks_advice:
        return OUT_OF_BUDGET
    return NO if listing.complete and not listing else DONE
