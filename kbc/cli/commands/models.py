"""`kbc models`: lists models, draws them at random, or finds a covering sample."""

from typing import Annotated

import typer

from kbc import InputError
from kbc.cli import terminal
from kbc.cli.options import (
    BaseArgument,
    ConcreteOption,
    GivenOption,
    OverOption,
    SeedOption,
    parse_limit,
)
from kbc.cli.output.configuration import print_no_models
from kbc.cli.session import DONE, OUT_OF_BUDGET, Session, command
from kbc.fields import names_over
from kbc.listing import Listing, draw

_MODELS_BY_DEFAULT = 10  # a first look, since there may be billions


@command(models=[], complete=False)
def models(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    over: OverOption = None,
    concrete: ConcreteOption = False,
    limit: Annotated[
        str | None,
        typer.Option(
            "--limit",
            metavar="N|all",
            help=f"How many models to list; {_MODELS_BY_DEFAULT} by default.",
        ),
    ] = None,
    sample: Annotated[
        int | None,
        typer.Option(
            "--sample",
            metavar="N",
            min=0,
            help="Draw this many models at random, each equally likely.",
        ),
    ] = None,
    cover: Annotated[
        int | None,
        typer.Option(
            "--cover",
            metavar="T",
            min=1,
            help="Find a few models to test with, which between them have every possible "
            "combination of T values: 2 for all pairs. --over says which names to combine.",
        ),
    ] = None,
    up_to_symmetry: Annotated[
        bool,
        typer.Option(
            "--up-to-symmetry",
            help="List only one of the models that a symmetry turns into each other. Needs igraph.",
        ),
    ] = False,
    seed: SeedOption = 0,
) -> int:
    """List models, or draw some at random.

    Each line is a model. It has the atoms that are true, and the values of the variables.

    Example: `kbc models car.kbc --given electric --sample 3`
    """
    if sample is not None and (limit is not None or up_to_symmetry):
        raise InputError("--sample goes with neither --limit nor --up-to-symmetry")
    if cover is not None and (sample is not None or limit is not None or up_to_symmetry):
        raise InputError("--cover goes with none of --sample, --limit and --up-to-symmetry")
    most = _MODELS_BY_DEFAULT if limit is None else parse_limit(limit, "--limit")
    rules = session.load_classical(base) if up_to_symmetry else None
    loaded = rules or session.load(base)
    atoms = names_over(over, concrete, session.budget, loaded)
    if cover is not None:
        listing = loaded.covering(cover, atoms, given=given, seed=seed, timeout=session.budget)
    elif sample is None:
        search = rules.models_up_to_symmetry if rules else loaded.models
        listing = draw(lambda b: search(given, over=atoms, timeout=b), most, session.budget)
    else:
        drawn = loaded.sample(sample, given, over=atoms, seed=seed, timeout=session.budget)
        listing = Listing(tuple(drawn), complete=sample > 0 and not drawn)

    def for_people() -> None:
        for model in listing.items:
            terminal.say(terminal.model_text(model))
        if listing.complete and not listing.items:
            print_no_models(given)
        elif cover is not None and not listing.complete:
            terminal.say("Some combinations may be missing: the time ran out.")
        elif sample is None and not listing.complete:
            terminal.say(terminal.ending(listing, "models", "--limit"))

    session.report({"models": listing.items, "complete": listing.complete}, for_people)
    return OUT_OF_BUDGET if listing.timed_out else DONE
