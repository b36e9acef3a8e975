"""Answers the POST routes, by calling the library.

Each route is a method of `Answerer`, whose docstring is the route's summary in the OpenAPI schema.
The reply is the JSON of the command of the same name, built by `kbc.fields`. Nothing here knows of
HTTP but the statuses of two refusals. `ROUTES` is the table that app.py reads.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from pydantic import BaseModel

from kbc import Budget, CompiledBase, InputError, LimitError, Timeout, Verdict, fields
from kbc.fields import Fields
from kbc.results import Optimum
from kbc.server import replies, requests
from kbc.server.refusals import Refusal

# The models in a reply hold no more values than this, which is some tens of megabytes.
_MOST_VALUES = 1_000_000


@dataclass(frozen=True)
class Answerer:
    """Answers one request, from a base and within a budget.

    `explains` says whether the reply may show rules. `wide` names the variables whose values a
    brief reply does not list. `width` is roughly how many values the reply has for each record.
    """

    base: CompiledBase
    budget: Budget
    explains: bool
    wide: frozenset[str]
    width: int

    def query(self, asked: requests.Query) -> Fields:
        """Say whether a formula is entailed, refuted or open."""
        return self._judged(asked, self.base.query, self.base.explain)

    def infer(self, asked: requests.Infer) -> Fields:
        """Say whether a formula is entailed, refuted or open in the preferred models."""
        base = self.base
        how: Fields = {"prefer": asked.prefer, "specificity": asked.specificity}
        how["observed"] = [*base.observations, *(asked.observed or ())]
        if not asked.all:
            return self._judged(
                asked, partial(base.infer, **how), partial(base.explain_inference, **how)
            )
        if asked.formula is not None or asked.formulas is not None or asked.why:
            raise InputError("'all' goes with none of 'formula', 'formulas' and 'why'")
        return fields.backbone_fields(base.infer_all(asked.given, timeout=self.budget, **how))

    def count(self, asked: requests.Count) -> Fields:
        """Count the models exactly, and weigh them if the file has weights."""
        base, budget = self.base, self.budget
        over = fields.names_over(asked.over, asked.concrete, budget, base)
        over = fields.names_but_abnormal(over, base) if asked.without_abnormal else over
        return fields.count_fields(base, asked.given, over, asked.each, asked.unweighted, budget)

    def options(self, asked: requests.Options) -> Fields:
        """List what each atom and variable can still be."""
        found = self.base.options(asked.given, asked.cost, timeout=self.budget)
        reply = fields.option_fields(found, self.wide if asked.brief else ())
        with suppress(Timeout):
            if not found.consistent:
                return reply | self._reasons("true", asked)
        return reply

    def why_not(self, asked: requests.WhyNot) -> Fields:
        """Say which choices and rules exclude a formula, and which choices to take back."""
        return self._reasons(asked.formula, asked)

    def optimize(self, asked: requests.Optimize) -> Fields:
        """Find the best models: by quantities, by the file's objective, or by the soft rules."""
        goals, budget = (asked.minimize, asked.maximize), self.budget
        how: Fields = {"preferred": asked.preferred, "itemized": asked.itemized}
        best = self.base.optimize(
            *goals, asked.given, objectives=asked.objectives, timeout=budget, **how
        )
        found: list[Optimum] = []
        try:
            for each in islice(best, None if asked.limit == "all" else asked.limit):
                if found and (len(found) + 1) * len(each.model) > _MOST_VALUES:
                    raise LimitError("the reply would be too large")
                found.append(each if self.explains else replace(each, given_up=frozenset()))
        except LimitError as error:
            if not found:
                raise
            return fields.optimum_fields(found) | {"stopped": str(error)}
        return fields.optimum_fields(found)

    def apply(self, asked: requests.Apply) -> Fields:
        """Give each record a status, and the values of the outputs and the quantities."""
        if asked.why and not self.explains:
            raise Refusal(403, "this server gives no explanations", "ask without 'why'")
        base, budget = self.base, self.budget
        if len(asked.records) * self.width > _MOST_VALUES:
            raise Refusal(413, "the reply would be too large", "send fewer records at a time")
        keep = fields.names_over(asked.keep, False, budget, base) or ()
        how: Fields = {"why": asked.why, "mend": asked.mend, "want": asked.want, "keep": keep}
        # The reply names the unused columns. A warning would let any client fill the log.
        tally = base.apply_file(asked.records, shown="all", quiet=True, timeout=budget, **how)
        if not (tally.complete or tally.total):
            raise Timeout
        reply = fields.tally_fields(tally)
        if not asked.why:
            del reply["failing"], reply["rules"]
        if tally.unused:
            reply["unused"] = tally.unused
        return reply if tally.complete else reply | {"stopped": str(Timeout())}

    def _reasons(self, formula: str, asked: requests.Undoing) -> Fields:
        limit = None if asked.limit == "all" else asked.limit
        why = self.base.why_not(formula, asked.given, limit=limit, timeout=self.budget)
        return fields.why_not_fields(why if self.explains else replace(why, because=None))

    def _judged(
        self, asked: requests.Query, judge: Callable[..., Verdict], explain: Callable[..., Any]
    ) -> Fields:
        """Answer /query or /infer: one formula by `judge` or `explain`, or a batch by `judge`."""
        if (asked.formula is None) == (asked.formulas is None):
            raise InputError("give either 'formula' or 'formulas'")
        if asked.why and asked.formulas is not None:
            raise InputError("'why' explains one formula, not a batch")
        if asked.formulas is not None:
            under_the_facts = partial(judge, given=asked.given, timeout=self.budget)
            under_the_facts("true")  # Bad facts fail the request, not each formula in turn.
            lines = enumerate(asked.formulas, 1)
            return {"answers": [{"line": n} | self._line(under_the_facts, f) for n, f in lines]}
        if not asked.why:
            return {"verdict": judge(asked.formula, asked.given, timeout=self.budget)}
        if not self.explains:
            raise Refusal(403, "this server gives no explanations", "ask without 'why'")
        found = explain(asked.formula, asked.given, timeout=self.budget)
        return fields.explanation_fields(self.base, found)

    def _line(self, judge: Callable[[str], Verdict], formula: str) -> Fields:
        try:
            verdict = judge(formula) if self.budget.poll() else Verdict.UNKNOWN
        except InputError as error:
            return {"error": fields.error_fields(error)}
        return {"query": formula, "verdict": verdict}


