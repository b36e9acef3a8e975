"""`kbc count`: counts the models, or sums their weights."""

from typing import Annotated

import typer

from kbc import InputError
from kbc.cli import terminal
from kbc.cli.options import BaseArgument, ConcreteOption, GivenOption, OverOption, SeedOption
from kbc.cli.output.ranges import folded
from kbc.cli.session import DONE, Session, command
from kbc.cli.workers import ClusterOption, JobsOption, chosen_workers
from kbc.fields import count_fields, digits, names_but_abnormal, names_over, wide_domains


@command(count=None)
def count(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    over: OverOption = None,
    concrete: ConcreteOption = False,
    without_abnormal: Annotated[
        bool,
        typer.Option(
            "--without-abnormal",
            help="Ignore the abnormality atoms, which mark the exceptions to defaults.",
        ),
    ] = False,
    each: Annotated[
        bool, typer.Option("--each", help="Also count the models in which each atom is true.")
    ] = False,
    unweighted: Annotated[
        bool,
        typer.Option(
            "--unweighted", help="Ignore the file's weights, and print the number of models."
        ),
    ] = False,
    checkpoint: Annotated[
        str | None,
        typer.Option(
            "--checkpoint",
            metavar="FILE",
            help="Save the progress in this file. Run the same command again to go on from there.",
        ),
    ] = None,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    seed: SeedOption = 0,
) -> int:
    """Count the models exactly.

    If the file gives its literals weights, it prints the weighted count instead. --checkpoint,
    --jobs, --cluster and --seed are for long counts, and go with neither --each nor weights.

    Example: `kbc count car.kbc --given diesel`
    """
    loaded = session.load(base)
    atoms = names_over(over, concrete, session.budget, loaded)
    atoms = names_but_abnormal(atoms, loaded) if without_abnormal else atoms
    if each or (loaded.has_literal_weights and not unweighted):
        if (checkpoint, jobs, cluster, seed) != (None, None, None, 0):
            message = "--checkpoint, --jobs, --cluster and --seed are for a plain count"
            raise InputError(message, hint="leave out --each" if each else "add --unweighted")
        fields = count_fields(loaded, given, atoms, each, unweighted, session.budget)
    else:
        with chosen_workers(jobs, cluster, session.budget) as workers:
            total = loaded.count(
                given,
                over=atoms,
                jobs=workers.jobs,
                executor=workers.executor,
                checkpoint=checkpoint,
                seed=seed,
                timeout=session.budget,
            )
        fields = {"count": digits(total)}
        if (
            total
            and atoms is None
            and loaded.quantities
            and set(loaded.abnormal) - set(loaded.markers)
        ):
            session.warn(
                "a configuration may count more than once, since the abnormality atoms of "
                "defaults count too; --without-abnormal leaves them out"
            )

    def for_people() -> None:
        is_weighted = "weight" in fields
        terminal.say(fields["weight" if is_weighted else "count"])
        rows = fields.get("probability" if is_weighted else "each")
        if rows is not None:
            heading = "probability" if is_weighted else "models where it is true"
            wide = wide_domains(loaded)
            joined = list(folded(rows.items(), wide, str))
            terminal.print_table(["atom", heading], joined)
            if len(joined) < len(rows):
                terminal.say("The figure beside a range is that of each of its values.")

    session.report(fields, for_people)
    return DONE
