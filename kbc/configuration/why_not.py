"""Which of a customer's own choices exclude something, by which rules, and how to undo that."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from kbc.budget import Budget
from kbc.configuration.results import WhyNot
from kbc.context.context import Context
from kbc.context.facts import Fact, Facts
from kbc.context.fitting import fitted
from kbc.context.reading import formula_source
from kbc.encoding.theory import Rule
from kbc.errors import LimitError, Timeout
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.planning.questions import Question
from kbc.querying.explaining import minimal_reasons
from kbc.sat.hitting_sets import HittingSets

# The ways to undo can be exponentially many, and so can the conflicts on the way to the next.
_MOST_CONFLICTS = 300


class _Choices:
    """A formula and some choices, which go by their positions."""

    def __init__(self, context: Context, formula: str, facts: Facts, budget: Budget) -> None:
        self._context = context
        self._budget = budget
        self._builder = builder = CaseBuilder(context, budget)
        context.check_facts(facts, budget)
        self._choices = [builder.fact(fact) for fact in facts]
        self._wanted = builder.read(formula, "why-not")

    def allow(self, chosen: Sequence[int]) -> bool:
        self._budget.check()
        return Question(self._builder, self._together(chosen)).is_possible()

    def conflict_among(self, chosen: Sequence[int]) -> list[int]:
        """Shrink choices that exclude the formula to a minimal set, in ever smaller steps."""
        kept, step = list(chosen), len(chosen)
        while step:
            for end in range(len(kept), 0, -step):
                rest = kept[: max(0, end - step)] + kept[end:]
                if not self.allow(rest):
                    kept = rest
            step //= 2
        return kept

    def rules_behind(self, chosen: Sequence[int]) -> frozenset[Rule]:
        xag, budget, rules = self._builder.xag, self._budget, self._context.rules(self._budget)
        wire = self._builder.encoded(self._together(chosen))
        facts = xag.all_of([wire, *rules.marker_literals(budget)])
        return minimal_reasons(rules, xag, facts, [], budget)[0]

    def ways_to_undo(self, first_conflict: list[int]) -> Iterator[list[int]]:
        """Yield the minimal sets to take back, smallest first, as hitting sets of the conflicts."""
        everything = range(len(self._choices))
        hitting = HittingSets(everything)
        hitting.hit(first_conflict)
        conflicts = 0
        while (undone := hitting.smallest(self._budget)) is not None:
            rest = sorted(set(everything).difference(undone))
            if self.allow(rest):
                yield undone
                hitting.block(undone)
                continue
            conflicts += 1
            if conflicts > _MOST_CONFLICTS:
                raise LimitError("the choices have too many conflicts")
            hitting.hit(self.conflict_among(rest))

    def _together(self, chosen: Sequence[int]) -> Conditions:
        return self._builder.all_of([self._wanted, *(self._choices[place] for place in chosen)])


def why_not(
    context: Context, formula: str, given: Mapping[str, Fact], most: int | None, budget: Budget
) -> WhyNot:
    """Explain, with at most `most` ways to undo. A time limit may leave those or the rules out."""
    texts = tuple(given)
    wanted = formula_source("why-not", formula)
    context, facts = fitted(context, tuple(given.values()), budget, wanted)
    choices = _Choices(context, formula, facts, budget)
    if choices.allow(range(len(texts))):
        return WhyNot(True)
    conflict = choices.conflict_among(range(len(texts)))
    undo: list[list[int]] = []
    is_complete = False
    with suppress(LimitError):
        for way in choices.ways_to_undo(conflict) if conflict else ():
            if len(undo) == most:
                break
            undo.append(way)
        else:
            is_complete = True
    because = None
    with suppress(Timeout):
        # What only the preferred models lack has no reason among the rules alone.
        because = None if context.preference else choices.rules_behind(conflict)
    ways = (tuple(texts[p] for p in way) for way in sorted(undo, key=lambda way: (len(way), way)))
    return WhyNot(False, tuple(texts[p] for p in conflict), because, tuple(ways), is_complete)
