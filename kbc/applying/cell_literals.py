"""Encodes a cell of a record as literals, so that a solver can keep its value or change it.

`nearest_by_solver` needs three things of each cell: a literal for "it stays as it is", a literal
for "it moves by less than this cost", and a search for its best new value. `PlaceEncoding` provides
them from the cell's ranked list of options. `BitEncoding` works on the bits of a variable that is
related to another, since its values are too many to list.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from kbc.applying.moves import WHOLE, RecordCell
from kbc.deciding.workbench import Workbench
from kbc.language.arithmetic import Number
from kbc.language.domains import value_at
from kbc.language.syntax import Value

# Takes assumptions, and returns the true literals of a model of them, or None if there is none.
Solve = Callable[[Sequence[int]], "set[int] | None"]


class BestValue(NamedTuple):
    """The value that a cell changes to, with the cost of the move and a model that has it."""

    value: Value | bool
    cost: int
    literals: list[int]  # These fix the cell at the value.
    model: set[int]


class CellEncoding(ABC):
    """The literals for one cell on a workbench.

    `stays` is true if the cell is left as it is, and `has_value` if it holds a value afterwards.
    The literals in `required` must hold in every answer. For an unknown cell, the caller passes
    `filled`, a literal that is true if the cell is given a value.
    """

    def __init__(self, cell: RecordCell, bench: Workbench, filled: int | None) -> None:
        self.cell, self.bench = cell, bench
        self.null = bench.number(cell.axis.null) if cell.axis.null else -bench.true
        # A change never makes a value null.
        self.required, self.has_value, self.stays = [-self.null], bench.true, -bench.true
        if cell.state == "null":
            self.required, self.has_value, self.stays = [], -self.null, self.null
        elif filled:
            self.required = [bench.any_of([-filled, -self.null])]
            self.has_value, self.stays = filled, -filled
        elif cell.state == "valid":
            self.stays = self._is_old()

    @abstractmethod
    def _is_old(self) -> int:
        """Return a literal for a valid cell having its old value."""

    @abstractmethod
    def cheaper(self, cost: int) -> int:
        """Return a literal for the move costing less than `cost`. The cell must be measured."""

    @abstractmethod
    def best_value(self, solve: Solve, chosen: Sequence[int], model: set[int]) -> BestValue:
        """Find the best new value that the literals `chosen` allow, given a model of them."""


class PlaceEncoding(CellEncoding):
    """A cell whose options are listed from best to worst, and are searched by bisection."""

    def _is_old(self) -> int:
        return self._among_first(1)

    def cheaper(self, cost: int) -> int:
        return self._among_first(sum(option.cost < cost for option in self.cell.options))

    def best_value(self, solve: Solve, chosen: Sequence[int], model: set[int]) -> BestValue:
        axis, options = self.cell.axis, self.cell.options
        ranks = {option.place: rank for rank, option in enumerate(options)}

        def rank_in(found: set[int]) -> int:
            return ranks[axis.place(lambda atom: self.bench.number(atom) in found)]

        low, high = int(self.cell.state == "valid"), rank_in(model)
        while low < high:
            middle = (low + high) // 2
            if better := solve([*chosen, self._among_first(middle + 1)]):
                model, high = better, rank_in(better)
            else:
                low = middle + 1
        best = options[high]
        return BestValue(best.value, best.cost, self.bench.within(axis, 1 << best.place), model)

    def _among_first(self, count: int) -> int:
        """Return a literal for the cell taking one of its best `count` options."""
        mask = sum(1 << option.place for option in self.cell.options[:count])
        return self.bench.all_of(self.bench.within(self.cell.axis, mask))


class BitEncoding(CellEncoding):
    """A cell whose variable has bits, which count its steps from the first value of its domain."""

    def __init__(self, cell: RecordCell, bench: Workbench, filled: int | None) -> None:
        assert cell.axis.coding is not None
        self._coding = cell.axis.coding
        self._bits = list(map(bench.number, self._coding.bits))
        super().__init__(cell, bench, filled)

    def _is_old(self) -> int:
        steps = int(self._steps(self.cell.start))
        return self.bench.all_of(b if steps >> n & 1 else -b for n, b in enumerate(self._bits))

    def cheaper(self, cost: int) -> int:
        start, reach = self.cell.start, Fraction((cost - 1) * self.cell.range, WHOLE)
        low, high = -(-self._steps(start - reach) // 1), self._steps(start + reach) // 1
        return self.bench.all_of([-self._below(low), self._below(high + 1)])

    def best_value(self, solve: Solve, chosen: Sequence[int], model: set[int]) -> BestValue:
        start, coding = self.cell.start, self._coding
        below = self._below(self._steps(start) // 1 + 1)
        found = []
        # The highest value below the old one and the lowest above it are each found bit by bit.
        for side, sign in ((below, 1), (-below, -1)):
            own = model if side in model else solve([*chosen, side])
            if own is None:
                continue
            literals = [side]
            for wanted in (sign * bit for bit in reversed(self._bits)):
                if wanted not in own:
                    own = solve([*chosen, *literals, wanted]) or own
                literals.append(wanted if wanted in own else -wanted)
            steps = sum(1 << n for n, bit in enumerate(self._bits) if bit in own)
            found.append((coding.first + steps * coding.domain.step, literals, own))
        number, literals, model = min(found, key=lambda each: max(each[0] - start, start - each[0]))
        return BestValue(value_at(coding.domain, number), self.cell.cost(number), literals, model)

    def _steps(self, number: Number) -> Fraction:
        return Fraction(number - self._coding.first) / self._coding.domain.step

    def _below(self, steps: int) -> int:
        """Return a literal for the bits spelling a number less than `steps`."""
        bench = self.bench
        if steps < 0 or steps >> len(self._bits):
            return -bench.true if steps < 0 else bench.true
        below = -bench.true
        for n, bit in enumerate(self._bits):
            below = (bench.any_of if steps >> n & 1 else bench.all_of)([-bit, below])
        return below
