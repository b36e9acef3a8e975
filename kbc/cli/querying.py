"""query and infer."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Verdict
from kbc.cli.options import BaseArgument, GivenOption, PreferOption, SpecificityOption
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command

if TYPE_CHECKING:
    from kbc.api.results import Explanation

Formula = Annotated[
    str | None, typer.Argument(metavar="[FORMULA]", help="Any formula over the base's atoms.")
]
Batch = Annotated[
    str | None,
    typer.Option(
        "--batch",
        metavar="FILE",
        help="Formulas, one a line, or DIMACS clauses; - for stdin. Prints JSON lines.",
    ),
]
Why = Annotated[
    bool, typer.Option("--why", help="Show what the answer rests on, or an example each way.")
]


@command(verdict=Verdict.UNKNOWN)
def query(
    session: Session,
    base: BaseArgument,
    formula: Formula = None,
    given: GivenOption = None,
    batch: Batch = None,
    why: Why = False,
) -> int:
    """Say whether a formula is entailed, refuted or open. Exits with 0 only if it is entailed.

    Example: `kbc query car.kbc '!sport' --given diesel`
    """
    _check_usage(base, formula, batch, why)
    loaded, budget = session.load(base), session.budget
    if loaded._has_conditionals and not loaded._compiled_preference:
        session.warn("query also counts the models that break the conditionals; see `kbc infer`")
    if formula is None:
        from kbc.cli.batches import run_batch

        answer, afresh = loaded._asking(given, budget), partial(loaded.query, timeout=budget)
        return run_batch(session, loaded, str(batch), given or (), answer, afresh)
    ask = loaded.explain if why else loaded.query
    return _report(session, loaded, ask, formula, given)


@command(verdict=Verdict.UNKNOWN)
def infer(
    session: Session,
    base: BaseArgument,
    formula: Formula = None,
    given: GivenOption = None,
    prefer: PreferOption = None,
    specificity: SpecificityOption = False,
    batch: Batch = None,
    why: Why = False,
) -> int:
    """Like query, but over the models that have the fewest exceptions.

    Example: `kbc infer birds.kb flies --given 'bird & penguin'`
    """
    _check_usage(base, formula, batch, why)
    loaded, budget = session.load(base), session.budget
    if formula is None:
        from kbc.cli.batches import run_batch

        preference = loaded._preference(given, prefer, specificity)
        afresh = partial(loaded.infer, prefer=prefer, specificity=specificity, timeout=budget)
        with loaded._inferring(given, preference, budget) as answer:
            return run_batch(session, loaded, str(batch), given or (), answer, afresh)
    ask = loaded.explain_inference if why else loaded.infer
    return _report(session, loaded, ask, formula, given, prefer=prefer, specificity=specificity)


def _check_usage(base: str, formula: str | None, batch: str | None, why: bool) -> None:
    if (formula is None) == (batch is None):
        hint = "quote the formula, as in: kbc query car.kbc 'diesel -> !sport'"
        raise InputError("give either a formula or --batch", hint=hint)
    if batch == base == "-":
        raise InputError("the base and the batch cannot both come from standard input")
    if why and batch is not None:
        raise InputError("--why explains one formula, not a batch")


def _report(
    session: Session,
    base: KnowledgeBase | CompiledBase,
    ask: Callable[..., "Verdict | Explanation"],
    formula: str,
    given: list[str] | None,
    **options: Any,
) -> int:
    answer = ask(formula, given, timeout=session.budget, **options)
    if isinstance(answer, Verdict):
        session.report({"verdict": answer}, answer)
    else:
        from kbc.cli.explaining import report_explanation

        report_explanation(session, base, answer, bool(given))
        is_explained = answer.because is not None or answer.examples is not None
        answer = answer.verdict if is_explained else Verdict.UNKNOWN
    return {Verdict.ENTAILED: DONE, Verdict.UNKNOWN: OUT_OF_BUDGET}.get(answer, NO)
