"""`kbc revise`: adds a rule, and weakens those that contradict it."""

from typing import Annotated

import typer

from kbc import CompiledBase, KnowledgeBase
from kbc.cli.edits import (
    AnytimeOption,
    InPlaceOption,
    KernelOption,
    OutputOption,
    PolicyOption,
    change_files,
    target_of,
)
from kbc.cli.options import BaseArgument, SeedOption
from kbc.cli.output.revisions import NOTHING_GIVEN_UP
from kbc.cli.session import Session, command
from kbc.results import Revision


@command(**NOTHING_GIVEN_UP, exact=False, written=None)
def revise(
    session: Session,
    base: BaseArgument,
    formula: Annotated[
        str, typer.Argument(metavar="FORMULA", help="The new rule. It may be a default, `A ~> B`.")
    ],
    name: Annotated[str | None, typer.Option("--name", help="A name for the new rule.")] = None,
    hard: Annotated[
        bool,
        typer.Option(
            "--hard", help="Make the new rule hard, so that no later revision weakens it."
        ),
    ] = False,
    trust_base: Annotated[
        bool,
        typer.Option(
            "--trust-base",
            help="Save time on a large .kb file: assume that it is consistent, and work only on "
            "the rules that are related to the new one.",
        ),
    ] = False,
    policy: PolicyOption = "full-meet",
    kernel: KernelOption = "auto",
    anytime: AnytimeOption = False,
    output: OutputOption = None,
    in_place: InPlaceOption = False,
    seed: SeedOption = 0,
) -> int:
    """Add a rule, and weaken the rules that contradict it.

    Each weakened rule gets `unless ab_R1`, or the next such *marker*, which switches it off. `kbc
    retract` undoes a revision, and `kbc tidy` makes it final. A rule that contradicts the hard
    rules is refused, with exit code 1.

    Without -o or --in-place, it shows the change as a diff and writes nothing.

    Example: `kbc revise car.kb 'diesel & sport' --name special -o revised.kb`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        return loaded.revise(
            formula,
            name=name,
            hard=hard,
            policy=policy,
            kernel=kernel,
            anytime=anytime,
            # A compiled file's rules have all been read already, so no time can be saved.
            trust_base=trust_base and isinstance(loaded, KnowledgeBase),
            seed=seed,
            timeout=session.budget,
        )

    target = target_of(base, output, in_place)
    return change_files(
        session, [base], target, change, lazily=trust_base, policy=policy, anytime=anytime
    )
