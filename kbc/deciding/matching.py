"""The logic of one decision table, as literals: when its rows match, clash or decide nothing.

The theory holds a table as one rule for each row. The checks need to ask about the table without
asserting those rules, so the conditions are built again here as gates on a workbench, from the
rows' boxes in a `RowIndex`. A row's rule may be *weakened*, which means that it has exceptions
under which it does not apply.
"""

from collections import defaultdict
from collections.abc import Iterator

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.deciding.workbench import Workbench
from kbc.encoding.axes import places_in
from kbc.encoding.row_index import Box, RowIndex
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.language.decision_table import LISTS, Expression
from kbc.language.domains import has_number
from kbc.language.ground_program import GroundTable, Weakening
from kbc.language.scorecards import possible_totals
from kbc.language.sheets.names import Names
from kbc.language.table_rules import is_opaque, members, tiers


class Matcher:
    """One table of a base. Rows count from 0, and a set of rows is the bits of an integer.

    Any workbench that is passed to a method must number its atoms as the base does.
    """

    def __init__(self, context: RuleContext, ground: GroundTable, budget: Budget) -> None:
        self.table, self.rules, self.exceptions = ground.table, ground.rules, ground.exceptions
        self.name, self._context, self._budget = ground.table.name, context, budget
        table = self.table
        self.rows = range(len(table.rows))
        tested = table.conditions
        self.conditions = {name for each in tested for name in (each.name, each.null) if name}
        self.results = {column.null for column in table.results if column.null}
        for place, column in enumerate(table.results):
            self.results.update(members(table, place) if table.hit in LISTS else [column.name])
        self.can_have_gaps = not (table.collects or table.default)
        # Where other rules may fill its gaps, these boxes hold the ones that they leave.
        self.open_gaps: list[Box] | None = None
        # The least or greatest of no rows has no value. That is not a gap, and in DMN it is null.
        self.needs_a_match = table.hit in ("min", "max") and not table.is_dmn

    @cached_property
    def index(self) -> RowIndex:
        return RowIndex(self.table, self._context.vocabulary, self._budget)

    @cached_property
    def fits(self) -> bool:
        """Whether each total of a scorecard is surely a value of its variable."""
        table, vocabulary = self.table, self._context.vocabulary
        if table.hit not in ("sum", "count") or is_opaque(table):
            return True
        names = Names(vocabulary.variables, vocabulary.numbers.domains)
        for place, column in enumerate(table.results):
            domain = names.domain_of(column.name)
            least, most, step = possible_totals(table, place, names)
            is_on_the_steps = len(domain.cuts) == 2 and step % domain.step == 0
            if not (is_on_the_steps and has_number(domain, least) and has_number(domain, most)):
                return False
        return True

    @cached_property
    def cover(self) -> list[Box]:
        """Boxes that cover the same points as the rows, and are usually far fewer."""
        return self.index.cover(self._budget)

    @cached_property
    def tiers(self) -> list[list[int]] | None:
        """The rows in groups of equal precedence, best first; or None if they do not compete."""
        return tiers(self.table)

    def overlapping(self) -> Iterator[tuple[int, int]]:
        """Yield the pairs of rows that break the hit policy, whether or not a case reaches them."""
        rows, hit = self.table.rows, self.table.hit
        for upper, others in self.neighbours.items() if hit in ("unique", "any") else ():
            others &= -1 if hit == "unique" else ~self._alike[rows[upper].results]
            self._budget.check()
            yield from ((upper, lower) for lower in places_in(others >> upper << upper))

    def disagree(self, upper: int, lower: int) -> bool:
        """Tell whether two rows leave no model where both match."""
        pairs = zip(self._said(upper), self._said(lower), strict=True)
        return any(a and b and a != b for a, b in pairs)

    def match(self, bench: Workbench, row: int) -> list[int]:
        return bench.inside(self.index.axes, self.index.boxes[row])

    def applies(self, bench: Workbench, row: int) -> list[int]:
        """Return literals for a row matching while none of its exceptions holds."""
        return [*self.match(bench, row), *(-x for _, x in self.excepted(bench, row))]

    def excepted(self, bench: Workbench, row: int) -> Iterator[tuple[Weakening, int]]:
        """Yield each exception of a row's rule with its literal, unless it is constantly false."""
        context, budget = self._context, self._budget
        for exception in self.exceptions.get(row, ()):
            # A marker that several rules share may be true only for the sake of the others.
            is_off = self.rules[row] in self._hidden
            markers = context.markers(budget).items()
            values = {name: TRUE if holds and is_off else FALSE for name, holds in markers}
            xag = Xag()
            wire = context.add(xag, exception.ground, budget, others=values)
            if wire != FALSE:
                yield exception, bench.wire(xag, wire)

    def no_match(self, bench: Workbench) -> int:
        return -bench.any_of(bench.all_of(bench.inside(self.index.axes, box)) for box in self.cover)

    def gap(self, bench: Workbench) -> int:
        """Return a literal for the case being in one of the gaps that are reported."""
        if self.open_gaps is None:
            return self.no_match(bench) if self.can_have_gaps else -bench.true
        return bench.any_of(bench.all_of(bench.inside(self.index.axes, b)) for b in self.open_gaps)

    def clash(self, bench: Workbench) -> int:
        """Return a literal for rows with different results applying together."""
        clashes = []
        for column in range(2 * len(self.table.results)) if self.clashing else ():
            by_result = defaultdict(list)
            for row in self.clashing:
                if said := self._said(row)[column]:
                    by_result[said].append(bench.all_of(self.applies(bench, row)))
            clashes.append(bench.two_of(map(bench.any_of, by_result.values())))
        return bench.any_of(clashes)

    def fails_to_decide(self, bench: Workbench) -> int:
        """Return a literal for a clash, a gap, or any other way of leaving the results open.

        The null that DMN gives for a sum of no rows is not a failure.
        """
        table = self.table
        reasons = [self.clash(bench), self.gap(bench)]
        for place, column in enumerate(table.results):
            # An expression may come to null, but there is no telling whether it ever does.
            if column.null and any(isinstance(r.results[place], Expression) for r in table.rows):
                reasons.append(bench.number(column.null))
        return bench.any_of([*reasons, self.left_open(bench)])

    def left_open(self, bench: Workbench) -> int:
        """Return a literal for the results being open, other than in a gap."""
        nothing = self.no_match(bench) if self.needs_a_match else -bench.true
        return bench.any_of([nothing, self._abandoned(bench)])

    def _abandoned(self, bench: Workbench) -> int:
        """Return a literal for a weakened rule leaving open a case that no other row takes over."""
        cases = []
        for row in self.exceptions:
            is_off = bench.any_of(literal for _, literal in self.excepted(bench, row))
            cases.append(bench.all_of([is_off, *self._resting_on(bench, row)]))
        return bench.any_of(cases)

    def _resting_on(self, bench: Workbench, row: int) -> Iterator[int]:
        """Yield literals that together say that only this row's rule could decide the case."""
        if self.table.hit in LISTS:  # Every rule has a say in a list.
            return
        if row not in self.rows:
            yield self.no_match(bench)
            return
        yield from self.match(bench, row)
        for other in places_in(self.neighbours.get(row, 0)):
            if self._ranks[other] < self._ranks[row]:
                yield -bench.all_of(self.match(bench, other))
            elif self._ranks[other] == self._ranks[row]:
                yield -bench.all_of(self.applies(bench, other))

    @cached_property
    def _ranks(self) -> dict[int, int]:
        groups = self.tiers or [list(self.rows)]
        return {row: rank for rank, tier in enumerate(groups) for row in tier}

    @cached_property
    def clashing(self) -> list[int]:
        """The rows that share a point with one whose results differ."""
        if self.table.hit not in ("unique", "any"):
            return []
        rows, near = self.table.rows, self.neighbours.items()
        return [row for row, others in near if others & ~self._alike[rows[row].results]]

    @cached_property
    def neighbours(self) -> dict[int, int]:
        return self.index.neighbours(self._budget)

    @cached_property
    def _alike(self) -> dict[object, int]:
        """The rows that have each tuple of results, of those that have a neighbour."""
        alike: dict[object, int] = defaultdict(int)
        for row in self.neighbours:
            alike[self.table.rows[row].results] |= 1 << row
        return alike

    @cached_property
    def _hidden(self) -> frozenset[int]:
        """The rules that the base's revision markers switch off."""
        return self._context.places_hidden_by(self._context.marker_literals(self._budget))

    def _said(self, row: int) -> list[tuple[object, ...]]:
        """Return two entries for each result column: the row's value, and whether it is null.

        Each is a tuple of one item, or () if the row asserts nothing about it.
        """
        said: list[tuple[object, ...]] = []
        for column, result in zip(self.table.results, self.table.rows[row].results, strict=True):
            is_known = not isinstance(result, Expression)
            said.append((result,) if is_known and result is not None else ())
            said.append((result is None,) if is_known and column.null else ())
        return said
