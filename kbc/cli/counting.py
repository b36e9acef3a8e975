"""count, models and backbone."""

from typing import Annotated

import typer

from kbc import CompiledBase, InputError, KnowledgeBase
from kbc.api.counting import Models
from kbc.cli import terminal
from kbc.cli.listing import Listing, draw
from kbc.cli.options import BaseArgument, GivenOption, SeedOption, parse_limit
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.language.printer import name_text
from kbc.language.queries import ground_names
from kbc.language.source import Source

OverOption = Annotated[
    str | None, typer.Option("--over", metavar="A,B", help="Tell models apart by these atoms only.")
]
_MODELS_BY_DEFAULT = 10


def _names(over: str | None, base: KnowledgeBase | CompiledBase) -> list[str] | None:
    if over is None:
        return None
    try:
        return ground_names(Source("<over>", over), base._vocabulary.domains)
    except InputError as error:
        raise base._vocabulary.with_quoting_hint(error, choices=True) from None


def _listed(atoms: list[str]) -> str:
    return ", ".join(map(name_text, atoms))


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
    found = Models(loaded, given, _names(over, loaded), session.budget)
    total = terminal.digits(found.count())
    if not each:
        session.report({"count": total}, total)
        return DONE
    counts = {atom: terminal.digits(number) for atom, number in found.count_each().items()}

    def for_people() -> None:
        terminal.say(total)
        terminal.print_table(["atom", "models where it is true"], counts.items())

    session.report({"count": total, "each": counts}, for_people)
    return DONE


@command(models=[], complete=False)
def models(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    over: OverOption = None,
    limit: Annotated[
        str | None,
        typer.Option(
            "--limit", metavar="N|all", help=f"How many to list; {_MODELS_BY_DEFAULT} if not given."
        ),
    ] = None,
    sample: Annotated[
        int | None,
        typer.Option("--sample", metavar="N", min=0, help="Draw this many uniformly at random."),
    ] = None,
    up_to_symmetry: Annotated[
        bool, typer.Option("--up-to-symmetry", help="List one of each class of symmetric models.")
    ] = False,
    seed: SeedOption = 0,
) -> int:
    """List models, each as its true atoms.

    Example: `kbc models car.kbc --given electric --sample 3`
    """
    if sample is not None and (limit is not None or up_to_symmetry):
        raise InputError("--sample goes with neither --limit nor --up-to-symmetry")
    most = _MODELS_BY_DEFAULT if limit is None else parse_limit(limit, "--limit")
    rules = session.load_classical(base) if up_to_symmetry else None
    loaded = rules or session.load(base)
    names = _names(over, loaded)
    if sample is None:
        search = rules.models_up_to_symmetry if rules else loaded.models
        listing = draw(lambda b: search(given, over=names, timeout=b), most, session.budget)
    else:
        drawn = loaded.sample(sample, given, over=names, seed=seed, timeout=session.budget)
        listing = Listing(drawn, complete=sample > 0 and not drawn)

    def for_people() -> None:
        for model in listing.items:
            terminal.say(terminal.model_text(model))
        if listing.complete and not listing.items:
            terminal.say("There are no models.")
        elif sample is None and not listing.complete:
            terminal.say(listing.ending("models", "--limit"))

    session.report({"models": listing.items, "complete": listing.complete}, for_people)
    return OUT_OF_BUDGET if listing.timed_out else DONE


@command(true=None, false=None, consistent=None)
def backbone(session: Session, base: BaseArgument, given: GivenOption = None) -> int:
    """List the atoms that have the same value in every model: what a partial choice forces.

    Example: `kbc backbone car.kbc --given 'electric & tow_bar'`
    """
    forced = session.load(base).backbone(given, timeout=session.budget)
    if forced is None:
        session.report({"true": [], "false": [], "consistent": False}, "inconsistent")
        return NO
    true, false = list(forced.true), list(forced.false)
    rows = [("true", _listed(true) or "none"), ("false", _listed(false) or "none")]
    fields = {"true": true, "false": false, "consistent": True}
    session.report(fields, lambda: terminal.print_table(None, rows))
    return DONE
