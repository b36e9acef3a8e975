"""`kbc merge`: joins several bases, and repairs the result."""

from typing import Annotated

import typer

import kbc
from kbc import CompiledBase, KnowledgeBase
from kbc.cli.edits import AnytimeOption, KernelOption, OutputOption, PolicyOption, change_files
from kbc.cli.options import InputsOption, SeedOption
from kbc.cli.output.revisions import NOTHING_GIVEN_UP
from kbc.cli.session import Session, command
from kbc.results import Revision


@command(**NOTHING_GIVEN_UP, exact=False, written=None)
def merge(
    session: Session,
    bases: Annotated[list[str], typer.Argument(metavar="BASE...", help="The files to merge.")],
    ranked: Annotated[
        bool,
        typer.Option(
            "--ranked", help="Where files contradict each other, let the earlier one win."
        ),
    ] = False,
    inputs: InputsOption = None,
    policy: PolicyOption = "minimal",
    kernel: KernelOption = "auto",
    anytime: AnytimeOption = False,
    output: OutputOption = None,
    seed: SeedOption = 0,
) -> int:
    """Join several bases into one that is consistent.

    Where the files contradict each other, rules are weakened as by `kbc repair`. Without -o, it
    shows the result and writes nothing.

    The result has the rules of all the files. So a merge of two versions of one base keeps the
    rules that the later one has relaxed or deleted. `kbc diff` compares versions.

    Example: `kbc merge policy.kb office.kb --ranked -o all.kb`
    """

    def change(*loaded: KnowledgeBase | CompiledBase) -> Revision:
        names = None if inputs is None else loaded[0].expand(inputs, timeout=session.budget)
        return kbc.merge(
            loaded,
            ranked=ranked,
            inputs=names,
            policy=policy,
            kernel=kernel,
            anytime=anytime,
            seed=seed,
            timeout=session.budget,
        )

    return change_files(session, bases, output, change, policy=policy, anytime=anytime)
