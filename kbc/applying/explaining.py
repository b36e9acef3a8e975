"""The rules that are named for a verdict."""

from collections.abc import Iterator

import numpy as np

from kbc.applying.cases import RecordGroup
from kbc.applying.judging import GIVEN, IMPOSSIBLE, Judge, Judgement
from kbc.applying.reasons import Reasoner
from kbc.applying.schema import Schema
from kbc.budget import Budget
from kbc.deciding.matching import Matcher
from kbc.encoding.axes import Axis, places_in
from kbc.encoding.theory import Rule
from kbc.language.table_rules import member_atom


class Explainer:
    def __init__(self, schema: Schema, judge: Judge, budget: Budget) -> None:
        self._schema, self._judge = schema, judge
        self._reasoner = Reasoner(schema.context, budget)
        self._rules = schema.network.context.theory.rules if schema.network else []
        self._scorecards = {
            each: {self._rules[rule] for rule in each.rules}
            for each in schema.tables
            if each.table.hit in ("sum", "count")
        }

    def because(self, verdict: Judgement, case: RecordGroup) -> frozenset[Rule]:
        """Return minimal rules, and for a scorecard among them all its rows that match.

        Each such row vouches for the whole total, so a minimal set would name just one of them.
        """
        has_model = verdict.status != IMPOSSIBLE
        found = self._support(verdict, case) if has_model else self._reasoner.conflict(case)
        for table, rules in self._scorecards.items():
            if not rules.isdisjoint(found):
                found = found.union(self._matching(table, case, has_model))
        return found

    def _support(self, verdict: Judgement, case: RecordGroup) -> frozenset[Rule]:
        schema, values = self._schema, dict(zip(self._judge.outputs, verdict.outputs, strict=True))
        decided = {n: values[n] for n in schema.outputs if values[n] not in (None, GIVEN)}
        for name, (table, place) in schema.lists.items():
            atoms = (member_atom(table.table.results[place], value) for value in values[name] or ())
            decided |= dict.fromkeys(filter(None, atoms), True)
        return self._reasoner.support(case, decided)

    def _matching(self, table: Matcher, case: RecordGroup, has_model: bool) -> Iterator[Rule]:
        box = [self._mask(axis, case, has_model) for axis in table.index.axes]
        for row in places_in(table.index.meeting(box)):
            if table.index.holds(row, box):
                yield self._rules[table.rules[row]]

    def _mask(self, axis: Axis, case: RecordGroup, has_model: bool) -> int:
        if axis.name in case.values:
            return 1 << axis.place_of(case.values[axis.name])
        if axis.null and case.values.get(axis.null):
            return axis.null_mask
        if not has_model:
            return axis.full
        cubes = np.array([case.literals], np.int32)
        return self._judge.models.masks(cubes, self._schema.axis(axis.name))[0] | axis.null_mask
