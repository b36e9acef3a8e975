"""Decides whether a formula holds in all, some or none of the models of a base.

A verdict takes two tests: whether the formula can hold under the facts, and whether it can fail. A
compiled base first tries to answer natively, straight from the text. That declines sums, markers
and anything with an error in it. Such a formula is read in Python and tested by the context, or by
the planner if it has limits on sums.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

from kbc.budget import Budget
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted
from kbc.context.reading import formula_source
from kbc.context.view import literal_texts
from kbc.encoding.xag import Xag
from kbc.errors import Timeout
from kbc.language.source import Source
from kbc.planning.conditions import Case, CaseBuilder, Conditions, plain_wire
from kbc.querying.verdict import Verdict, verdict_of

# The tests here take a sign: _HOLDS asks whether the formula can hold, and -_HOLDS if it can fail.
_HOLDS = 1
_NATIVE_VERDICTS = (Verdict.INCONSISTENT, Verdict.REFUTED, Verdict.ENTAILED, Verdict.OPEN, None)


def query(context: Context, formula: str, given: Facts, budget: Budget | None) -> Verdict:
    """Give the verdict. `budget` may be None, since making one takes as long as a native query."""
    try:
        native = context.text_entailer
        if native is not None:
            if context.preference:
                context.check_facts(given, budget)
            verdict = _NATIVE_VERDICTS[native.verdict(formula, given, budget)]
            if verdict is not None:
                return verdict
        return verdict_of(_read(context, formula, given, budget or Budget()), _HOLDS)
    except Timeout:
        return Verdict.UNKNOWN


def entails(context: Context, formula: str, given: Facts, budget: Budget | None) -> bool:
    native = context.text_entailer
    if native is not None:
        if context.preference:
            context.check_facts(given, budget)
        answer = native.entails(formula, given, budget)
        if answer is not None:
            return answer
    return not _read(context, formula, given, budget or Budget())(-_HOLDS)


def entails_by_name(context: Context, clause: Sequence[int], budget: Budget | None) -> bool:
    """Ask about a DIMACS clause, whose numbers are those of the atoms that users see."""
    return entails(context, " | ".join(literal_texts(context, clause)) or "false", (), budget)


class ClassicalAsker:
    """An `Asker` that reads the facts once, and then answers many questions under them."""

    def __init__(self, context: Context, given: Facts, budget: Budget) -> None:
        self._context = context
        self._budget = budget
        self._builder = CaseBuilder(context, budget)
        self._xag = self._builder.xag
        self._facts = self._builder.facts(given)
        self._size = len(self._xag)

    def __call__(self, source: Source, clause: list[int] | None) -> Verdict:
        self._xag.truncate(self._size)
        if clause is None:
            claim = self._builder.read(source, "query")
        else:
            claim = [Case(self._context.read_claim(self._xag, source, clause, self._budget))]
        return verdict_of(_test_of(self._builder, self._facts, source, claim), _HOLDS)

    def together(self, queries: list[str] | list[list[int]]) -> Sequence[Verdict | None]:
        """Judge formulas or DIMACS clauses in one native call. Any left unsettled get None.

        On a partial form only the query index is used, since a hard query would delay the answers
        before it.
        """
        context, native = self._context, self._context.text_entailer
        facts = plain_wire(self._facts)
        if facts and native is not None and isinstance(context, CompiledContext):
            self._xag.truncate(self._size)
            with suppress(Timeout):
                self._budget.check()
                codes = native.verdicts(
                    queries, self._xag, facts, context.is_complete, self._budget
                )
                return list(map(_NATIVE_VERDICTS.__getitem__, codes))
        return [None] * len(queries)


def verdict_under(context: Context, xag: Xag, facts: int, claim: int, budget: Budget) -> Verdict:
    """Judge the wire `claim` in the models of the wire `facts`."""
    return verdict_of(
        lambda wire: context.is_possible(xag, xag.all_of([facts, wire]), budget), claim
    )


def _read(context: Context, formula: str, given: Facts, budget: Budget) -> Callable[[int], bool]:
    """Read a question, and return a test of whether the formula can hold, or can fail."""
    formula, given = context.reader.question(formula, given)
    native = context.reader.native
    # A formula that the native reader accepts has no limits on sums, so it needs no `CaseBuilder`,
    # which would add a sixth to the time of a short query.
    if not given and native and (wire := native.read(xag := Xag(), formula)):
        return lambda sign: context.is_possible(xag, sign * wire, budget)
    if context.vocabulary.numbers.coded:
        from kbc.querying.splitting import by_splitting

        if test := by_splitting(context, formula, given, budget):
            return test
        source = formula_source("query", formula)
        context, given = fitted(context, given, budget, source, narrows=True)
    builder = CaseBuilder(context, budget)
    return _test_of(builder, builder.facts(given), formula, builder.read(formula, "query"))


def _test_of(
    builder: CaseBuilder, facts: Conditions, formula: str | Source, claim: Conditions
) -> Callable[[int], bool]:
    """Return a test of whether the formula can hold under the facts, or can fail."""
    context, xag, budget = builder.context, builder.xag, builder.budget
    known, wire = plain_wire(facts), plain_wire(claim)
    if known and wire:
        return lambda sign: context.is_possible(xag, xag.all_of([known, sign * wire]), budget)
    from kbc.planning.questions import Question

    def can(sign: int) -> bool:
        if wire:
            own: Conditions = [Case(sign * wire)]
        else:
            own = claim if sign == _HOLDS else builder.read(formula, "query", is_denied=True)
        return Question(builder, builder.all_of([facts, own])).is_possible()

    return can
