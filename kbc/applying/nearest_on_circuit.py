"""Finds the nearest record that has a model, as the cheapest model of a compiled circuit.

Each option of a cell is one literal, priced at the cost of its move. A sweep over the circuit gives
the least total, and also the least total with each literal, which shows the options that some best
answer uses. Ties are broken as in `nearest_by_solver`, with a further sweep for each.
"""

from collections.abc import Container, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kbc._native import Costs, SmoothCircuit
from kbc.applying.bounded_cache import BoundedCache
from kbc.applying.moves import Changes, RecordCell
from kbc.budget import UNLIMITED, Budget
from kbc.encoding.vocabulary import Vocabulary

# With more cells than this, the totals of a record could outgrow 64 bits.
MOST_CELLS = 20_000
# The size of the cache of tables, in options. Each cell counts as ten more.
_MOST_OPTIONS = 100_000


class CircuitSearch:
    def __init__(self, circuit: SmoothCircuit, vocabulary: Vocabulary, budget: Budget) -> None:
        self._circuit, self._vocabulary, self._budget = circuit, vocabulary, budget
        self._tables = BoundedCache[NDArray[np.int64]](_MOST_OPTIONS, lambda own: 10 + own.shape[1])

    @staticmethod
    def suits(cells: Sequence[RecordCell]) -> bool:
        """Tell whether each option of the cells is one literal, and the cells are not too many."""
        return 0 < len(cells) <= MOST_CELLS and not any(c.is_binary or c.axis.null for c in cells)

    def nearest(self, cells: Sequence[RecordCell], kept: Container[str]) -> Changes | None:
        tables = [self._tables.get(cell, partial(self._table, cell)) for cell in cells]
        literals, moves, stays = np.concatenate(tables, axis=1)
        starts = np.cumsum([0, *(table.shape[1] for table in tables[:-1])])
        # The reward for leaving a cell unchanged outweighs all the moves together, so the fewest
        # changes come first.
        prices = moves - stays * (int(np.maximum.reduceat(moves, starts).sum()) + 1)
        amounts = np.zeros(len(self._vocabulary.atoms), np.int64)
        np.add.at(amounts, abs(literals) - 1, np.sign(literals) * prices)
        costs = Costs(self._circuit, amounts.tolist())
        cube = [int(t[0, 0]) for c, t in zip(cells, tables, strict=True) if c.name in kept]
        slots = 2 * (abs(literals) - 1) + (literals < 0)
        while True:
            found = self._circuit.lowest(cube, costs, None, False, True, UNLIMITED, self._budget)
            if not isinstance(found, tuple):
                return None
            best = np.flatnonzero(np.frombuffer(found[2], np.int64)[slots] == found[0])
            if len(best) == len(cells):
                break
            # The first cell that still has a choice takes its best option, as in the solver.
            owners = np.searchsorted(starts, best, "right")
            cube.append(int(literals[best[np.argmax(owners[1:] == owners[:-1])]]))
        changed = np.flatnonzero(stays[best] == 0).tolist()
        return {cells[at].name: cells[at].options[best[at] - starts[at]].value for at in changed}

    def _table(self, cell: RecordCell) -> NDArray[np.int64]:
        """Return for each option its literal, its cost, and whether the cell stays as it is."""
        atoms = self._vocabulary.numbers_of(cell.axis.atoms)
        literals = [-atoms[0], atoms[0]] if cell.axis.is_an_atom else atoms
        table = np.array([(literals[o.place], o.cost, 0) for o in cell.options], np.int64).T.copy()
        table[2, 0] = cell.state == "valid"
        return table
