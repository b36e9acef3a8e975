"""Finds the nearest acceptable record by core-guided MaxSAT, on one incremental solver.

It minimises first the number of changed cells, and then the total cost of the moves. Remaining ties
are broken by giving each cell in turn the best value left to it, so the answer does not depend on
which models the solver happens to find. This works for any base, whereas `nearest_on_circuit` needs
one that compiles.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from kbc._native import Cnf
from kbc.applying.cell_literals import BitEncoding, CellEncoding, PlaceEncoding, Solve
from kbc.applying.moves import Changes, RecordCell
from kbc.budget import Budget
from kbc.deciding.workbench import Workbench
from kbc.encoding.vocabulary import Vocabulary

# The gates of old records slow every call down, so a solver is dropped once it has twice the
# variables that it started with, and this many more.
_SPARE_VARIABLES = 1000
# When two related numbers both move, there may be millions of ways to share the distance between
# them. After this many, the search stops and takes the best of those seen and of the extremes, in
# which one number moves first or last. That answer may not be the very nearest.
_MOST_TRADES = 16


class Nearest(NamedTuple):
    changes: Changes
    cost: int


class SolverSearch:
    """Accepts any record that has a model of `cnf`. Override `solver_for` to demand more."""

    def __init__(self, cnf: Cnf, vocabulary: Vocabulary, budget: Budget) -> None:
        self.cnf, self.vocabulary, self.budget = cnf, vocabulary, budget
        self.start()

    def start(self) -> None:
        """Begin with a fresh solver."""
        self.bench = Workbench(self.cnf, self.vocabulary.number, self.budget)
        self._filled: dict[str, int] = defaultdict(self.bench.fresh)

    def solver_for(self, encodings: Sequence[CellEncoding]) -> Solve:
        """Return the function that looks for an acceptable record under some assumptions."""
        return lambda literals: self.bench.model().literals if self.bench.solve(literals) else None

    def nearest(self, cells: Sequence[RecordCell], kept: Container[str]) -> Nearest | None:
        """Return the best changes that leave the `kept` names alone, or None if there are none."""
        if self.bench.variables > 2 * self.cnf.variables + _SPARE_VARIABLES:
            self.start()
        encodings = [self._encode(cell) for cell in cells]
        solve, free = self.solver_for(encodings), [e for e in encodings if e.cell.name not in kept]
        chosen = [literal for encoded in encodings for literal in encoded.required]
        chosen += (encoded.stays for encoded in encodings if encoded.cell.name in kept)
        stays = Counter(encoded.stays for encoded in free if encoded.cell.state != "invalid")
        fewest = self._max_sat(solve, chosen, stays)
        return None if fewest is None else self._least_move(solve, free, fewest[0])

    def _encode(self, cell: RecordCell) -> CellEncoding:
        filled = self._filled[cell.name] if cell.state == "unknown" else None
        return (BitEncoding if cell.is_binary else PlaceEncoding)(cell, self.bench, filled)

    def _max_sat(
        self, solve: Solve, chosen: Sequence[int], weights: Mapping[int, int]
    ) -> tuple[list[int], int] | None:
        """Minimise the total weight of the false literals of `weights`, assuming `chosen`.

        Return assumptions that allow exactly the optimal models, and their weight; or None if
        `chosen` has no model. Some literal of each core must be false, so its least weight is paid
        at once. The core is then replaced by literals that charge for each further false one
        (MaxRes: Narodytska and Bacchus, 2014).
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

    def _least_move(
        self, solve: Solve, encodings: Sequence[CellEncoding], fewest: list[int]
    ) -> Nearest:
        """Among the records that the assumptions `fewest` allow, find the one that moves least.

        A number has too many possible costs to encode them all. So its cost is rounded down to one
        seen in an earlier round, and MaxSAT gives a lower bound. A record whose true cost meets
        that bound is the nearest. Otherwise its costs join those seen, and the search repeats.
        """
        seen: dict[CellEncoding, set[int]] = {
            encoded: {0} for encoded in encodings if encoded.cell.is_measured
        }
        flat = {e.stays: e.cell.flat_cost for e in encodings if e not in seen and e.cell.flat_cost}
        tried: list[Nearest] = []
        related: dict[CellEncoding, None] = {}
        trades = 0
        while trades < _MOST_TRADES:
            weights = Counter(flat)
            for encoded, costs in seen.items():
                for lower, cost in pairwise(sorted(costs)):
                    weights[encoded.cheaper(cost)] += cost - lower
            optimum = self._max_sat(solve, fewest, weights)
            assert optimum is not None
            found, moves = _best_in_turn(solve, encodings, optimum[0])
            if found.cost == optimum[1]:
                return found
            tried.append(found)
            for encoded in moves.keys() & seen.keys():
                seen[encoded].add(moves[encoded])
            if len(binary := [encoded for encoded in moves if encoded.cell.is_binary]) > 1:
                related |= dict.fromkeys(binary)
                trades += 1
        for last in related:
            others = [encoded for encoded in encodings if encoded is not last]
            tried += (
                _best_in_turn(solve, o, fewest)[0] for o in ([last, *others], [*others, last])
            )
        return min(tried, key=lambda each: each.cost)


def _best_in_turn(
    solve: Solve, encodings: Sequence[CellEncoding], assumptions: Sequence[int]
) -> tuple[Nearest, dict[CellEncoding, int]]:
    """Give each cell the best value that the earlier ones leave. Also return each move's cost."""
    chosen, changes, moves = list(assumptions), Changes(), dict[CellEncoding, int]()
    model = solve(chosen)
    assert model is not None
    for encoded in encodings:
        if staying := model if encoded.stays in model else solve([*chosen, encoded.stays]):
            model = staying
            chosen.append(encoded.stays)
        else:
            chosen.append(-encoded.stays)
            changes[encoded.cell.name], moves[encoded], literals, model = encoded.best_value(
                solve, chosen, model
            )
            chosen += literals
    return Nearest(changes, sum(moves.values())), moves
