"""The nearest record that will do, by the cores of a warm solver.

First come the fewest changes, then the least total move, and last each cell in turn takes the best
value that is left. So the answer does not depend on which models the solver happens to find.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from kbc._native import Cnf
from kbc.applying.cell_literals import BitDial, Dial, PlaceDial, Solve
from kbc.applying.moves import Changes, RecordCell
from kbc.budget import Budget
from kbc.deciding.workbench import Workbench
from kbc.encoding.vocabulary import Vocabulary

# The gates of old records slow every call down, so a solver is dropped once it has twice the
# variables that it started with, and this many more.
_SPARE_VARIABLES = 1000
# Two related numbers that both move can trade against each other in millions of ways. After so many
# of those, the best is taken from them and from the ways in which one number moves the least.
_MOST_TRADES = 16


class Nearest(NamedTuple):
    changes: Changes
    cost: int


class SolverSearch:
    """Any record that has a model of the clauses will do."""

    def __init__(self, cnf: Cnf, vocabulary: Vocabulary, budget: Budget) -> None:
        self.cnf, self.vocabulary, self.budget = cnf, vocabulary, budget
        self.start()

    def start(self) -> None:
        self.bench = Workbench(self.cnf, self.vocabulary.number, self.budget)
        self._filled: dict[str, int] = defaultdict(self.bench.fresh)

    def solver_for(self, dials: Sequence[Dial]) -> Solve:
        return lambda literals: self.bench.model().literals if self.bench.solve(literals) else None

    def nearest(self, cells: Sequence[RecordCell], kept: Container[str]) -> Nearest | None:
        if self.bench.variables > 2 * self.cnf.variables + _SPARE_VARIABLES:
            self.start()
        dials = [self._dial(cell) for cell in cells]
        solve, free = self.solver_for(dials), [d for d in dials if d.cell.name not in kept]
        chosen = [literal for dial in dials for literal in dial.required]
        chosen += (dial.stays for dial in dials if dial.cell.name in kept)
        stays = Counter(dial.stays for dial in free if dial.cell.state != "invalid")
        fewest = self._lightest(solve, chosen, stays)
        return None if fewest is None else self._least_move(solve, free, fewest[0])

    def _dial(self, cell: RecordCell) -> Dial:
        filled = self._filled[cell.name] if cell.state == "unknown" else None
        return (BitDial if cell.is_binary else PlaceDial)(cell, self.bench, filled)

    def _lightest(
        self, solve: Solve, chosen: Sequence[int], weights: Mapping[int, int]
    ) -> tuple[list[int], int] | None:
        """Return literals for just the models in which the false ones weigh least, and that weight.

        Some literal of a core is false, which is paid for at once. The core then gives way to
        literals that charge for each further one (MaxRes: Narodytska and Bacchus, 2014).
        """
        bench, left, total = self.bench, Counter(weights), 0
        while solve([*chosen, *left]) is None:
            core = sorted(bench.core() & left.keys())
            if not core:
                return None
            weight, earlier = min(map(left.__getitem__, core)), bench.true
            total += weight
            left -= Counter(dict.fromkeys(core, weight))
            for last, literal in pairwise(core):
                earlier = bench.all_of([earlier, last])
                left[bench.any_of([earlier, literal])] += weight
        return [*chosen, *left], total

    def _least_move(self, solve: Solve, dials: Sequence[Dial], fewest: list[int]) -> Nearest:
        """Charge each number only for the costs that it has been seen to have, which is too little.

        A record whose true cost is no more than the least such charge is the nearest of all.
        """
        seen: dict[Dial, set[int]] = {dial: {0} for dial in dials if dial.cell.is_measured}
        flat = {d.stays: d.cell.flat_cost for d in dials if d not in seen and d.cell.flat_cost}
        tried: list[Nearest] = []
        related: dict[Dial, None] = {}
        trades = 0
        while trades < _MOST_TRADES:
            weights = Counter(flat)
            for dial, costs in seen.items():
                for lower, cost in pairwise(sorted(costs)):
                    weights[dial.cheaper(cost)] += cost - lower
            lightest = self._lightest(solve, fewest, weights)
            assert lightest is not None
            found, moves = _best_in_turn(solve, dials, lightest[0])
            if found.cost == lightest[1]:
                return found
            tried.append(found)
            for dial in moves.keys() & seen.keys():
                seen[dial].add(moves[dial])
            if len(binary := [dial for dial in moves if dial.cell.is_binary]) > 1:
                related |= dict.fromkeys(binary)
                trades += 1
        for last in related:
            others = [dial for dial in dials if dial is not last]
            tried += (
                _best_in_turn(solve, o, fewest)[0] for o in ([last, *others], [*others, last])
            )
        return min(tried, key=lambda each: each.cost)


def _best_in_turn(
    solve: Solve, dials: Sequence[Dial], assumptions: Sequence[int]
) -> tuple[Nearest, dict[Dial, int]]:
    """Give each dial the best value that the earlier ones leave. Also return the cost of each."""
    chosen, changes, moves = list(assumptions), Changes(), dict[Dial, int]()
    model = solve(chosen)
    assert model is not None
    for dial in dials:
        if staying := model if dial.stays in model else solve([*chosen, dial.stays]):
            model = staying
            chosen.append(dial.stays)
        else:
            chosen.append(-dial.stays)
            changes[dial.cell.name], moves[dial], literals, model = dial.turn(solve, chosen, model)
            chosen += literals
    return Nearest(changes, sum(moves.values())), moves
