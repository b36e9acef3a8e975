"""`kbc infer`."""

from typing import Annotated, Any

import typer

from kbc import InputError, Timeout, Verdict
from kbc.cli.options import (
    BaseArgument,
    GivenOption,
    ObservationsOption,
    ObservedOption,
    PreferOption,
    SpecificityOption,
    observations_of,
)
from kbc.cli.output.backbones import report_backbone, report_settled
from kbc.cli.queries import (
    BatchOption,
    ExpectOption,
    FormulaArgument,
    WhyOption,
    check_usage,
    expected_verdict,
    report_answer,
    report_batch,
)
from kbc.cli.session import Session, command


@command(verdict=Verdict.UNKNOWN)
def infer(
    session: Session,
    base: BaseArgument,
    formula: FormulaArgument = None,
    given: GivenOption = None,
    prefer: PreferOption = None,
    specificity: SpecificityOption = False,
    observed: ObservedOption = None,
    observations: ObservationsOption = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every literal that the preferred models agree on.")
    ] = False,
    batch: BatchOption = None,
    expect: ExpectOption = None,
    why: WhyOption = False,
) -> int:
    """Like query, but over the models that have the fewest exceptions.

    Example: `kbc infer birds.kb flies --given 'bird & penguin'`
    """
    if not everything:
        check_usage(base, formula, batch, why)
    elif formula is not None or batch or why or expect:
        raise InputError("--all goes with none of a formula, --batch, --why and --expect")
    expected = expected_verdict(expect)
    loaded = session.load(base, observes=True)
    how: dict[str, Any] = {"prefer": prefer, "specificity": specificity, "timeout": session.budget}
    how["observed"] = observations_of(loaded, observed, observations, session.budget)
    if everything:
        try:
            return report_backbone(session, loaded, loaded.infer_all(given, **how))
        except Timeout as stop:
            return report_settled(session, loaded, stop)
    if formula is None:
        return report_batch(session, loaded.infer_blocks(str(batch), given, **how), expected)
    ask = loaded.explain_inference if why else loaded.infer
    return report_answer(
        session, loaded, ask(formula, given, **how), bool(given or how["observed"]), expected
    )
