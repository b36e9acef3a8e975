"""Verdicts and entailment, over all the models of the beliefs."""

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.reading import formula_source
from kbc.encoding.xag import Xag
from kbc.errors import Timeout
from kbc.language.source import Source
from kbc.querying.verdict import Asker, Verdict, verdict_of


def query(context: Context, formula: str, given: Facts, budget: Budget) -> Verdict:
    formula, given = context.reader.question(formula, given)
    try:
        return asker(context, given, budget)(formula_source("query", formula), None)
    except Timeout:
        return Verdict.UNKNOWN


def entails(context: Context, formula: str, given: Facts, budget: Budget) -> bool:
    formula, given = context.reader.question(formula, given)
    xag = Xag()
    facts = context.read_facts(xag, given, budget)
    claim = context.read(xag, formula_source("query", formula), budget)
    return not context.is_possible(xag, xag.all_of([facts, -claim]), budget)


def asker(context: Context, given: Facts, budget: Budget) -> Asker:
    """Read the facts once, for many questions under them."""
    xag = Xag()
    facts = context.read_facts(xag, given, budget)
    size = len(xag)

    def ask(source: Source, clause: list[int] | None) -> Verdict:
        xag.truncate(size)
        claim = context.read_claim(xag, source, clause, budget)
        return verdict_under(context, xag, facts, claim, budget)

    return ask


def verdict_under(context: Context, xag: Xag, facts: int, claim: int, budget: Budget) -> Verdict:
    """Judge the wire `claim` in the models of the wire `facts`."""
    return verdict_of(
        lambda wire: context.is_possible(xag, xag.all_of([facts, wire]), budget), claim
    )
