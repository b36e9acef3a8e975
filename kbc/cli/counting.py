"""count."""

from decimal import Decimal
from typing import Annotated

import typer

from kbc.cli import terminal
from kbc.cli.session import DONE, BaseArgument, GivenOption, Session, command
from kbc.language.source import Source

OverOption = Annotated[
    str | None, typer.Option("--over", metavar="A,B", help="Tell models apart by these atoms only.")
]


def digits(count: int) -> str:
    """str() refuses integers of more than 4,300 digits."""
    return format(Decimal(count), "f")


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
    from kbc.language.parser import parse_names

    loaded, budget = session.load(base), session.budget
    names = None if over is None else parse_names(Source("<over>", over))
    counter, cubes = loaded._plan_count(given, names, budget)
    total = digits(sum(counter.count(cube, budget) for cube in cubes))
    if not each:
        session.report({"count": total}, total)
        return DONE
    counts = {a: digits(n) for a, n in loaded._count_each(counter, cubes, budget).items()}

    def for_people() -> None:
        terminal.say(total)
        terminal.print_table(["atom", "models where it is true"], counts.items())

    session.report({"count": total, "each": counts}, for_people)
    return DONE
