"""`kbc options`: lists the values that are still possible, or says why one is not."""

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
        typer.Option(
            "--cost",
            metavar="QUANTITY",
            help="Beside each value, show the lowest total of this quantity that is possible "
            "with it.",
        ),
    ] = None,
    why_not: Annotated[
        str | None,
        typer.Option(
            "--why-not",
            metavar="FORMULA",
            help="Say instead which choices and rules exclude this formula, and which choices "
            "to take back.",
        ),
    ] = None,
    limit: Annotated[
        str,
        typer.Option(
            "--limit", metavar="N|all", help="How many ways of taking choices back to list."
        ),
    ] = "10",
) -> int:
    """List the values that are still possible after some choices.

    Pass each choice as a --given. Every value that is listed is part of some model. Exits with 1 if
    the choices leave no model, or if the formula of --why-not is excluded.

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
