"""Finds the possible values of a binary variable under limits on sums, by halving.

The limits are not compiled in. Instead the values are split into blocks by their highest bits, and
each block is put to the planner. A block with no model is dropped. A block is kept whole if it has
a *witness*: one model that stays a model, within the limits, when only the variable is changed to
any value of the block. Any other block is halved.

Where rules and sums rise or fall with the variable, the cheapest model at one end of a block is a
witness, and only the blocks at the borders of a range are halved further.
"""

from collections.abc import Sequence

from kbc.circuits.counter import Counter
from kbc.circuits.linear import Limit, Linear
from kbc.encoding.cubes import cubes_of
from kbc.errors import EffortSpent
from kbc.language.coding import Coding
from kbc.language.domains import Domain
from kbc.planning.conditions import Case, CaseBuilder, Conditions
from kbc.planning.questions import Question

# Finding one border takes two blocks for each bit. If far more are needed, witnesses are rare, and
# the search gives up.
_MOST_BLOCKS_PER_BIT = 40


class Witnesses:
    """The search under some conditions. `counter` is the base's own circuit, without them."""

    def __init__(self, builder: CaseBuilder, conditions: Conditions, counter: Counter) -> None:
        self._builder, self._conditions, self._counter = builder, conditions, counter
        self._vocabulary = builder.context.vocabulary
        self._sum: Linear = next(limit.linear for case in conditions for limit in case.limits)

    def values(self, coding: Coding) -> Domain:
        """Return the values that some model has, or raise EffortSpent."""
        bits, runs = self._vocabulary.numbers_of(coding.bits), list[tuple[int, int]]()
        pending = [(0, len(bits))]  # Each block has its first number, and how many bits are free.
        for _ in range(_MOST_BLOCKS_PER_BIT * len(bits)):
            if not pending:
                return coding.of_runs(runs) & coding.domain
            first, free = pending.pop()
            run = first, first + (1 << free) - 1
            block = [bit if first >> n & 1 else -bit for n, bit in enumerate(bits) if n >= free]
            if not self._question(self._conditions, block).is_possible():
                continue
            if not free or self._has_a_witness(
                coding, block, coding.of_runs([run]) & coding.domain
            ):
                runs.append(run)
            else:
                pending += [(first, free - 1), (first + (1 << free - 1), free - 1)]
        raise EffortSpent

    def _has_a_witness(self, coding: Coding, block: list[int], values: Domain) -> bool:
        """Tell whether the cheapest model at either end of a block is a witness for the block."""
        vocabulary = self._vocabulary
        own = set(vocabulary.numbers_of([*coding.atoms, *vocabulary.numbers.relations]))
        for end in (values[-1], values[0]):
            question = self._question(self._conditions, vocabulary.literals_of(coding.bits_of(end)))
            found = next(question.ranked(self._sum), None)
            if found is None:
                return False
            rest = [a if true else -a for a, true in enumerate(found.model, 1) if a not in own]
            if any(self._all_meet(case, [*rest, *block], values) for case in self._conditions):
                return True
        return False

    def _all_meet(self, case: Case, cube: list[int], values: Domain) -> bool:
        """Tell whether a case holds in a cube for all `values` of the one variable left open."""
        cubes = cubes_of(self._builder.xag, case.wire, disjoint=True) or ()
        counts = (self._counter.count([*cube, *each], self._builder.budget) for each in cubes)
        sides = (side for limit in case.limits for side in limit.sides())
        broken = (Case(limits=(Limit(linear.negated, None, -high - 1),)) for linear, high in sides)
        return sum(counts) == values.size and not any(
            self._question([each], cube).is_possible() for each in broken
        )

    def _question(self, conditions: Conditions, literals: Sequence[int]) -> Question:
        builder = self._builder
        builder.budget.check()
        return Question(builder, builder.all_of([conditions, [Case(builder.xag.all_of(literals))]]))
