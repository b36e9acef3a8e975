"""`kbc contract`: weakens rules until a formula no longer follows from them."""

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
    is_feature_file,
    target_of,
)
from kbc.cli.options import BaseArgument, SeedOption
from kbc.cli.output.revisions import NOTHING_GIVEN_UP
from kbc.cli.session import Session, command
from kbc.results import Revision


@command(**NOTHING_GIVEN_UP, exact=False, written=None)
def contract(
    session: Session,
    base: BaseArgument,
    formula: Annotated[
        str, typer.Argument(metavar="FORMULA", help="What should no longer follow.")
    ],
    policy: PolicyOption = "minimal",
    kernel: KernelOption = "auto",
    anytime: AnytimeOption = False,
    output: OutputOption = None,
    in_place: InPlaceOption = False,
    seed: SeedOption = 0,
) -> int:
    """Weaken rules until a formula no longer follows.

    The rules get an `unless` for the case that the formula is false, so nothing new follows from
    them. The policy widtio does not apply.

    Without -o or --in-place, it shows the change as a diff and writes nothing.

    Example: `kbc contract car.kb 'diesel -> !sport'`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        return loaded.contract(
            formula,
            as_feature_model=is_feature_file(target),
            policy=policy,
            kernel=kernel,
            anytime=anytime,
            seed=seed,
            timeout=session.budget,
        )

    target = target_of(base, output, in_place)
    return change_files(
        session,
        [base],
        target,
        change,
        as_feature_model=is_feature_file(target),
        policy=policy,
        anytime=anytime,
    )
