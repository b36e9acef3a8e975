"""`kbc repair`."""

from kbc import CompiledBase, KnowledgeBase
from kbc.cli.changing import (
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
def repair(
    session: Session,
    base: BaseArgument,
    policy: PolicyOption = "minimal",
    kernel: KernelOption = "auto",
    output: OutputOption = None,
    in_place: InPlaceOption = False,
    seed: SeedOption = 0,
) -> int:
    """Weaken rules until the base is consistent. Without an output it shows the diff.

    Example: `kbc repair policy.kb -o repaired.kb`
    """

    def change(loaded: KnowledgeBase | CompiledBase) -> Revision:
        rules = session.rules_of(loaded)
        return rules.repair(policy=policy, kernel=kernel, seed=seed, timeout=session.budget)

    return change_files(session, [base], target_of(base, output, in_place), change)
