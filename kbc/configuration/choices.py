"""Finds which choices conflict with a goal, and the ways to take some of them back.

A conflict is a minimal set of choices that excludes the goal, and a way to undo is a minimal set
whose removal allows it. Every way to undo has a choice from every conflict, so the ways are found
as hitting sets. Each test goes to the planner, and so can use a circuit and limits on sums.
`why_not.py` applies this to a customer's choices, and `recommending.py` to defaults.
"""

from collections.abc import Iterator, Sequence

from kbc.errors import LimitError
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.planning.questions import Question
from kbc.sat.hitting_sets import HittingSets

# The ways to undo can be exponentially many, and so can the conflicts on the way to the next.
_MOST_CONFLICTS = 300


class Choices:
    """A goal, `wanted`, and the choices that may exclude it. A choice is known by its position."""

    def __init__(
        self, builder: CaseBuilder, wanted: Conditions, choices: Sequence[Conditions]
    ) -> None:
        self._builder, self._wanted, self._choices = builder, wanted, choices

    def together(self, chosen: Sequence[int]) -> Conditions:
        return self._builder.all_of([self._wanted, *(self._choices[place] for place in chosen)])

    def allow(self, chosen: Sequence[int]) -> bool:
        """Tell whether some model has both the goal and these choices."""
        self._builder.budget.check()
        return Question(self._builder, self.together(chosen)).is_possible()

    def conflict_among(self, chosen: Sequence[int]) -> list[int]:
        """Shrink choices that exclude the goal to a minimal set that still does.

        It tries to drop long runs of choices first, and then ever shorter ones.
        """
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
