"""Finds the inputs for which an output can have more than one value.

Two copies of the rules share their inputs, and a solver looks for a point where they disagree on
the output. The point grows into a box, which is excluded before the next search. An output of a
table whose conditions are all decided needs no such search.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from kbc.caching import cached_property
from kbc.deciding.matching import Matcher
from kbc.deciding.network import Network
from kbc.deciding.outcomes import Output, Side
from kbc.deciding.regions import Region, Space, TooManyRegions
from kbc.deciding.shortcuts import MOST_WITHOUT_RESULTS, most_regions, with_results_as_inputs
from kbc.encoding.vocabulary import Model
from kbc.errors import LimitError


@dataclass(frozen=True)
class Undecided:
    """A box of inputs that leave an output undecided, as a formula and an example."""

    where: str
    example: Model
    defaults: frozenset[int]  # the defaults that compete in the example, by rule index


class UndecidedSearch:
    """The search on one base. If `gaps_are_known`, it skips the cases in a table's gaps."""

    def __init__(self, network: Network, gaps_are_known: bool) -> None:
        self._network, self._gaps_are_known = network, gaps_are_known
        self._outputs: dict[str, Output] = {}
        self._is_decided: dict[str, bool] = dict.fromkeys([*network.inputs, *network.free], True)

    def regions(self, name: str) -> Iterator[Undecided]:
        """Yield boxes for one output. Raise LimitError at the end if there may be more."""
        if self._is_settled_by_tables(name):
            return
        if self._side.space.find(self._output(name).open) is None:
            return
        shortcut = with_results_as_inputs([self._network], name)
        most = most_regions([self._network], name)
        found, stopped = self._search(name, min(most, MOST_WITHOUT_RESULTS) if shortcut else most)
        if shortcut and isinstance(stopped, TooManyRegions):
            other = UndecidedSearch(shortcut[0], self._gaps_are_known)
            found, stopped = other._search(name, most_regions(shortcut, name))
        yield from found
        if stopped:
            raise stopped

    def _search(self, name: str, most: int) -> tuple[list[Undecided], LimitError | None]:
        space, output, care = self._side.space, self._output(name), self._side.expected
        searching, stopped = space.bench.fresh(), None
        found: list[Region] = []
        defaults: dict[int, frozenset[int]] = {}  # by the identity of an example
        space.allow_regions(most)
        try:
            while model := space.find([searching, care, *output.open]):
                found.append(space.around(model, [[care, output.openings.beyond(model)]]))
                space.bench.add([-searching, *(-x for x in space.literals(found[-1]))])
                defaults[id(found[-1].example)] = frozenset(
                    rule
                    for atom, rule in self._defaults.items()
                    if output.first.holds(model, atom) != output.second.holds(model, atom)
                )
            found = space.tidied(found, [care])
        except LimitError as error:
            stopped = error
        return [
            Undecided(space.text(r), r.example, defaults[id(r.example)]) for r in found
        ], stopped

    def _is_settled_by_tables(self, name: str) -> bool:
        """Tell whether a name is an input, or a result of a table whose conditions are decided.

        This needs no search through the rows, however many there are.
        """
        network, known = self._network, self._is_decided
        waiting, before = network.feeders(name), None
        while name not in known and waiting != before:
            before = waiting
            waiting = [table for table in waiting if not self._settle(table)]
        return known.get(name, False)

    def _settle(self, table: Matcher) -> bool:
        """Mark a table's results as decided if that can be shown yet, and say whether it can."""
        network, known = self._network, self._is_decided
        if table.can_have_gaps and not self._gaps_are_known:
            return False
        if table.exceptions or table.needs_a_match:
            bench = network.workbench(network.rules(())[0])
            if bench.solve([table.left_open(bench)]):
                return False
        for name in sorted(table.conditions - known.keys() - network.deciders.keys()):
            known[name] = self._side.space.find(self._output(name).open) is None
        if not all(map(known.get, table.conditions)):
            return False
        known.update(dict.fromkeys(table.results, True))
        return True

    def _output(self, name: str) -> Output:
        if name not in self._outputs:
            bench = self._network.workbench(self._side.clauses(name))
            for table in self._network.feeders(name) if self._gaps_are_known else ():
                if table.can_have_gaps:
                    # A gap that comes of a value left open upstream has not been reported.
                    excuses = (each.left_open(bench) for each in self._network.upstream(table))
                    bench.add([-table.gap(bench), *excuses])
            self._outputs[name] = Output(self._side, name, bench.cnf())
        return self._outputs[name]

    @cached_property
    def _side(self) -> Side:
        network = self._network
        return Side(network, Space([network.vocabulary], network.inputs, network.budget))

    @cached_property
    def _defaults(self) -> dict[str, int]:
        return {each.atom: rule for rule, each in self._network.context.theory.defaults.items()}
