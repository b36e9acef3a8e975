"""`kbc count`."""

from typing import Annotated

import typer

from kbc.cli import terminal
from kbc.cli.options import BaseArgument, ConcreteOption, GivenOption, OverOption, names_over
from kbc.cli.session import DONE, Session, command


@command(count=None)
def count(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    over: OverOption = None,
    concrete: ConcreteOption = False,
    each: Annotated[
        bool, typer.Option("--each", help="Also count the models in which each atom is true.")
    ] = False,
    unweighted: Annotated[
        bool, typer.Option("--unweighted", help="Print the number of models of a weighted file.")
    ] = False,
) -> int:
    """Count the models exactly, or weigh them if the file has weights.

    Example: `kbc count car.kbc --given diesel`
    """
    loaded = session.load(base)
    budget = session.budget
    atoms = names_over(over, concrete, session.budget, loaded)
    # The circuit for each of these questions serves the later ones too.
    is_weighted = loaded.has_literal_weights and not unweighted
    found = loaded.count_each(given, over=atoms, timeout=budget) if each else None
    weight = loaded.weighted_count(None, given, over=atoms, timeout=budget) if is_weighted else None
    total = terminal.digits(loaded.count(given, over=atoms, timeout=budget))
    fields: dict[str, object] = {"count": total}
    heading, rows = "models where it is true", None
    if found is not None:
        fields["each"] = rows = {atom: terminal.digits(number) for atom, number in found.items()}
    if weight is not None:
        fields["weight"] = total = format(weight, "g")
        if each:
            shares = loaded.marginals(None, given, over=atoms, timeout=budget)
            heading = "probability"
            rows = None if shares is None else {atom: format(p, "g") for atom, p in shares.items()}
            fields["probability"] = rows

    def for_people() -> None:
        terminal.say(total)
        if rows is not None:
            terminal.print_table(["atom", heading], rows.items())

    session.report(fields, for_people)
    return DONE
