"""`kbc infer`."""

from typing import Any

from kbc import Verdict
from kbc.cli.asking import (
    BatchOption,
    ExpectOption,
    FormulaArgument,
    WhyOption,
    check_usage,
    expected_verdict,
    report_answer,
    report_batch,
)
from kbc.cli.options import BaseArgument, GivenOption, PreferOption, SpecificityOption
from kbc.cli.session import Session, command


@command(verdict=Verdict.UNKNOWN)
def infer(
    session: Session,
    base: BaseArgument,
    formula: FormulaArgument = None,
    given: GivenOption = None,
    prefer: PreferOption = None,
    specificity: SpecificityOption = False,
    batch: BatchOption = None,
    expect: ExpectOption = None,
    why: WhyOption = False,
) -> int:
    """Like query, but over the models that have the fewest exceptions.

    Example: `kbc infer birds.kb flies --given 'bird & penguin'`
    """
    check_usage(base, formula, batch, why)
    expected = expected_verdict(expect)
    loaded = session.load(base)
    how: dict[str, Any] = {"prefer": prefer, "specificity": specificity, "timeout": session.budget}
    if formula is None:
        return report_batch(session, loaded.infer_blocks(str(batch), given, **how), expected)
    ask = loaded.explain_inference if why else loaded.infer
    return report_answer(session, loaded, ask(formula, given, **how), bool(given), expected)
