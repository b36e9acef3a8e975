"""`kbc infer`: gives the verdict on a formula over the preferred models."""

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
    advise_on_inconsistency,
    check_usage,
    expected_verdict,
    report_answer,
    report_batch,
    warn_of_misspelt_texts,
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
        bool,
        typer.Option(
            "--all",
            help="In place of a formula: list every value that the preferred models agree on.",
        ),
    ] = False,
    batch: BatchOption = None,
    expect: ExpectOption = None,
    why: WhyOption = False,
) -> int:
    """Say what follows if the defaults hold wherever they can.

    This is `kbc query` over the *preferred* models only: by default, those that have no needless
    exception. So a bird flies, unless the facts make it an exception. The formula may be `A ~> B`,
    which asks for B given A. Exits with 0 only if the formula is entailed.

    Example: `kbc infer birds.kb flies --given 'bird & penguin'`
    """
    if not everything:
        check_usage("infer", base, formula, batch, why)
    elif formula is not None or batch or why or expect:
        raise InputError("--all goes with none of a formula, --batch, --why and --expect")
    expected = expected_verdict(expect)
    loaded = session.load(base, observes=True)
    how: dict[str, Any] = {"prefer": prefer, "specificity": specificity, "timeout": session.budget}
    how["observed"] = observations_of(loaded, observed, observations, session.budget)
    warn_of_misspelt_texts(session, loaded, [formula, *(given or ())])
    if everything:
        try:
            return report_backbone(session, loaded, loaded.infer_all(given, **how))
        except Timeout as stop:
            return report_settled(session, loaded, stop)
    if formula is None:
        return report_batch(session, loaded.infer_blocks(str(batch), given, **how), expected)
    ask = loaded.explain_inference if why else loaded.infer
    answer = ask(formula, given, **how)
    status = report_answer(session, loaded, answer, bool(given or how["observed"]), expected)
    if answer is Verdict.INCONSISTENT and expected is not answer:
        advise_on_inconsistency(session, why, offers_repairs=False)
    return status
