"""Names the rules behind a judgement: those that refute a record, or that force its outputs.

`reasons` finds a minimal set of rules. This module states the claim for it to explain, and then
adds the other matching rows of any scorecard (a table with the hit policy `sum` or `count`).
"""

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

    def because(self, judgement: Judgement, case: RecordGroup) -> frozenset[Rule]:
        """Return a minimal set of rules, plus all the matching rows of any scorecard among them.

        The rule of each such row asserts the whole total, so a minimal set would name only one.
        """
        has_model = judgement.status != IMPOSSIBLE
        found = self._support(judgement, case) if has_model else self._reasoner.conflict(case)
        for table, rules in self._scorecards.items():
            if not rules.isdisjoint(found):
                found = found.union(self._matching(table, case, has_model))
        return found

    def _support(self, judgement: Judgement, case: RecordGroup) -> frozenset[Rule]:
        schema, values = (
            self._schema,
            dict(zip(self._judge.outputs, judgement.outputs, strict=True)),
        )
        decided = {n: values[n] for n in schema.outputs if values[n] not in (None, GIVEN)}
        for name, (table, place) in schema.lists.items():
            atoms = (member_atom(table.table.results[place], value) for value in values[name] or ())
            decided |= dict.fromkeys(filter(None, atoms), True)
        return self._reasoner.support(case, decided)

    def _matching(self, table: Matcher, case: RecordGroup, has_model: bool) -> Iterator[Rule]:
        """Yield the rules of the rows that match whatever values the record leaves possible."""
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
