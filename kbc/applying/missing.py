"""Finds the unknown inputs that could settle an undecided output.

An input counts if some way of filling in the record decides the output, and changing that input
alone would allow the output another value. The solver tests this on two copies of the rules that
agree on every other input. Where the rules tie inputs together, none of them can change alone, so
the same question is then asked of minimal sets of the remaining inputs.
"""

from collections.abc import Sequence

from kbc.deciding.network import Network
from kbc.deciding.outcomes import Output, Side
from kbc.deciding.regions import Space


class MissingSearch:
    """The search for one output. Every name that a record may give must be in `network.inputs`."""

    def __init__(self, network: Network, name: str) -> None:
        vocabulary = self._vocabulary = network.vocabulary
        self._space = space = Space([vocabulary], network.inputs, network.budget)
        side, bench = Side(network, space), space.bench
        self._output = output = Output(side, name, side.clauses(name))
        # The second copy shares no atom with the first. `_same` has a switch for each input that
        # makes the two agree on it.
        whole = network.preferred(network.exactly(network.feeders(name))[0])
        clauses, numbers = bench.copy(whole, {})
        pairs = [(output.first.literal(a), numbers[vocabulary.number(a)]) for a in output.atoms]
        # This switch also guards the clauses that exclude inputs known to leave the output open.
        self._searching = bench.switch([*clauses, [bench.unequal(pairs)]])
        self._same = {
            axis.name: bench.switch(
                [sign * side.shared[atom], -sign * numbers[atom]]
                for atom in vocabulary.numbers_of(axis.coding.atoms if axis.coding else axis.atoms)
                for sign in (1, -1)
            )
            for axis in space.axes
        }
        self._shared = {atom: n for atom, n in side.shared.items() if n <= len(space.numbers)}

    def among(self, cube: Sequence[int], unknown: Sequence[str]) -> list[str]:
        """Return those of the `unknown` inputs that could settle the output, given a cube."""
        shared = self._shared
        facts = [shared[abs(x)] * (1 if x > 0 else -1) for x in cube if abs(x) in shared]
        found = [name for name in unknown if self._matters(facts, {name})]
        rest = [name for name in unknown if name not in found]
        while len(rest) > 1 and self._matters(facts, set(rest)):
            needed = set(rest)
            for name in rest:
                if self._matters(facts, needed - {name}):
                    needed.remove(name)
            found += needed
            rest = [name for name in rest if name not in needed]
        return found

    def _matters(self, facts: Sequence[int], names: set[str]) -> bool:
        """Tell whether some completion of the facts decides the output, and depends on `names`."""
        space, output, related = self._space, self._output, self._vocabulary.numbers.variables_of
        same = (x for own, x in self._same.items() if names.isdisjoint([own, *related(own)]))
        question = [self._searching, output.first.switch, *facts, *same]
        while space.bench.solve(question):
            point = space.point(space.bench.model())
            if not space.bench.solve([*output.open, *point]):
                return True
            space.bench.add([-self._searching, output.openings.beyond(space.bench.model())])
        return False
