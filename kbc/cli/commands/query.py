"""`kbc query`."""

from kbc import CompiledBase, Verdict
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
from kbc.cli.options import BaseArgument, GivenOption
from kbc.cli.session import Session, command


@command(verdict=Verdict.UNKNOWN)
def query(
    session: Session,
    base: BaseArgument,
    formula: FormulaArgument = None,
    given: GivenOption = None,
    batch: BatchOption = None,
    expect: ExpectOption = None,
    why: WhyOption = False,
) -> int:
    """Say whether a formula is entailed, refuted or open. Exits with 0 only if it is entailed.

    Example: `kbc query car.kbc '!sport' --given diesel`
    """
    check_usage(base, formula, batch, why)
    expected = expected_verdict(expect)
    loaded = session.load(base)
    budget = session.budget
    is_preferred = isinstance(loaded, CompiledBase) and loaded.preferred
    if loaded.has_conditionals and not is_preferred:
        session.warn("query also counts the models that break the conditionals; see `kbc infer`")
    if formula is None:
        return report_batch(
            session, loaded.query_blocks(str(batch), given, timeout=budget), expected
        )
    ask = loaded.explain if why else loaded.query
    return report_answer(
        session, loaded, ask(formula, given, timeout=budget), bool(given), expected
    )
