"""`kbc repair`: weakens rules until a base, or a situation, has a model."""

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
from kbc.cli.options import BaseArgument, InputsOption, SeedOption
from kbc.cli.output.revisions import NOTHING_GIVEN_UP
from kbc.cli.session import Session, command
from kbc.results import Revision

_OTHER_INPUTS = (
    "Some inputs may still have no model: `kbc lint` finds those, and --impossible mends them."
)


@command(**NOTHING_GIVEN_UP, exact=False, written=None)
def repair(
    session: Session,
    base: BaseArgument,
    given: Annotated[
        list[str] | None,
        typer.Option(
            "--given",
            metavar="FORMULA",
            help="Make this situation possible, and leave all others as they are.",
        ),
    ] = None,
    impossible: Annotated[
        bool,
        typer.Option(
            "--impossible",
            help="Make every situation possible that `kbc lint` reports as impossible.",
        ),
    ] = False,
    inputs: InputsOption = None,
    policy: PolicyOption = "minimal",
    kernel: KernelOption = "auto",
    anytime: AnytimeOption = False,
    output: OutputOption = None,
    in_place: InPlaceOption = False,
    seed: SeedOption = 0,
) -> int:
    """Weaken rules until the base is consistent.

    Each weakened rule gets `unless ab_R1`, or the next such *marker*, which switches it off. With
    --given or --impossible, rules are instead weakened for just the situations that have no model.

    Without -o or --in-place, it shows the change as a diff and writes nothing.

    Example: `kbc repair policy.kb -o repaired.kb`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        names = None if inputs is None else loaded.expand(inputs, timeout=session.budget)
        return loaded.repair(
            given=given,
            impossible=impossible,
            inputs=names,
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
        advice="" if given or impossible else _OTHER_INPUTS,
    )
