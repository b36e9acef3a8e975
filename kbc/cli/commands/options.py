"""`kbc options`."""

from typing import Annotated

import typer

from kbc import InputError, Timeout
from kbc.cli.options import BaseArgument, GivenOption, parse_limit
from kbc.cli.output.configuration import print_why_not, report_options
from kbc.cli.session import DONE, NO, Session, command
from kbc.fields import UNKNOWN_OPTIONS, option_fields, why_not_fields


@command(**UNKNOWN_OPTIONS)
def options(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    cost: Annotated[
        str | None,
        typer.Option("--cost", metavar="QUANTITY", help="Show the lowest total with each value."),
    ] = None,
    why_not: Annotated[
        str | None,
        typer.Option("--why-not", metavar="FORMULA", help="Say which choices exclude this."),
    ] = None,
    limit: Annotated[
        str, typer.Option("--limit", metavar="N|all", help="How many ways to undo to list.")
    ] = "10",
) -> int:
    """List what each atom and variable can still be, or say why something cannot.

    Example: `kbc options camper.kb --given 'length = short' --given 'price <= 50000' --cost price`
    """
    if cost is not None and why_not is not None:
        raise InputError("--cost does not go with --why-not")
    most = parse_limit(limit, "--limit")
    loaded, budget = session.load(base), session.budget
    if why_not is not None:
        why = loaded.why_not(why_not, given, limit=most, timeout=budget)
        session.report(why_not_fields(why), lambda: print_why_not(why))
        return DONE if why.possible else NO
    found = loaded.options(given, cost, timeout=budget)
    if found.consistent:
        report_options(session, loaded, found)
        return DONE
    try:
        why = loaded.why_not("true", given, limit=most, timeout=budget)
    except Timeout:
        session.report(option_fields(found), "inconsistent")
        return NO
    fields = option_fields(found) | why_not_fields(why)
    session.report(fields, lambda: print_why_not(why, "inconsistent"))
    return NO
