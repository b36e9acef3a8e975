"""Which of some choices can be had together, and which must be given up."""

from collections.abc import Iterator, Sequence

from kbc.errors import LimitError
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.planning.questions import Question
from kbc.sat.hitting_sets import HittingSets

# The ways to undo can be exponentially many, and so can the conflicts on the way to the next.
_MOST_CONFLICTS = 300


class Choices:
    """Conditions that are `wanted` in any case, and choices, which go by their positions."""

    def __init__(
        self, builder: CaseBuilder, wanted: Conditions, choices: Sequence[Conditions]
    ) -> None:
        self._builder, self._wanted, self._choices = builder, wanted, choices

    def together(self, chosen: Sequence[int]) -> Conditions:
        return self._builder.all_of([self._wanted, *(self._choices[place] for place in chosen)])

    def allow(self, chosen: Sequence[int]) -> bool:
        self._builder.budget.check()
        return Question(self._builder, self.together(chosen)).is_possible()

    def conflict_among(self, chosen: Sequence[int]) -> list[int]:
        """Shrink choices that exclude what is wanted to a minimal set, in ever smaller steps."""
        kept, step = list(chosen), len(chosen)
        while step:
            for end in range(len(kept), 0, -step):
                rest = kept[: max(0, end - step)] + kept[end:]
                if not self.allow(rest):
                    kept = rest
            step //= 2
        return kept

    def ways_to_undo(self, first_conflict: list[int]) -> Iterator[list[int]]:
        """Yield the minimal sets to take back, smallest first, as hitting sets of the conflicts."""
        everything = range(len(self._choices))
        hitting = HittingSets(everything)
        hitting.hit(first_conflict)
        conflicts = 0
        while (undone := hitting.smallest(self._builder.budget)) is not None:
            rest = sorted(set(everything).difference(undone))
            if self.allow(rest):
                yield undone
                hitting.block(undone)
                continue
            conflicts += 1
            if conflicts > _MOST_CONFLICTS:
                raise LimitError("the choices have too many conflicts")
            hitting.hit(self.conflict_among(rest))
