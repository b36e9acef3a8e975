"""`kbc query`: gives the verdict on a formula, or on each of a batch, over all the models."""

from kbc import CompiledBase, Verdict
from kbc.cli.options import BaseArgument, GivenOption, RepairsOption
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
def query(
    session: Session,
    base: BaseArgument,
    formula: FormulaArgument = None,
    given: GivenOption = None,
    batch: BatchOption = None,
    expect: ExpectOption = None,
    why: WhyOption = False,
    repairs: RepairsOption = None,
) -> int:
    """Say whether a formula follows from the rules.

    The verdict is *entailed* if the formula holds in every model, *refuted* if it holds in none,
    and *open* if it holds in only some. It is *inconsistent* if there is no model, and *unknown* if
    the time ran out. Exits with 0 only if the formula is entailed.

    Example: `kbc query car.kbc '!sport' --given diesel`
    """
    check_usage("query", base, formula, batch, why)
    expected = expected_verdict(expect)
    loaded = session.load(base)
    budget = session.budget
    is_preferred = isinstance(loaded, CompiledBase) and loaded.preferred
    if loaded.has_conditionals and not is_preferred:
        session.warn("query also counts the models that break the conditionals; see `kbc infer`")
    warn_of_misspelt_texts(session, loaded, [formula, *(given or ())])
    if formula is None:
        blocks = loaded.query_blocks(str(batch), given, repairs=repairs, timeout=budget)
        return report_batch(session, blocks, expected)
    ask = loaded.explain if why else loaded.query
    answer = ask(formula, given, repairs=repairs, timeout=budget)
    status = report_answer(session, loaded, answer, bool(given), expected, repairs is not None)
    verdict = answer if isinstance(answer, Verdict) else answer.verdict
    if verdict is Verdict.INCONSISTENT and not (repairs or is_preferred or expected is verdict):
        advise_on_inconsistency(session, why, offers_repairs=True)
    elif verdict is Verdict.UNKNOWN and repairs == "free" and not budget.expired:
        session.warn(
            "it is not known which rules are in a conflict; a --timeout lets kbc look longer"
        )
    return status