@dataclass(frozen=True)
class Route:
    """A POST route: the method that answers it, and the shapes of its request and its reply.

    `unknown` has the fields of the reply if a limit ends the work.
    """

    path: str
    answer: Callable[[Answerer, Any], Fields]
    request: type[requests.Request]
    reply: type[BaseModel]
    unknown: Fields


_NO_VERDICT = {"verdict": Verdict.UNKNOWN}
_NO_RECORDS = {"counts": None, "records": None}
ROUTES = (
    Route("/query", Answerer.query, requests.Query, replies.Judgement, _NO_VERDICT),
    Route("/infer", Answerer.infer, requests.Infer, replies.Judgement, _NO_VERDICT),
    Route("/count", Answerer.count, requests.Count, replies.Counts, {"count": None}),
    Route(
        "/options", Answerer.options, requests.Options, replies.OptionsLeft, fields.UNKNOWN_OPTIONS
    ),
    Route("/why-not", Answerer.why_not, requests.WhyNot, replies.Reasons, fields.UNKNOWN_OPTIONS),
    Route(
        "/optimize", Answerer.optimize, requests.Optimize, replies.Optima, fields.UNKNOWN_OPTIMUM
    ),
    Route("/apply", Answerer.apply, requests.Apply, replies.Applied, _NO_RECORDS),
)
