"""`kbc revise`."""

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
    formula: Annotated[str, typer.Argument(metavar="FORMULA", help="The new rule, or a default.")],
    name: Annotated[str | None, typer.Option("--name", help="A name for the new rule.")] = None,
    hard: Annotated[bool, typer.Option("--hard", help="Let nothing weaken it later.")] = False,
    trust_base: Annotated[
        bool,
        typer.Option(
            "--trust-base", help="Assume that it is consistent; ground only related rules."
        ),
    ] = False,
    policy: PolicyOption = "full-meet",
    kernel: KernelOption = "auto",
    anytime: AnytimeOption = False,
    output: OutputOption = None,
    in_place: InPlaceOption = False,
    seed: SeedOption = 0,
) -> int:
    """Add a rule, and weaken those that contradict it. Without an output it shows the diff.

    Example: `kbc revise birds.kb '!flies' --name seen --in-place`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        return session.rules_of(loaded).revise(
            formula,
            name=name,
            hard=hard,
            policy=policy,
            kernel=kernel,
            anytime=anytime,
            # A compiled file's rules have all been read already, so there is nothing to save.
            trust_base=trust_base and isinstance(loaded, KnowledgeBase),
            seed=seed,
            timeout=session.budget,
        )

    target = target_of(base, output, in_place)
    return change_files(
        session, [base], target, change, lazily=trust_base, policy=policy, anytime=anytime
    )
