"""Adapts the search for impossible situations to a base with decision tables.

Two overlapping rows with different results leave no model where both match. The cells of the table
show those far more cheaply than `diagnosis.situations` could. So they are reported first, and the
general search then runs with those overlaps excused, and without the tables that cannot make an
input impossible.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.deciding.cases import Cases
from kbc.deciding.gaps import note_open_gaps
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.deciding.outcomes import Side
from kbc.deciding.regions import Space
from kbc.deciding.rows import can_clash, overlaps
from kbc.deciding.workbench import Workbench
from kbc.diagnosis.problem import Rules
from kbc.diagnosis.situations import Clashes, impossible_situations

# For each table by its name, the pairs of rows whose overlap has been reported.
Overlaps = Mapping[str, Collection[tuple[int, ...]]]


def disagreements(
    context: RuleContext, inputs: Sequence[str], budget: Budget
) -> Iterator[tuple[list[int], str]]:
    """Yield each pair of a table's rules that contradict each other, with a formula for where."""
    network = Network(context, inputs, budget)
    note_open_gaps(network)
    for table in (table for table in network.tables if table.clashing):
        for fault in overlaps(Cases(network, table)):
            if table.disagree(*fault.rows):
                yield [table.rules[row] for row in fault.rows], fault.where


def beyond_overlaps(network: Network, known: Overlaps, budget: Budget) -> Clashes:
    """Find the impossible situations, other than those that a `known` overlap causes."""
    inputs = network.inputs
    clashing = {
        table.name
        for table in network.tables
        if table.clashing and can_clash(Cases(network, table), but=known.get(table.name, ()))
    }

    def clauses(context: RuleContext) -> tuple[Cnf, list[int]]:
        own = network if context is network.context else Network(context, inputs, budget)
        kept = own.needed(each for each in own.tables if each.name in clashing)

        def excuses(bench: Workbench) -> dict[int, int]:
            found = defaultdict(list)
            for table in kept:
                for pair in sorted(known.get(table.name, ())):
                    both = bench.all_of(x for row in pair for x in table.applies(bench, row))
                    for row in pair if table.disagree(*pair) else ():
                        found[table.rules[row]].append(both)
            return {rule: bench.any_of(literals) for rule, literals in found.items()}

        return own.rules(kept, excuses)

    wanted = (each for each in network.tables if each.name in clashing)
    kept = network.needed(wanted)
    has_rules = network.context.theory.has_plain_rules or kept
    if not has_rules or (not clashing and _serves_every_total(network, kept)):
        return Clashes(network.context, [], Rules(), None)
    return impossible_situations(network.context, inputs, budget, clauses)


def _serves_every_total(network: Network, kept: Sequence[Matcher]) -> bool:
    """Try to show that no input is impossible, by treating the totals of scorecards as inputs.

    The usual search would go through the totals one by one, whereas here one model covers a whole
    range of them. False means only that this did not succeed.
    """
    totals = [
        name
        for table in kept
        if table.table.hit in ("sum", "count") and table.fits and not table.exceptions
        if table.conditions <= set(network.inputs)
        for name in sorted(table.results)
    ]
    if not totals or any(len(network.deciders[name]) > 1 for name in totals):
        return False
    given = network.taking_as_given(totals)
    side = Side(given, Space([given.vocabulary], given.inputs, given.budget))
    return next(side.without_a_model([side.expected], side.space.bench.fresh()), None) is None
