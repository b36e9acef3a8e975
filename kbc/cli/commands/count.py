"""`kbc count`."""

from typing import Annotated

import typer

from kbc.cli import terminal
from kbc.cli.options import BaseArgument, GivenOption, OverOption
from kbc.cli.session import DONE, Session, command


@command(count=None)
def count(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    over: OverOption = None,
    each: Annotated[
        bool, typer.Option("--each", help="Also count the models in which each atom is true.")
    ] = False,
) -> int:
    """Count the models exactly.

    Example: `kbc count car.kbc --given diesel`
    """
    loaded = session.load(base)
    budget = session.budget
    atoms = None if over is None else loaded.expand(over)
    total = terminal.digits(loaded.count(given, over=atoms, timeout=budget))
    if not each:
        session.report({"count": total}, total)
        return DONE
    found = loaded.count_each(given, over=atoms, timeout=budget)
    counts = {atom: terminal.digits(number) for atom, number in found.items()}

    def for_people() -> None:
        terminal.say(total)
        terminal.print_table(["atom", "models where it is true"], counts.items())

    session.report({"count": total, "each": counts}, for_people)
    return DONE
